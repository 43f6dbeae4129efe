"""Where each result goes, and in which format."""

from collections import Counter
from contextlib import suppress
from pathlib import Path

import denoise_core as dc
import denoise_files

from .batch import inputs_of

_FILE_SUFFIXES = {".gif", ".csv", ".pdf", ".zip"}  # besides those of the formats that can be written


class Outputs:
    """One file, or a folder in which `a.jpg` and `a.png` become `a.jpg.png` and `a.png.png`."""

    def __init__(self, source: Path, target: Path, format: str | None) -> None:
        self.files = inputs_of(source)
        self._target, self._format = target, format
        self._is_one_file = not source.is_dir() and not target.is_dir() and bool(target.suffix)
        self._stems = _stems(self.files)
        self._inputs = {_identity(file) for file in self.files}
        if self._is_one_file:
            denoise_files.format_of(target)
            return
        if not target.exists() and _names_a_file(target):
            raise ValueError(
                f"{source} is a folder, so the output must be a folder too, and {target.name} is a file's "
                f"name. Give a folder, such as {target.stem}, and choose the format with --format."
            )
        try:
            target.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise ValueError(f"Cannot make the folder {target}: {error.strerror}.") from error

    def path(self, file: Path, picture: dc.Picture) -> Path:
        if self._is_one_file:
            return self._target
        is_chosen_here = self._format is None and not picture.fits("PNG")
        suffix = ".tif" if is_chosen_here else f".{self._format or 'png'}"
        if self._format == "same":
            suffix = file.suffix if _format_of(file) == picture.format else picture.suffix
        path = self._target / f"{self._stems[file]}{suffix}"
        if _identity(path) in self._inputs and not is_source(path, file):
            raise ValueError(f"Its result would replace another input, {path.name}. Write to another folder.")
        if is_chosen_here and is_source(path, file):
            raise ValueError(
                "The result must be a TIFF, which would overwrite it. Add --format tif if you mean that."
            )
        return path


def is_source(path: Path, file: Path) -> bool:
    return path.exists() and path.samefile(file)


def _identity(path: Path) -> object:
    """The same for every name of one file, in any case and through any link."""
    with suppress(OSError):
        found = path.stat()
        if found.st_ino:
            return found.st_dev, found.st_ino
    return path.resolve()


def _stems(files: list[Path]) -> dict[Path, str]:
    counts = Counter(file.stem.lower() for file in files)
    stems, taken = {}, set()
    for file in files:
        name = file.stem if counts[file.stem.lower()] == 1 else file.name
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
