"""Cleaning a part of a picture, or all planes of a file."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cache as once
from functools import partial
from typing import TypeVar

import denoise_core as dc
from denoise_core.support import Method
from denoise_files import FileDiagnoser, finished, like, pixels_to_clean

from ..experiment.scene import Source
from ..experiment.settings import Cleaning
from ..server import cache, memory

Region = tuple[slice, slice]
Result = TypeVar("Result")

SAMPLE = "astronaut"
_GRID = 16  # a part that starts on this grid is cut into the same blocks as the whole picture


@once
def sample() -> Source:
    return Source(SAMPLE, dc.Picture(dc.add_noise(dc.sample(SAMPLE), "camera")), is_sample=True)


def _room_to_examine(pixels: dc.Array) -> AbstractContextManager[object]:
    return memory.room_for(memory.to_clean(pixels.nbytes).working, "Cleaning this picture", ignoring=0)


def _examined(key: tuple[object, ...], pixels: dc.Array, work: Callable[[], Result]) -> Result:
    """Cached work on all of `pixels`. Filters need no such care, since they reserve their own memory."""

    def within_memory() -> Result:
        with _room_to_examine(pixels):
            return work()

    return cache.get_or_compute(cache.digest(*key), within_memory)


def _input_of(source: Source, layer: int) -> dc.Array:
    picture = source.stored.layers[layer]
    if picture.alpha is None:
        return picture.pixels
    return _examined(("to clean", source.token, layer), picture.pixels, lambda: pixels_to_clean(picture))


def _diagnosis(source: Source, layer: int) -> dc.Diagnosis:
    picture, key = source.stored, ("diagnosis", source.token, layer)
    return _examined(key, picture.pixels, lambda: FileDiagnoser().diagnose(picture, layer))


def _main_layer(source: Source) -> int:
    """The layer that the page speaks about: the colours, unless only CMYK's black ink has noise."""
    layers = range(len(source.stored.layers))
    return next((each for each in layers if _diagnosis(source, each).kind != "none"), 0)


def diagnosis_of(source: Source) -> dc.Diagnosis:
    return _diagnosis(source, _main_layer(source))


def _choose(pixels: dc.Array, diagnosis: dc.Diagnosis, settings: Cleaning) -> Method:
    return Method.of(*dc.choose_filter(pixels, diagnosis, **settings._asdict())).resolved(pixels)


def method_for(source: Source, settings: Cleaning, layer: int | None = None) -> Method:
    """The parameters are measured in the whole picture, so that they serve any part of it."""
    layer = _main_layer(source) if layer is None else layer
    pixels, diagnosis = _input_of(source, layer), _diagnosis(source, layer)
    key = ("choice", source.token, settings, layer)
    return _examined(key, pixels, lambda: _choose(pixels, diagnosis, settings))


def cleaned_region(source: Source, settings: Cleaning, region: Region) -> dc.Picture:
    """The `region` of the result, in the file's own values."""
    layers = range(len(source.stored.layers))
    parts = [clean_part(source, method_for(source, settings, each), region, each) for each in layers]
    return source.stored.with_layers(parts, region)


def as_shown(source: Source, result: dc.Picture) -> dc.Array:
    """The pixels of a result in sRGB, to be shown beside `source.picture`."""
    return like(result.in_srgb().pixels, source.picture.pixels)


def clean_part(source: Source, method: Method, region: Region, layer: int = 0) -> dc.Array:
    """The `region` of one layer's result, computed from as much around it as the filter looks at."""
    picture = source.stored.layers[layer]
    if not method.steps:
        return picture.pixels[region]
    pixels = _input_of(source, layer)
    # A step that needs the whole picture is run on it once, together with the steps before it.
    split = max((number for number, step in enumerate(method.steps, 1) if step.reach is None), default=0)
    first, rest = Method(method.stages[:split]), Method(method.stages[split:])
    if split:
        pixels = cache.get_or_compute(
            cache.digest("whole", source.token, first, layer), partial(first.run, pixels)
        )
    margin = rest.reach or 0
    around = tuple(slice(max(part.start - margin, 0) // _GRID * _GRID, part.stop + margin) for part in region)
    inner = tuple(
        slice(part.start - outer.start, part.stop - outer.start)
        for part, outer in zip(region, around, strict=True)
    )
    pixels = pixels[around]

    def clean() -> dc.Array:
        cleaned = rest.run(pixels)[inner].copy()
        return finished(picture, cleaned, region)

    return cache.get_or_compute(cache.digest("part", source.token, method, region, layer), clean)


def within(progress: dc.Progress, start: float, width: float) -> dc.Progress:
    """Progress for a step that begins at `start` and is `width` of the whole work."""
    return lambda share: progress(start + share * width)


def clean_planes(picture: dc.Picture, settings: Cleaning, progress: dc.Progress) -> list[dc.Picture]:
    """Every slice, channel or frame of the picture's file."""
    results, width, diagnoser = [], 1 / len(picture.planes), FileDiagnoser()
    for index, plane in enumerate(dc.every_plane(picture)):
        tell, cleaned = within(progress, index * width, width), []
        for number, layer in enumerate(plane.layers):
            with _room_to_examine(layer.pixels):
                pixels, share = pixels_to_clean(layer), 1 / len(plane.layers)
                filter, params = _choose(pixels, diagnoser.diagnose(plane, number), settings).pair
            result = dc.denoise_tiled(pixels, filter, progress=within(tell, number * share, share), **params)
            cleaned.append(finished(layer, result))
        results.append(plane.with_layers(cleaned))
        tell(1.0)
    return results
