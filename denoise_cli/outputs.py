"""Where each result goes, and in which format."""

import os
from collections import Counter
from contextlib import suppress
from functools import cached_property
from pathlib import Path

import denoise_core as dc
import denoise_files

from .inputs import Input, expanded, identity, inputs_of, is_picture

_FILE_SUFFIXES = {".csv", ".pdf", ".zip", ".jxl"}  # besides those of the formats that can be written


class Outputs:
    """One file, or a folder in which `a.jpg` and `a.png` become `a.jpg.png` and `a.png.png`."""

    def __init__(self, given: list[Path], output: str, format: str | None, recursive: bool) -> None:
        sources, target = expanded(given), Path(output)
        inputs = inputs_of(sources, recursive, target)
        is_folder = os.path.isdir(target) or not target.suffix or output.endswith(("/", os.sep))
        self.files = [each.file for each in inputs]
        self.names = {each.file: each.name for each in inputs}
        self.is_one_file = len(sources) == 1 and not sources[0].is_dir() and not is_folder
        self._target, self._format = target, format
        self._stems = _stems(inputs)
        self._inputs = {identity(file) for file in self.files}
        if self.is_one_file:
            denoise_files.format_of(target)
            return
        if not is_folder and (os.path.isfile(target) or _names_a_file(target)):
            reason = f"{sources[0]} is a folder" if len(sources) == 1 else "There are several inputs"
            raise ValueError(
                f"{reason}, so the output must be a folder too, and {target} is a file's name. Put a folder "
                f"last, such as cleaned{os.sep}, and choose the format with --format."
            )
        make_folder(target)

    @cached_property
    def holds_inputs(self) -> bool:
        return any(identity(file.parent) == identity(self._target) for file in self.files)

    def if_it_exists(self, file: Path, path: Path) -> str:
        """What else the user may have meant. A pattern with two matches looks like an input and an output."""
        if not self.is_one_file:
            return "" if self.holds_inputs else "To go on where a run stopped, add --skip-existing. "
        if is_source(path, file):
            return ""
        return f"If both are inputs, put an output folder after them: {file} {path} cleaned{os.sep}. "

    def path(self, file: Path, picture: dc.Picture) -> Path:
        if self.is_one_file:
            return self._target
        is_chosen_here = self._format is None and picture.needs_tiff
        suffix = ".tif" if is_chosen_here else f".{self._format or 'png'}"
        if self._format == "same":
            suffix = file.suffix if _format_of(file) == picture.format else picture.suffix
        path = self._target / f"{self._stems[file]}{suffix}"
        if identity(path) in self._inputs and not is_source(path, file):
            raise ValueError(f"Its result would replace another input, {path.name}. Write to another folder.")
        if is_chosen_here and is_source(path, file):
            raise ValueError(
                "The result must be a TIFF, which would overwrite it. Add --format tif if you mean that."
            )
        return path


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ValueError(f"Cannot make the folder {folder}: {error.strerror}.") from error


def is_source(path: Path, file: Path) -> bool:
    return os.path.exists(path) and path.samefile(file)


def _stems(inputs: list[Input]) -> dict[Path, str]:
    """Each picture's path in the output folder, without an extension. Other files do not change it."""
    pictures = [each for each in inputs if is_picture(each.file)]
    counts = Counter(str(subfolder / file.stem).lower() for file, subfolder in pictures)
    stems, taken = {file: str(subfolder / file.name) for file, subfolder in inputs}, set()
    for file, subfolder in pictures:
        name = str(subfolder / file.stem) if counts[str(subfolder / file.stem).lower()] == 1 else stems[file]
        while name.lower() in taken:
            name += "_"
        taken.add(name.lower())
        stems[file] = name
    return stems


def _format_of(path: Path) -> str | None:
    with suppress(ValueError):
        return denoise_files.format_of(path)
    return None


def _names_a_file(path: Path) -> bool:
    return _format_of(path) is not None or path.suffix.lower() in _FILE_SUFFIXES
