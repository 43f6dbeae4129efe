"""Automatic cleaning for the pages: `Cleaner`, with the server's cache and its care for memory."""

from collections.abc import Callable
from typing import Any, NamedTuple

import denoise_core as dc
from denoise_core.support import Method
from denoise_files import Cleaned, Cleaner, FileDiagnoser, in_grey, like, readable_planes
from denoise_files.cleaning import Region, main_layer

from ..server import cache, memory
from .scene import Scene, Source
from .settings import Cleaning

# Each is a verdict, and what follows from it.
UNEVEN = "The result is uneven.", "Some areas kept their noise, which can look like real structure."
MAY_BE_NOISY = "This is uncertain.", "There may be noise."
MAY_LACK_DETAIL = "This is uncertain.", "Some real detail may be gone."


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
        cleaner, layers = self.cleaner(Cleaning()), range(len(self.picture.layers))
        return main_layer(cleaner.diagnosis(self.picture, at) for at in layers)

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


def doubt_about(diagnosis: dc.Diagnosis, settings: Cleaning) -> tuple[str, ...]:
    if diagnosis.is_uneven:
        return UNEVEN
    if diagnosis.is_sure or settings.treatment:
        return ()
    return MAY_BE_NOISY if diagnosis.kind == "none" else MAY_LACK_DETAIL


class CleanedFile(NamedTuple):
    planes: list[dc.Picture]  # all that could be read
    doubts: list[str]  # about the cleaning
    warnings: list[str]  # about damage to the file

    def plane(self, index: int) -> dc.Picture:
        return next(each for each in self.planes if each.plane == index)


def clean_planes(picture: dc.Picture, settings: Cleaning, progress: dc.Progress) -> CleanedFile:
    """Every slice, channel or frame of the picture's file. A damaged one does not stop the others."""
    results, doubts, faults = list[dc.Picture](), list[str](), list[str]()
    width, cleaner = 1 / len(picture.planes), Cleaner(*settings, keep=_within_memory)
    for plane in readable_planes(picture, faults):
        cleaned = cleaner.clean(plane, progress=within(progress, plane.plane * width, width))
        results.append(cleaned.picture)
        doubts += doubt_about(cleaned.main[0], settings)
        progress((plane.plane + 1) * width)
    warnings = [each for plane in results for each in plane.origin.warnings] + faults[:1]
    if faults:  # a file that is cut short may have had more parts than it now lists
        warnings.append(f"Only {len(results)} of its parts could be read.")
    return CleanedFile(results, list(dict.fromkeys(doubts)), list(dict.fromkeys(warnings)))
