"""Set up a private environment in .venv, then open the dashboard or run the tests.

python run.py [options of denoise-lab]
python run.py test [options of pytest]
python run.py setup

Any Python, back to 2.7, must be able to parse this file and reach the check of its version.
"""

import hashlib
import os
import signal
import subprocess
import sys

ROOT = os.path.dirname(os.path.realpath(__file__))
HOME = os.path.join(ROOT, ".venv")
PYTHON = os.path.join(HOME, "Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(target):
    # type: (str) -> None
    """Only when the list of dependencies has changed, so that later starts need no network."""
    import venv
    from pathlib import Path

    lists = b"".join(Path(ROOT, name).read_bytes() for name in ("requirements.txt", "pyproject.toml"))
    stamp = Path(HOME, "installed-" + hashlib.sha256(lists + target.encode()).hexdigest()[:16])
    if stamp.exists():
        return
    sys.stdout.write("Installing into .venv. This takes a minute or two, once.\n")
    sys.stdout.flush()
    if not list(Path(HOME).glob("installed-*")):  # new, or a first attempt that was interrupted
        venv.create(HOME, with_pip=True)
    # An older release with a wheel for this system is better than a newer one that must be compiled.
    command = [PYTHON, "-m", "pip", "install", "--quiet", "--prefer-binary", "--editable", target]
    subprocess.check_call(command, cwd=ROOT)
    stamp.touch()


def run(command, folder=None):
    # type: (list[str], str | None) -> int
    """The command takes the place of this process, so that every signal reaches it.

    Windows cannot do that. There Ctrl+C reaches the child too, which gets time to tidy up.
    """
    if os.name != "nt":
        os.chdir(folder or os.curdir)
        os.execv(command[0], command)
    child = subprocess.Popen(command, cwd=folder)
    try:
        return child.wait()
    except KeyboardInterrupt:
        try:
            child.wait(10)
        except subprocess.TimeoutExpired:
            pass
        finally:
            child.kill()
        raise


def main(arguments):
    # type: (list[str]) -> int
    if sys.version_info < (3, 11):  # noqa: UP036 - this file is what an older Python runs
        sys.exit("Denoise Lab needs Python 3.11 or newer, and this is " + sys.version.split()[0] + ".")
    command = arguments[0] if arguments else ""
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that it also ends an installation
    try:
        install(".[dev]" if command in ("test", "setup") else ".")
        if command == "setup":
            return 0
        if command == "test":
            return run([PYTHON, "-m", "pytest", "-n", "2", "--dist", "worksteal"] + arguments[1:], ROOT)  # noqa: RUF005
        return run([PYTHON, "-m", "denoise_cli"] + arguments)  # noqa: RUF005
    except subprocess.CalledProcessError:
        sys.exit("The installation failed; the lines above say why.")
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
