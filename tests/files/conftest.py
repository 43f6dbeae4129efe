import pytest

from denoise_cli import main


@pytest.fixture
def apply(tmp_path, capsys):
    """Run `denoise-lab apply` on a file's bytes. It returns the result's bytes, and keeps what was said."""

    def run(data, suffix, *options, filter="median:size=3", command="apply"):
        source, result = tmp_path / "source", tmp_path / f"result{suffix}"
        source.write_bytes(data)
        how = ["--filter", filter] if command == "apply" and "--auto" not in options else []
        assert main([command, str(source), str(result), "--overwrite", *how, *options]) == 0
        run.said = capsys.readouterr().err
        return result.read_bytes()

    return run
