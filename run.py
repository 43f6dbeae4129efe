"""Set up a private environment in .venv, then open the dashboard or run the tests.

python run.py [options of denoise-lab]
python run.py test [options of pytest]
python run.py setup
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
HOME = ROOT / ".venv"
PYTHON = str(HOME / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))


def install(target: str) -> None:
    """Only when the list of dependencies has changed, so that later starts need no network."""
    lists = b"".join((ROOT / name).read_bytes() for name in ("requirements.txt", "pyproject.toml"))
    stamp = HOME / ("installed-" + hashlib.sha256(lists + target.encode()).hexdigest()[:16])
    if stamp.exists():
        return
    print("Installing into .venv. This takes a minute or two, once.", flush=True)
    if not list(HOME.glob("installed-*")):  # new, or a first attempt that was interrupted
        venv.create(HOME, with_pip=True)
    subprocess.run([PYTHON, "-m", "pip", "install", "--quiet", "--editable", target], cwd=ROOT, check=True)
    stamp.touch()


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this file is what an older Python runs
        sys.exit("Denoise Lab needs Python 3.11 or newer.")
    command = arguments[0] if arguments else ""
    try:
        install(".[dev]" if command in ("test", "setup") else ".")
        if command == "setup":
            return 0
        if command == "test":
            return subprocess.call([PYTHON, "-m", "pytest", "-n", "2", *arguments[1:]], cwd=ROOT)
        return subprocess.call([PYTHON, "-m", "denoise_cli", *arguments])
    except subprocess.CalledProcessError:
        sys.exit("The installation failed; the lines above say why.")
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
