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
_STAMP = os.path.join(HOME, "installed")
_FOR_TESTS = ".[dev]"
_WHICH_PYTHON = "import os, sys; print(ascii((sys.version, os.path.realpath(sys.base_prefix))))"
# The build's own tools run on every Python, so if pip cannot find them, it has reached no index.
_NO_CONNECTION = r"connection broken|ConnectionError|ProxyError|SSLError|timed out|found for hatch"
_NO_WHEEL = r"No matching distribution found for ([\w.-]+)"


def ask(python, code):
    # type: (str, str) -> bytes
    """What the code prints. It is empty if that Python does not start."""
    try:
        return subprocess.run([python, "-c", code], capture_output=True).stdout
    except OSError:
        return b""


def advice(said):
    # type: (str) -> str
    """What to do about a step of the installation that failed with these words."""
    if "No module named ensurepip" in said:
        return "This Python has no pip. On Debian or Ubuntu, run: sudo apt install python3-venv"
    if re.search(_NO_CONNECTION, said):
        return "The libraries could not be downloaded. Check the network connection, and try again."
    if "No space left" in said or "not enough space" in said:
        return "The disk is full. The libraries need 1.1 GB, or 1.6 GB with the tests."
    missing = re.search(_NO_WHEEL, said)
    if missing or "ResolutionImpossible" in said:
        library = missing.group(1) if missing else "A library"
        kind = "free-threaded Python" if sysconfig.get_config_var("Py_GIL_DISABLED") else "Python"
        this = [kind, platform.python_version(), "on", sysconfig.get_platform()]
        return library + " is not available for " + " ".join(this) + ".\n" + SUPPORTED
    return "The lines above say why. After that is mended, run the same command again."


def must(doing, *command):
    # type: (str, str) -> None
    done = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    if done.returncode:
        said = done.stdout.decode(errors="replace").strip() or "It ended with the code " + str(
            done.returncode
        )
        sys.exit("\n".join(said.splitlines()[-12:]) + "\n\n" + doing + " failed. " + advice(said))


def stamp_for(target):
    # type: (str) -> str
    """It changes with the list of libraries, and when a system's update gives .venv another Python."""
    digest = hashlib.sha256(ask(PYTHON, "import sys; print(sys.version_info[:2])"))
    for name in ("requirements.txt", "pyproject.toml"):
        with open(os.path.join(ROOT, name), "rb") as file:
            digest.update(file.read())
    return digest.hexdigest() + target


def add_libraries(target):
    # type: (str) -> None
    if not ask(PYTHON, "import pip; print('found')"):
        must("Adding pip to .venv", PYTHON, "-m", "ensurepip", "--default-pip")
    # Compiling a library would take long, and fail on most computers.
    must("The installation", PYTHON, "-m", "pip", "install", "--quiet", "--only-binary=:all:", "-e", target)
    with open(_STAMP, "w") as stamp:
        stamp.write(stamp_for(target))


def install_afresh(target):
    # type: (str) -> None
    """If it fails, it leaves everything as it was. An old .venv is never deleted."""
    aside = HOME + time.strftime("-old-%Y%m%d-%H%M%S")
    if os.path.lexists(HOME):
        os.rename(HOME, aside)
    try:
        # The command links the interpreter. `venv.create` would copy it away from its shared library.
        must("Creating .venv", sys.executable, "-m", "venv", "--without-pip", HOME)
        add_libraries(target)
    except BaseException:
        shutil.rmtree(HOME, ignore_errors=True)
        if os.path.lexists(aside):
            os.rename(aside, HOME)
        raise
    if os.path.lexists(aside):
        print("The old .venv did not run this Python. It is now " + aside + ", and is not used.")


def install(target):
    # type: (str) -> None
    """Only when something is missing, so that later starts need no network."""
    if os.path.exists(_STAMP):
        with open(_STAMP) as stamp:
            if stamp.read() in map(stamp_for, (_FOR_TESTS, target)):
                return
    print("Installing into .venv. This takes a few minutes, once.")
    sys.stdout.flush()
    is_this_python = ask(PYTHON, _WHICH_PYTHON) == ask(sys.executable, _WHICH_PYTHON)
    (add_libraries if is_this_python else install_afresh)(target)


def run(command, folder=None):
    # type: (list[str], str | None) -> int
    """The command takes the place of this process, so that every signal reaches it.

    Windows cannot do that. There Ctrl+C reaches the child too, which gets time to tidy up.
    """
    sys.stdout.flush()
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
        if command in ("--help", "-h"):
            print(__doc__.partition("\n\nAny")[0] + "\n")
        if command != "test" and {"--version", "--help", "-h"} & set(arguments):  # these need no library
            return run([sys.executable, "-P", "-m", "denoise_cli"] + arguments)  # noqa: RUF005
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
