"""Set up a private environment in .venv, then open the dashboard or run the tests.

python run.py [options of denoise-lab]
python run.py test [--quick] [options of pytest]
python run.py setup

Any Python, back to 2.7, must be able to parse this file and reach the check of its version.
"""

import hashlib
import os
import platform
import re
import shutil
import signal
import subprocess
import sys
import sysconfig
import time

ROOT = os.path.dirname(os.path.realpath(__file__))
HOME = os.path.join(ROOT, ".venv")
PYTHON = os.path.join(HOME, "Scripts/python.exe" if os.name == "nt" else "bin/python")
SUPPORTED = (
    "Denoise Lab needs a standard 64-bit Python from 3.11 to 3.15 (3.13 at most on an Intel Mac, "
    "and the x64 build on Windows). You can get one from https://www.python.org/downloads/."
)
_FOR_TESTS = ".[dev]"
_WHICH_PYTHON = "import os, sys; print(ascii((sys.version, os.path.realpath(sys.base_prefix))))"
_UNFINISHED = "unfinished"  # this file marks an environment of ours that has never worked
_NO_CONNECTION = r"connection broken|ConnectionError|ProxyError|SSLError|timed out|Could not fetch URL"
_NO_WHEEL = r"No matching distribution found for ([\w.-]+)"


def call(*command):
    # type: (str) -> tuple[bool, str]
    """Whether the command succeeded, and all that it printed."""
    try:
        done = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    except OSError as error:
        return False, str(error)
    said = done.stdout.decode(errors="replace").strip()
    return done.returncode == 0, said or "It ended with the code " + str(done.returncode) + "."


def advice(said):
    # type: (str) -> str
    """What to do about a step of the installation that failed with these words."""
    if "No module named ensurepip" in said:
        return "This Python has no pip. On Debian or Ubuntu, run: sudo apt install python3-venv"
    if re.search(_NO_CONNECTION, said):
        return "The libraries could not be downloaded. Check the network connection, and try again."
    if "No space left" in said or "not enough space" in said:
        return "The disk is full. The libraries need about 1.5 GB."
    missing = re.search(_NO_WHEEL, said)
    if missing or "ResolutionImpossible" in said:
        library = missing.group(1) if missing else "A library"
        kind = "free-threaded Python" if sysconfig.get_config_var("Py_GIL_DISABLED") else "Python"
        this = [kind, platform.python_version(), "on", sysconfig.get_platform()]
        return library + " is not available for " + " ".join(this) + ".\n" + SUPPORTED
    return "The lines above say why. After that is mended, run the same command again."


def must(doing, *command):
    # type: (str, str) -> None
    has_worked, said = call(*command)
    if not has_worked:
        sys.exit("\n".join(said.splitlines()[-12:]) + "\n\n" + doing + " failed. " + advice(said))


def create_environment():
    # type: () -> None
    """An old one is deleted only if it holds nothing that its owner could miss."""
    if os.path.exists(os.path.join(HOME, _UNFINISHED)):
        shutil.rmtree(HOME)
    elif os.path.lexists(HOME):
        aside = HOME + time.strftime("-old-%Y%m%d-%H%M%S")
        os.rename(HOME, aside)
        print("The old .venv does not run this Python. It is now " + aside + ", which you can delete.")
    os.mkdir(HOME)
    open(os.path.join(HOME, _UNFINISHED), "w").close()
    # The command links the interpreter. `venv.create` would copy it away from its shared library.
    must("Creating .venv", sys.executable, "-m", "venv", "--without-pip", HOME)


def stamp_for(target):
    # type: (str) -> str
    """It changes with the list of libraries, and when a system's update gives .venv another Python."""
    digest = hashlib.sha256(call(PYTHON, "-c", "import sys; print(sys.version_info[:2])")[1].encode())
    for name in ("requirements.txt", "pyproject.toml"):
        with open(os.path.join(ROOT, name), "rb") as file:
            digest.update(file.read())
    return digest.hexdigest() + target


def install(target):
    # type: (str) -> None
    """Only when something is missing, so that later starts need no network."""
    from pathlib import Path

    stamp = Path(HOME, "installed")
    if stamp.exists() and stamp.read_text() in map(stamp_for, (_FOR_TESTS, target)):
        return
    if call(PYTHON, "-c", _WHICH_PYTHON) != call(sys.executable, "-c", _WHICH_PYTHON):
        create_environment()
    print("Installing into .venv. This takes a few minutes, once.")
    sys.stdout.flush()
    if not call(PYTHON, "-m", "pip", "--version")[0]:
        must("Adding pip to .venv", PYTHON, "-m", "ensurepip", "--default-pip")
    # Compiling a library would take long, and fail on most computers.
    must("The installation", PYTHON, "-m", "pip", "install", "--quiet", "--only-binary=:all:", "-e", target)
    stamp.write_text(stamp_for(target))
    Path(HOME, _UNFINISHED).unlink(missing_ok=True)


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
        sys.exit("This is Python " + platform.python_version() + ".\n" + SUPPORTED)
    command = arguments[0] if arguments else ""
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that it also ends an installation
    # .venv remembers where the sources were, but this folder may have been moved or copied since.
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [ROOT, os.environ.get("PYTHONPATH")]))
    try:
        if command in ("--version", "--help", "-h"):  # these need no library
            return run([sys.executable, "-P", "-m", "denoise_cli", command])
        install(_FOR_TESTS if command in ("test", "setup") else ".")
        if command == "setup":
            return 0
        if command == "test":
            return run([PYTHON, "-m", "pytest", "-n", "2", "--dist", "worksteal"] + arguments[1:], ROOT)  # noqa: RUF005
        return run([PYTHON, "-P", "-m", "denoise_cli"] + arguments)  # noqa: RUF005
    except OSError as error:
        sys.exit("Denoise Lab could not set up " + HOME + ". " + str(error))
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
