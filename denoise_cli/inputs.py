"""Which files a command works on."""

import glob
import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import denoise_files

from .batch import say

_LITTER = {"thumbs.db", "desktop.ini"}
# Files that other programs keep beside a picture: edits, notes and map coordinates.
_SIDECARS = {".xmp", ".aae", ".pp3", ".dop", ".on1", ".cos", ".json", ".xml", ".txt"}
_SIDECARS |= {".tfw", ".tifw", ".jgw", ".pgw", ".wld", ".prj", ".aux"}
_SMALL_COPIES = {".thm", ".ovr", ".msk"}  # a thumbnail, overviews or a mask
_SIGNATURE_BYTES = 1024


class Input(NamedTuple):
    file: Path
    subfolder: Path = Path()  # where it lies in the folder that was given

    @property
    def name(self) -> str:
        """For a table."""
        return denoise_files.as_text((self.subfolder / self.file.name).as_posix())


def expanded(paths: Sequence[Path]) -> list[Path]:
    """With each pattern replaced by its matches. The shells of Windows leave that to the program."""
    found = []
    for path in paths:
        is_pattern = not os.path.lexists(path) and any(sign in str(path) for sign in "*?[")
        matches = sorted(map(Path, glob.glob(str(path), recursive=True))) if is_pattern else [path]
        if not matches:
            raise ValueError(f"No file matches {path}.")
        if not is_pattern and not os.path.exists(path):
            raise ValueError(f"{path} does not exist.")
        found += matches
    return found


def inputs_of(paths: Sequence[Path], recursive: bool, output: Path) -> list[Input]:
    """The files, and every visible file in the folders: content decides what is a picture."""
    if len(paths) == 1 and not paths[0].is_dir():
        return [Input(paths[0])]
    found: dict[Path, Input] = {}  # by a path that is the same however the file was named
    for path in _without_results(paths, output):
        # Of several folders, each gets a folder of its own.
        within = Path(path.resolve().name if len(paths) > 1 and recursive else "")
        seen = {identity(output), identity(path)}
        for each in _files_in(path, within, recursive, seen) if path.is_dir() else [Input(path)]:
            found.setdefault(each.file.parent.resolve() / each.file.name, each)
    for file in filter(is_sidecar, found):
        say(file, "Skipped: it is no picture, but a file that goes with one.")
    inputs = [each for each in found.values() if not is_sidecar(each.file)]
    if not inputs:
        raise ValueError(f"There are no pictures in {', '.join(map(str, paths))}.")
    return _without_clashes(inputs)


def _without_results(paths: Sequence[Path], output: Path) -> Sequence[Path]:
    """A pattern can match the results of an earlier run, if the output folder lies among the inputs."""
    folder = output.resolve()
    if not output.is_dir() or all(each.resolve().is_relative_to(folder) for each in paths):
        return paths
    others = [each for each in paths if not each.resolve().is_relative_to(folder)]
    if len(others) < len(paths):
        say(output, "This is the output folder, so what it holds is not taken as input.")
    return others


def _without_clashes(inputs: list[Input]) -> list[Input]:
    """Files of one name from different folders keep the folders that tell them apart."""
    folders = defaultdict(list)
    for each in inputs:
        folders[each.name].append(each.file.parent.resolve())
    return [
        Input(each.file, each.file.parent.resolve().relative_to(os.path.commonpath(folders[each.name])))
        if len(folders[each.name]) > 1
        else each
        for each in inputs
    ]


def _files_in(folder: Path, within: Path, recursive: bool, seen: set[object]) -> Iterator[Input]:
    """`seen` holds the folders not to enter: the output, and those that a link could lead back to."""
    try:
        entries = [each for each in sorted(folder.iterdir()) if not each.name.startswith((".", "__MACOSX"))]
        files = [each for each in entries if each.is_file() and each.name.lower() not in _LITTER]
    except OSError as error:
        raise ValueError(f"Cannot list {folder}: {error.strerror}.") from error
    yield from (Input(each, within) for each in files)
    for each in entries:
        if each.is_dir() and identity(each) not in seen:
            if recursive:
                yield from _files_in(each, within / each.name, recursive, seen | {identity(each)})
            else:
                say(each, "This subfolder is skipped. Add --recursive to include it.")


def is_sidecar(file: Path) -> bool:
    suffix = file.suffix.lower()
    # Some add their ending to the picture's whole name, as in photo.png.md5.
    is_named_so = suffix in _SIDECARS or (suffix and is_picture(file.with_suffix("")))
    return suffix in _SMALL_COPIES or (bool(is_named_so) and not is_picture(file))


def is_picture(file: Path) -> bool:
    with suppress(OSError), file.open("rb") as opened:
        return denoise_files.is_picture(opened.read(_SIGNATURE_BYTES))
    return False


def identity(path: Path) -> object:
    """The same for every name of one file, in any case and through any link."""
    with suppress(OSError):
        found = path.stat()
        if found.st_ino:
            return found.st_dev, found.st_ino
    return os.path.realpath(path)
