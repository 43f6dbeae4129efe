import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from scipy import ndimage

import denoise_core as dc
from denoise_cli import main
from denoise_cli.reference import reference_page
from denoise_ui.experiment.recipes import load_recipe
from denoise_ui.experiment.settings import SETTINGS

ROOT = Path(__file__).parent.parent


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def blocks(name, language):
    found = re.findall(rf"```{language}\n(.*?)```", page(name), re.DOTALL)
    assert found
    return found


@pytest.fixture
def photos(tmp_path, monkeypatch, face):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "photos").mkdir()
    for name in ("photo.jpg", "photos/one.png"):
        dc.write_image(name, face[:64, :64])
    return tmp_path


def test_the_reference_is_in_step_with_the_declarations():
    assert page("reference.md") == reference_page(), "python -m denoise_cli.reference docs/reference.md"


def test_the_library_page_runs_and_names_every_function(photos):
    exec("\n".join(blocks("library.md", "python")), {})
    assert [name for name in dir(dc) if name not in page("library.md")] == []


@pytest.mark.parametrize("name", ["checking.md", "noise-chapter.md", "comparing.md"])
def test_the_example_runs(name, photos):
    exec(blocks(name, "python")[0], {})


def test_the_readmes_example_runs(capsys):
    exec(blocks("../README.md", "python")[0], {})
    psnr, ssim = map(float, capsys.readouterr().out.split())
    assert psnr > 30 and ssim > 0.9


def test_the_page_on_plugins_runs(photos):
    (photos / "my_filters.py").write_text(blocks("plugins.md", "python")[0])
    command = shlex.split(blocks("plugins.md", "sh")[0].splitlines()[1])[1:]
    env = os.environ | {"PYTHONPATH": str(ROOT)}
    subprocess.run([sys.executable, "-m", "denoise_cli", *command], env=env, check=True)
    photo = dc.read_image("photo.jpg").pixels
    assert (dc.read_image("opened.png").pixels == ndimage.grey_opening(photo, (5, 5, 1))).all()


def test_the_command_line_examples_run(photos):
    for line in (
        "".join(blocks("command-line.md", "sh") + blocks("comparing.md", "sh"))
        .replace("\\\n", "")
        .splitlines()
    ):
        assert main(shlex.split(line, comments=True)[1:]) == 0


def test_every_setting_of_a_link_is_documented():
    derived = (
        "noise.",
        "then1.",
        "then2.",
        "then3.",
        *(f"{name}." for name in dc.FILTERS),
        *(f"compare.{name}." for name in dc.NOISES),
    )
    assert [
        key for key in SETTINGS if not key.startswith(derived) and f"`{key}`" not in page("sharing.md")
    ] == []
    assert load_recipe(blocks("sharing.md", "json")[0].encode())[1] == "Filters"


def test_links_between_pages_lead_somewhere():
    for path in (ROOT / "README.md", *ROOT.glob("docs/*.md")):
        for target in re.findall(r"\]\((?!http)([^)#]+)", path.read_text(encoding="utf-8")):
            assert (path.parent / target).exists(), (path.name, target)
