"""Automatic cleaning for the pages: `Cleaner`, with the server's cache and its care for memory."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import denoise_core as dc
from denoise_core.support import Method
from denoise_files import Cleaned, Cleaner, FileDiagnoser, in_grey, like
from denoise_files.cleaning import Region

from ..server import cache, memory
from .scene import Scene, Source
from .settings import Cleaning

UNEVEN = "The result is uneven: some areas kept their noise, which can look like real structure."


def _within_memory(key: tuple[object, ...], picture: dc.Picture, work: Callable[[], Any]) -> Any:
    if key[0] in ("part", "whole"):  # filters reserve their own memory
        return work()
    with memory.room_for(memory.to_clean(picture.pixels.nbytes).working, "Cleaning this picture", ignoring=0):
        return work()


class Subject(NamedTuple):
    """A picture to clean."""

    picture: dc.Picture
    token: object  # stands for it in the cache
    is_made_grey: bool = False

    def cleaner(self, settings: Cleaning) -> Cleaner:
        def keep(key: tuple[object, ...], picture: dc.Picture, work: Callable[[], Any]) -> Any:
            digest = cache.digest(self.token, self.is_made_grey, *key)
            return cache.get_or_compute(digest, lambda: _within_memory(key, picture, work))

        return Cleaner(*settings, diagnoser=FileDiagnoser(self.is_made_grey), keep=keep)

    @property
    def _main_layer(self) -> int:
        """The one that pages speak about: the colours, unless only CMYK's black ink has noise."""
        cleaner, layers = self.cleaner(Cleaning()), range(len(self.picture.layers))
        return next((at for at in layers if cleaner.diagnosis(self.picture, at).kind != "none"), 0)

    @property
    def diagnosis(self) -> dc.Diagnosis:
        return self.cleaner(Cleaning()).diagnosis(self.picture, self._main_layer)

    def method(self, settings: Cleaning) -> Method:
        return self.cleaner(settings).method(self.picture, self._main_layer)

    def cleaned(self, settings: Cleaning, region: Region, whole: dc.Picture | None = None) -> Cleaned:
        """The `region` of the result. It is cut from the `whole` result, if that is ready."""
        cleaner = self.cleaner(settings)
        return (
            cleaner.clean(self.picture, region) if whole is None else cleaner.cut(self.picture, whole, region)
        )


def subject_of(source: Source) -> Subject:
    return Subject(source.stored, source.token)


def subject_in(scene: Scene) -> Subject:
    """The whole file, unless the page has added the noise itself."""
    if scene.adds_noise:
        return Subject(dc.Picture(scene.noisy, scene.alpha), cache.digest(scene.noisy, scene.source.token))
    if scene.is_made_grey:
        grey = cache.get_or_compute(
            cache.digest("grey", scene.source.token), lambda: in_grey(scene.source.stored)
        )
        return Subject(grey, scene.source.token, is_made_grey=True)
    return subject_of(scene.source)


def needs_the_file(scene: Scene) -> bool:
    """Whether the result on Filters depends on more than the pixels that the page shows."""
    source = scene.source
    is_more = (
        source.is_large
        or scene.alpha is not None
        or source.stored.origin.space is not None
        or source.stored.is_bilevel
    )
    return scene.experiment["auto"] and not scene.adds_noise and is_more


def as_shown(result: dc.Picture, beside: dc.Array) -> dc.Array:
    """The pixels of a result in sRGB, in the form of the picture that they are shown beside."""
    return like(result.in_srgb().pixels, beside)


def within(progress: dc.Progress, start: float, width: float) -> dc.Progress:
    """Progress for a step that begins at `start` and is `width` of the whole work."""
    return lambda share: progress(start + share * width)


def clean_planes(picture: dc.Picture, settings: Cleaning, progress: dc.Progress) -> list[dc.Picture]:
    """Every slice, channel or frame of the picture's file."""
    results, width, cleaner = [], 1 / len(picture.planes), Cleaner(*settings, keep=_within_memory)
    for index, plane in enumerate(dc.every_plane(picture)):
        cleaned = cleaner.clean(plane, progress=within(progress, index * width, width))
        notes = cleaned.picture.notes + [UNEVEN] * cleaned.main[0].is_uneven
        results.append(replace(cleaned.picture, notes=notes))
        progress((index + 1) * width)
    return results
