"""Cleaning a part of a picture, all of it, or several files."""

import io
import zipfile
from collections.abc import Callable, Iterator
from functools import cache as once
from itertools import accumulate, count
from typing import NamedTuple, TypeVar

import numpy as np

import denoise_core as dc
from denoise_core import support
from denoise_files import stem_of

from ..components.saving import Saving, encode
from ..components.uploads import Batch
from ..experiment.scene import Source
from ..server import cache, memory
from ..server.scheduling import heavy_work

Region = tuple[slice, slice]
Result = TypeVar("Result")

SAMPLE = "astronaut"
_GRID = 16  # a part that starts on it is cut into the same blocks as the whole picture


class Strengths(NamedTuple):
    brightness: float = 1.0
    colour: float = 1.0


class Choice(NamedTuple):
    filter: str
    params: dc.Params


class Archive(NamedTuple):
    data: bytes
    pictures: int
    failures: list[str]
    notes: list[str]  # what the files lack


@once
def sample() -> Source:
    return Source(
        f"{SAMPLE}.png",
        dc.Picture(dc.add_noise(dc.sample(SAMPLE), "camera")),
        is_sample=True,
    )


def _recall(key: tuple[object, ...], pixels: dc.Array, work: Callable[[], Result]) -> Result:
    """Work on `pixels` that somebody is waiting for."""

    def in_turn() -> Result:
        with heavy_work.taking(is_urgent=True):
            memory.require(memory.to_filter(pixels.nbytes), "Cleaning this picture")
            return work()

    return cache.get_or_compute(cache.digest(*key), in_turn)


def diagnosis_of(source: Source) -> dc.Diagnosis:
    pixels = source.picture.pixels
    return _recall(("diagnosis", source.token), pixels, lambda: dc.diagnose(pixels))


def choice_for(source: Source, strengths: Strengths) -> Choice:
    """With all that the filter would measure taken from the whole picture, so that it serves any part."""
    pixels, diagnosis = source.picture.pixels, diagnosis_of(source)

    def choose() -> Choice:
        filter, params = dc.choose_filter(pixels, diagnosis, *strengths)
        return Choice(
            filter, {} if filter == support.NO_FILTER else dc.resolve_params(pixels, filter, **params)
        )

    return _recall(("choice", source.token, strengths), pixels, choose)


def strengths_that_matter(source: Source) -> list[str]:
    """Specks are removed or not: no strength changes that. Nor has a grey picture any colour noise."""
    corner, diagnosis = source.picture.pixels[:64, :64], diagnosis_of(source)
    is_stack = len(source.picture.planes) > 1  # its other slices may have other noise

    def choice(**raised: float) -> str:
        return cache.digest(dc.choose_filter(corner, diagnosis, *Strengths(**raised)))

    def find() -> list[str]:
        names, usual = Strengths._fields[: corner.ndim - 1], choice()
        return [name for name in names if is_stack or choice(**{name: 2.0}) != usual]

    return cache.get_or_compute(cache.digest("strengths", source.token), find)


def clean_part(source: Source, choice: Choice, region: Region) -> dc.Array:
    """The `region` of the result, from as much around it as the filter looks at."""
    if choice.filter == support.NO_FILTER:
        return source.picture.pixels[region]
    margin = dc.FILTERS[choice.filter].reach(choice.params)
    around = tuple(slice(max(part.start - margin, 0) // _GRID * _GRID, part.stop + margin) for part in region)
    inner = tuple(
        slice(part.start - outer.start, part.stop - outer.start)
        for part, outer in zip(region, around, strict=True)
    )
    pixels = source.picture.pixels[around]
    return _recall(
        ("part", source.token, choice, region),
        pixels,
        lambda: dc.denoise(pixels, choice.filter, **choice.params)[inner].copy(),
    )


def removed_levels(before: dc.Array, after: dc.Array) -> tuple[float, float | None]:
    """The root mean square of what was removed, in the picture's own values: brightness, and colour."""
    removed = np.subtract(before, after, dtype=np.float32)
    if removed.ndim == 2:
        return float(np.sqrt(np.mean(removed**2))), None
    brightness = removed @ np.full(3, 1 / 3, np.float32)
    power = float(np.mean(brightness**2))
    return power**0.5, max(float(np.mean(removed**2)) - power, 0) ** 0.5


def _within(progress: dc.Progress, start: float, width: float) -> dc.Progress:
    return lambda share: progress(start + share * width)


def clean_planes(
    picture: dc.Picture, strengths: Strengths, progress: dc.Progress, known: Choice | None = None
) -> list[dc.Picture]:
    """Every slice, channel or frame, each by its own diagnosis. `known` is the choice for `picture`'s."""
    results, width = [], 1 / len(picture.planes)
    for index, plane in enumerate(dc.every_plane(picture)):
        tell = _within(progress, index * width, width)
        if known and index == picture.plane:
            filter, params = known
        else:
            filter, params = dc.choose_filter(plane.pixels, dc.diagnose(plane.pixels), *strengths)
        results.append(plane.with_pixels(dc.denoise_tiled(plane.pixels, filter, progress=tell, **params)))
        tell(1.0)
    return results


def _names(stem: str, suffix: str) -> Iterator[str]:
    yield f"{stem}-clean{suffix}"
    yield from (f"{stem}-clean-{number}{suffix}" for number in count(2))


def clean_batch(batch: Batch, strengths: Strengths, saving: Saving, progress: dc.Progress) -> Archive:
    """One picture at a time is held as pixels. A file that fails is named, and the rest go on."""
    buffer, total = io.BytesIO(), sum(batch.sizes)
    failures, notes, taken = [], [], set()
    with zipfile.ZipFile(buffer, "w") as archive:
        for file, size, end in zip(batch.files, batch.sizes, accumulate(batch.sizes), strict=True):
            try:
                tell = _within(progress, (end - size) / total, size / total)
                suffix, data, lost = _clean_file(file.data, strengths, saving, tell)
            except ValueError as error:
                failures.append(f"{file.name} is not in the ZIP: {error}")
                continue
            name = next(each for each in _names(stem_of(file.name), suffix) if each.casefold() not in taken)
            taken.add(name.casefold())
            archive.writestr(name, data)
            notes += lost
    if not taken:
        raise ValueError(" ".join(failures))
    return Archive(buffer.getvalue(), len(taken), failures, list(dict.fromkeys(notes)))


def _clean_file(
    data: bytes, strengths: Strengths, saving: Saving, progress: dc.Progress
) -> tuple[str, bytes, list[str]]:
    planes = clean_planes(dc.read_image(data), strengths, progress)
    format, suffix = saving.format_for(planes[0], is_stack=len(planes) > 1)
    lost = dc.losses(planes, format, keep_location=saving.keep_location)
    return suffix, encode(planes, format, saving), lost
