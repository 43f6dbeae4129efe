"""Working through a file or a folder: a bad file is reported, and the rest go on."""

import os
import sys
import warnings
from collections.abc import Callable
from pathlib import Path

from tqdm import tqdm

from denoise_core import Picture, Progress, support
from denoise_files.limits import DamagedFileWarning
from denoise_files.memory import room_for


def say(path: Path, message: str, about: str = "") -> None:
    tell(f"{path.name}, {about}: {message}" if about else f"{path.name}: {message}")


def tell(line: str) -> None:
    tqdm.write(printable(line), file=sys.stderr)


def tell_warnings_plainly() -> None:
    """Each once, and without a line of our own code. A file's damage is told with its other notes."""
    told = set()

    def show(message: Warning | str, category: type[Warning], *_: object, **__: object) -> None:
        if category is not DamagedFileWarning and str(message) not in told:
            told.add(str(message))
            tell(f"Warning: {message}")

    warnings.showwarning = show


def printable(text: str) -> str:
    return "".join(each if each.isprintable() else "?" for each in text)


def printed(text: str) -> None:
    """A Windows pipe's code page has no σ."""
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding), end="")


def tell_notes(file: Path, planes: list[Picture]) -> None:
    first = planes[0]
    for note in first.notes:
        if len(planes) == 1 or not note.endswith(f" {first.planes[first.plane]}."):
            say(file, note, first.planes[first.plane] if len(planes) > 1 else "")
    if len(planes) > 1:
        say(file, f"All {len(planes)} are done, from {first.planes[0]} to {first.planes[-1]}.")


def refuse_to_replace(path: Path, overwrite: bool, by: str = "the new table", advice: str = "") -> None:
    """Before the work, so that none is wasted; the writing checks again."""
    if os.path.lexists(path) and not overwrite:
        raise ValueError(f"{path} exists, and {by} would replace it. {advice}To replace it, add --overwrite.")
    if not path.parent.is_dir():
        raise ValueError(f"The folder {path.parent} does not exist.")


def for_each(files: list[Path], work: Callable[[Path, Progress], None]) -> int:
    """Returns the exit code."""
    support.reserve_memory_with(room_for)  # a filter that does not fit is refused, instead of killed
    failed = 0
    with tqdm(
        total=len(files), bar_format="{l_bar}{bar}| {n:.0f}/{total} files [{elapsed}<{remaining}]"
    ) as bar:
        for done, file in enumerate(files):

            def advance(share: float, done: int = done) -> None:
                bar.update(max(done + share - bar.n, 0))

            try:
                work(file, advance)
            except (ValueError, MemoryError) as error:
                say(file, str(error) or "There is not enough memory.")
                failed += 1
            bar.n = done + 1
            bar.refresh()
    if failed:
        print(f"{failed} of {len(files)} files failed.", file=sys.stderr)
    return 1 if failed else 0
