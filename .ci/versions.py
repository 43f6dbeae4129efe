"""Smoke-test both ends of requirements.txt, each in an environment of its own. It needs the network.

python3 .ci/versions.py [--only lowest|newest] [--keep FOLDER] [arguments of pytest]

The lowest versions run on the oldest supported Python at hand, since newer Pythons have no wheels
for them. The newest, pre-releases included, run on the newest Python at hand.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
OLDEST = (3, 11)
TOOLS = ["pytest", "hypothesis"]
# Every format, filter, noise and sample; the command line; the pages, with their charts and reports.
SMOKE = ["files/test_files*.py", "core/test_release.py", "test_cli.py"]
SMOKE += ["ui/test_pages.py", "ui/test_compare.py", "ui/test_reports.py"]


def pythons() -> list[str]:
    """The supported ones on PATH and in pyenv, oldest first."""
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    on_path = (shutil.which(f"python3.{minor}") for minor in range(OLDEST[1], 30))
    found = {}
    for python in (sys.executable, *filter(None, on_path), *map(str, pyenv.glob("versions/3*/bin/python"))):
        told = subprocess.run([python, "--version"], capture_output=True, text=True).stdout
        if number := re.match(r"Python (\d+)\.(\d+)\.(\d+)", told):
            found[tuple(map(int, number.groups()))] = python
    return [python for version, python in sorted(found.items()) if version >= OLDEST]


def lowest() -> list[str]:
    bounds = re.findall(r"^([\w-]+)>=([\w.]+)[^;\n]*$", (ROOT / "requirements.txt").read_text(), re.MULTILINE)
    return [f"{name}=={version}" for name, version in bounds]


def passes(home: Path, base: str, choice: list[str], tests: list[str]) -> bool:
    python = str(home / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))
    install = ["install", "--quiet", "--no-compile", "--only-binary=:all:", "-r", "requirements.txt"]
    steps = [
        [base, "-m", "venv", str(home)],
        [python, "-m", "pip", *install, *choice, *TOOLS],
        [python, "--version"],
        [python, "-m", "pip", "freeze"],
        [python, "-m", "pytest", "-q", "-p", "no:cacheprovider", *tests],
    ]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(home / "kernels")}  # the checkout's stay as they are
    return all(subprocess.call(step, cwd=ROOT, env=environment) == 0 for step in steps)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0], allow_abbrev=False)
    parser.add_argument("--only", choices=("lowest", "newest"))
    parser.add_argument(
        "--keep", type=Path, metavar="FOLDER", help="keep the environments here for next time"
    )
    options, tests = parser.parse_known_args()
    if all(each.startswith("-") for each in tests):
        tests += [str(file) for pattern in SMOKE for file in sorted(ROOT.glob(f"tests/{pattern}"))]
    if not (found := pythons()):
        sys.exit("Denoise Lab needs Python 3.11 or newer.")
    ends = {
        "lowest": (found[0], lowest()),
        "newest": (found[-1], ["--pre", "--upgrade", "--upgrade-strategy=eager"]),
    }
    with tempfile.TemporaryDirectory() as scratch:
        folder = (options.keep or Path(scratch)).absolute()
        results = {
            name: passes(folder / name, *ends[name], tests) for name in ends if options.only in (None, name)
        }
    for name, passed in results.items():
        print(f"The {name} versions {'pass' if passed else 'FAIL'}.")
    return 0 if all(results.values()) else 1


if __name__ == "__main__":
    sys.exit(main())
