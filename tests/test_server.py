"""A real server, visited without a browser."""

import os
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import denoise_core as dc
from benchmarks.harness import ROOT, serve
from benchmarks.visitor import visiting


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    """A copy that can be pushed to. The core is shared, with its compiled kernels."""
    folder = tmp_path_factory.mktemp("checkout")
    for name in ("denoise_ui", "denoise_cli", "pages", ".streamlit"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "streamlit_app.py", folder)
    (folder / "mine.py").write_text(
        "import denoise_core as dc\n\n@dc.register\ndef negative(image):\n    return 255 - image\n\n1 / 0\n"
    )
    return folder


@pytest.fixture(scope="module")
def server(checkout):
    command = [sys.executable, "-m", "denoise_cli", "--plugin", "mine.py"]
    with serve(command, {"PYTHONPATH": str(ROOT)}, checkout) as running:
        yield running


def append(path, code):
    path.write_text(path.read_text(encoding="utf-8") + code, encoding="utf-8")


def test_a_download_is_not_swept_away_by_other_visitors(server):
    with visiting(server.url, "Clean") as one, visiting(server.url, "Noise") as other:
        one.run()
        one.upload(
            "Drop or paste your pictures anywhere", "coins.png", dc.encode_image(dc.sample("coins")[:64])
        )
        address = one.ask_for("Download (PNG)")
        for _ in range(3):
            other.run()
        assert dc.read_image(one.fetch(address).content).pixels.shape == (64, 384)

        one.press("Forget my picture")
        other.run()  # by when the first one's run has been tidied up
        assert one.fetch(address).status_code == 404
        assert "UploadedFileManager" not in one.fetch(f"{server.url}/_stcore/metrics").text


def test_a_push_reaches_old_and_new_visitors_with_no_import_error_and_keeps_the_plugins(server, checkout):
    with visiting(server.url, "Filters") as before:
        before.query = "filter=negative"
        assert b"Negative" in before.run()
        append(checkout / "denoise_ui/rendering/text.py", "\nPUSHED = 'Pushed'\n")
        for page in ("Filters", "Noise"):
            append(
                checkout / f"pages/{page}.py",
                "\nimport streamlit as st\nfrom denoise_ui.rendering.text import PUSHED\nst.markdown(PUSHED)",
            )
        with visiting(server.url, "Noise") as after:
            after.run()
            assert "Pushed" in after.words
        assert b"Negative" in before.run() and "Pushed" in before.words
        assert sum("ZeroDivisionError" in each for each in before.words) == 1

    append(checkout / "denoise_ui/rendering/text.py", "\nPUSHED = 'A module alone'\n")
    with visiting(server.url, "Noise") as later:
        later.run()
        assert "A module alone" in later.words


def test_pushes_during_a_class_fail_nobodys_page(server, checkout):
    def arrive(number):
        if number % 12 == 5:
            append(checkout / "denoise_ui/rendering/text.py", f"# push {number}\n")
        with visiting(server.url, "Noise") as visitor:
            return all(visitor.run() for _ in range(2))

    with ThreadPoolExecutor(8) as pool:
        assert all(pool.map(arrive, range(24)))


@pytest.mark.skipif(sys.platform == "win32", reason="There are no process groups to signal.")
def test_ctrl_c_does_not_reach_the_compiler_which_ends_with_the_server():
    code = (
        "import signal, sys; from denoise_ui.server import compiler; compiler.start(); "
        "signal.signal(signal.SIGINT, lambda *_: sys.exit()); "
        "print(compiler._process.pid, flush=True); signal.pause()"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        [sys.executable, "-c", code], cwd=ROOT, start_new_session=True, **pipes
    ) as terminal:
        assert os.getpgid(int(terminal.stdout.readline())) != terminal.pid
        os.killpg(terminal.pid, signal.SIGINT)
        assert terminal.communicate(timeout=60) == ("", "")  # the compiler holds the pipes until it ends
