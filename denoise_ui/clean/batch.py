"""Cleaning several files into one ZIP archive."""

import io
import zipfile
from collections.abc import Iterator
from itertools import accumulate, count
from typing import NamedTuple

import denoise_core as dc
from denoise_files import stem_of

from ..components.saving import Output, Saving, output_for
from ..components.uploads import Batch
from ..experiment.cleaning import CleanedFile, clean_planes, within
from ..experiment.settings import Cleaning
from ..server import cache, memory

LIST_NAME = "what-happened.txt"


class Outcome(NamedTuple):
    """What happened to one of the chosen files."""

    line: str  # it begins with the file's name
    is_whole: bool


class Archive(NamedTuple):
    data: bytes
    pictures: int
    outcomes: list[Outcome]


def outcomes_so_far(batch: Batch) -> list[Outcome]:
    """What reading the files has shown."""
    damaged = zip(batch.files, batch.warnings, strict=True)
    return [
        *_refusals(batch),
        *(Outcome(f"{file.name}: {' '.join(own)}", False) for file, own in damaged if own),
    ]


def _refusals(batch: Batch) -> list[Outcome]:
    return [Outcome(f"{each} It is not in the ZIP.", False) for each in batch.refused]


def memory_needed(batch: Batch, saving: Saving) -> memory.Need:
    largest = memory.to_clean(max(batch.sizes))
    archive = sum(batch.sizes) * 2 // 3 if saving.format else 3 * sum(len(file.data) for file in batch.files)
    return memory.Need(2 * largest.result + archive, largest.working)


def _key(batch: Batch, index: int, settings: Cleaning) -> str:
    return cache.digest("cleaned file", batch.token, index, settings)


def cleaned_earlier(batch: Batch, index: int, settings: Cleaning) -> CleanedFile | None:
    """Results stay in the cache while memory allows, so that another format needs no new cleaning."""
    return cache.peek(_key(batch, index, settings))


def clean_batch(batch: Batch, settings: Cleaning, saving: Saving, progress: dc.Progress) -> Archive:
    """A file that fails is named, and the others continue."""
    buffer, total = io.BytesIO(), sum(batch.sizes)
    outcomes, taken = _refusals(batch), set[str]()
    with zipfile.ZipFile(buffer, "w") as archive:
        for index, (file, end) in enumerate(zip(batch.files, accumulate(batch.sizes), strict=True)):
            try:
                tell = within(progress, (end - batch.sizes[index]) / total, batch.sizes[index] / total)
                cleaned = _cleaned(batch, index, settings, tell)
                output = _output(cleaned.planes, saving)
                data = output.encode()
            except ValueError as error:
                outcomes.append(Outcome(f"{file.name} is not in the ZIP: {error}", False))
                continue
            name = next(
                each for each in _names(stem_of(file.name), output.suffix) if each.casefold() not in taken
            )
            taken.add(name.casefold())
            archive.writestr(name, data)
            sentences = [
                f"{file.name} is saved as {name}.",
                *cleaned.warnings,
                *cleaned.doubts,
                *output.notes,
            ]
            is_whole = len(output.planes) == len(cleaned.planes) and not cleaned.warnings
            outcomes.append(Outcome(" ".join(dict.fromkeys(sentences)), is_whole))
            tell(1.0)
        outcomes.sort(key=lambda each: each.is_whole)
        archive.writestr(LIST_NAME, "".join(" ".join(each.line.split()) + "\r\n" for each in outcomes))
    if not taken:
        raise ValueError(" ".join(each.line for each in outcomes))
    return Archive(buffer.getvalue(), len(taken), outcomes)


def _cleaned(batch: Batch, index: int, settings: Cleaning, progress: dc.Progress) -> CleanedFile:
    # A paused job may hold this file half done, so nobody waits for another's work here.
    if earlier := cleaned_earlier(batch, index, settings):
        return earlier
    cleaned = clean_planes(dc.read_image(batch.files[index].data, as_stored=True), settings, progress)
    return cache.get_or_compute(_key(batch, index, settings), lambda: cleaned)


def _output(planes: list[dc.Picture], saving: Saving) -> Output:
    # Nobody is looking at one plane of a stack here, so a stack keeps a format that holds them all.
    is_stack = len(planes) > 1 and saving.format == "JPEG"
    return output_for(planes, Saving(None, saving.keep_location) if is_stack else saving)


def _names(stem: str, suffix: str) -> Iterator[str]:
    yield f"{stem}-clean{suffix}"
    yield from (f"{stem}-clean-{number}{suffix}" for number in count(2))
