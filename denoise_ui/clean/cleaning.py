"""Cleaning a part of a picture, or all planes of a file."""

from collections.abc import Callable
from functools import cache as once
from typing import NamedTuple, TypeVar

import denoise_core as dc
from denoise_core import support
from denoise_files import FileDiagnoser, pixels_to_clean, with_hidden_restored

from ..experiment.scene import Source
from ..experiment.settings import Cleaning
from ..server import cache, memory
from ..server.scheduling import heavy_work

Region = tuple[slice, slice]
Result = TypeVar("Result")

SAMPLE = "astronaut"
_GRID = 16  # a part that starts on this grid is cut into the same blocks as the whole picture


class Choice(NamedTuple):
    filter: str
    params: dc.Params


@once
def sample() -> Source:
    return Source(f"{SAMPLE}.png", dc.Picture(dc.add_noise(dc.sample(SAMPLE), "camera")), is_sample=True)


def _urgently(key: tuple[object, ...], pixels: dc.Array, work: Callable[[], Result]) -> Result:
    """Cached work on `pixels` that a user is waiting for."""

    def in_turn() -> Result:
        with heavy_work.taking(is_urgent=True):
            memory.require(memory.to_filter(pixels.nbytes), "Cleaning this picture")
            return work()

    return cache.get_or_compute(cache.digest(*key), in_turn)


def _input_of(source: Source) -> dc.Array:
    picture = source.picture
    if picture.alpha is None:
        return picture.pixels
    return _urgently(("to clean", source.token), picture.pixels, lambda: pixels_to_clean(picture))


def diagnosis_of(source: Source) -> dc.Diagnosis:
    picture = source.picture
    return _urgently(("diagnosis", source.token), picture.pixels, lambda: FileDiagnoser().diagnose(picture))


def _choose(pixels: dc.Array, diagnosis: dc.Diagnosis, settings: Cleaning) -> Choice:
    filter, params = dc.choose_filter(pixels, diagnosis, **settings._asdict())
    return Choice(filter, {} if filter == support.NO_FILTER else dc.resolve_params(pixels, filter, **params))


def choice_for(source: Source, settings: Cleaning) -> Choice:
    """The parameters are measured in the whole picture, so that they serve any part of it."""
    pixels, diagnosis = _input_of(source), diagnosis_of(source)
    return _urgently(("choice", source.token, settings), pixels, lambda: _choose(pixels, diagnosis, settings))


def clean_part(source: Source, choice: Choice, region: Region) -> dc.Array:
    """The `region` of the result, computed from as much around it as the filter looks at."""
    if choice.filter == support.NO_FILTER:
        return source.picture.pixels[region]
    margin = dc.FILTERS[choice.filter].reach(choice.params)
    around = tuple(slice(max(part.start - margin, 0) // _GRID * _GRID, part.stop + margin) for part in region)
    inner = tuple(
        slice(part.start - outer.start, part.stop - outer.start)
        for part, outer in zip(region, around, strict=True)
    )
    pixels = _input_of(source)[around]

    def clean() -> dc.Array:
        cleaned = dc.denoise(pixels, choice.filter, **choice.params)[inner].copy()
        return with_hidden_restored(source.picture, cleaned, region)

    return _urgently(("part", source.token, choice, region), pixels, clean)


def within(progress: dc.Progress, start: float, width: float) -> dc.Progress:
    """Progress for a step that begins at `start` and is `width` of the whole work."""
    return lambda share: progress(start + share * width)


def clean_planes(picture: dc.Picture, settings: Cleaning, progress: dc.Progress) -> list[dc.Picture]:
    """Every slice, channel or frame of the picture's file."""
    results, width, diagnoser = [], 1 / len(picture.planes), FileDiagnoser()
    for index, plane in enumerate(dc.every_plane(picture)):
        tell, pixels = within(progress, index * width, width), pixels_to_clean(plane)
        filter, params = _choose(pixels, diagnoser.diagnose(plane), settings)
        cleaned = dc.denoise_tiled(pixels, filter, progress=tell, **params)
        results.append(plane.with_pixels(with_hidden_restored(plane, cleaned)))
        tell(1.0)
    return results
