"""`run.py` and the first start. A stand-in for pip records its calls, so no network is needed."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.version import Version

import denoise_core as dc

ROOT = Path(__file__).parent.parent
PIP = """
import os, sys
if "install" in sys.argv:
    with open("installs.txt", "a") as log:
        print(sys.argv[-1], file=log)
    if "PIP_FAILS" in os.environ:
        print(os.environ["PIP_FAILS"], end="", file=sys.stderr)
        sys.exit(3)
"""
ON_POSIX = pytest.mark.skipif(os.name == "nt", reason="Windows has no links to its interpreter.")


class Checkout:
    def __init__(self, folder):
        self.folder, self.python = folder, folder / ".venv/bin/python"

    def run(self, *arguments, **environment):
        command = [sys.executable, self.folder / "run.py", *arguments]
        return subprocess.run(command, capture_output=True, text=True, env=os.environ | environment)

    @property
    def installs(self):
        return (self.folder / "installs.txt").read_text().split()

    def give_it_another_python(self):
        self.python.parent.mkdir(parents=True, exist_ok=True)
        self.python.unlink(missing_ok=True)
        self.python.write_text("#!/bin/sh\necho 3.99\n")
        self.python.chmod(0o755)


@pytest.fixture
def checkout(tmp_path):
    (folder := tmp_path / "my lab").mkdir()
    for name in ("run.py", "requirements.txt", "pyproject.toml"):
        shutil.copy(ROOT / name, folder)
    (folder / "pip.py").write_text(PIP)
    for name in ("denoise_cli", "pytest"):
        (folder / f"{name}.py").write_text("print(__file__)")
    return Checkout(folder)


def test_it_installs_only_what_is_missing(checkout):
    for command in ([], [], ["test"], [], ["test"], ["setup"]):
        assert checkout.run(*command).returncode == 0
    assert checkout.installs == [".", ".[dev]"]
    (checkout.folder / "requirements.txt").write_text("numpy")
    checkout.run()
    assert checkout.installs[2:] == ["."]


def test_a_moved_folder_runs_its_own_sources_without_installing(checkout):
    checkout.run()
    moved = Checkout(checkout.folder.rename(checkout.folder.with_name("moved")))
    assert Path(moved.run().stdout.strip()).parent == moved.folder and moved.installs == ["."]


@ON_POSIX
def test_another_pythons_environment_is_set_aside_once_a_linked_one_works(checkout):
    checkout.give_it_another_python()
    (checkout.folder / ".venv/theirs.txt").touch()
    assert checkout.run(PIP_FAILS="").returncode == 1
    assert (checkout.folder / ".venv/theirs.txt").exists() and not list(checkout.folder.glob(".venv-old*"))

    said = checkout.run().stdout
    (kept,) = checkout.folder.glob(".venv-old*/theirs.txt")
    assert str(kept.parent) in said and checkout.python.is_symlink()
    assert Path(sys.base_prefix).resolve() in checkout.python.resolve().parents


def test_a_failed_first_try_leaves_nothing_behind(checkout):
    assert checkout.run(PIP_FAILS="").returncode == 1 and not list(checkout.folder.glob(".venv*"))


def test_a_warning_at_pythons_start_does_not_cause_an_installation(checkout):
    checkout.run()
    (checkout.folder / "sitecustomize.py").write_text("import sys; print('A path is gone.', file=sys.stderr)")
    assert checkout.run().returncode == 0 and checkout.installs == ["."]


@ON_POSIX
def test_an_environment_whose_python_is_gone_is_made_again(checkout):
    checkout.run()
    checkout.python.unlink()
    checkout.python.symlink_to(checkout.folder / "uninstalled")
    assert checkout.run().returncode == 0 and checkout.installs == [".", "."]


@pytest.mark.parametrize(
    ("pip_says", "we_say"),
    [
        ("ERROR: No matching distribution found for numba<1,>=0.62", "numba is not available for Python 3."),
        ("connection broken by 'X'\nNo matching distribution found for numba", "Check the network"),
        ("ERROR: No matching distribution found for hatchling", "Check the network"),
        ("OSError: [Errno 28] No space left on device", "The disk is full"),
        ("Something new", "Something new\n\nThe installation failed. The lines above"),
        ("", "It ended with the code 3"),
    ],
)
def test_a_failure_names_its_cause(checkout, pip_says, we_say):
    ended = checkout.run(PIP_FAILS=pip_says)
    assert ended.returncode == 1 and we_say in ended.stderr and "Traceback" not in ended.stderr


def test_an_old_python_is_told_which_ones_work(checkout):
    code = "import sys, run; sys.version_info = (3, 10); run.main([])"
    ended = subprocess.run([sys.executable, "-c", code], cwd=checkout.folder, capture_output=True, text=True)
    assert "from 3.11 to 3.15" in ended.stderr and not (checkout.folder / ".venv").exists()


@pytest.mark.parametrize(("python", "takes_0_26"), [("3.14", True), ("3.15", False)])
def test_python_3_15_asks_for_a_scikit_image_that_has_wheels(python, takes_0_26):
    lines = (ROOT / "requirements.txt").read_text().splitlines()
    asked = [Requirement(line) for line in lines if line.startswith("scikit-image")]
    asked = [
        each.specifier
        for each in asked
        if not each.marker or each.marker.evaluate({"python_version": python})
    ]
    assert all("0.26.0" in each for each in asked) == takes_0_26
    assert any(each.prereleases for each in asked) != takes_0_26


def test_the_version_is_one_number_after_every_recorded_release():
    told = subprocess.run(
        [sys.executable, "-S", ROOT / "run.py", "--version"], capture_output=True, text=True
    )
    assert told.stdout.split() == ["denoise-lab", dc.__version__]  # -S hides every library
    assert all(Version(each.name) < Version(dc.__version__) for each in ROOT.glob("tests/core/releases/*"))


@pytest.mark.parametrize(
    "failure",
    [
        "ImportError('DLL load failed while importing _typeconv: The specified module could not be found.')",
        "OSError(\"Could not find/load shared object file 'llvmlite.dll'\")",
    ],
)
@pytest.mark.parametrize("command", ["list", "--no-browser"])
def test_a_missing_system_library_is_named(tmp_path, failure, command):
    (tmp_path / "numba.py").write_text(f"raise {failure}")
    ended = subprocess.run(
        [sys.executable, "-m", "denoise_cli", command],
        env=os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path), str(ROOT)])},
        capture_output=True,
        text=True,
    )
    assert ended.returncode == 1 and len(ended.stderr.splitlines()) == 1
    assert "Visual C++ Redistributable" in ended.stderr


def test_the_samples_need_none_of_scikit_images_readers():
    """They fail in a folder with a name such as "[CS101] lab"."""
    code = "import sys, denoise_core as dc; [*map(dc.sample, dc.SAMPLES)]; print('skimage.io' in sys.modules)"
    assert (
        subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True).stdout.strip() == b"False"
    )
