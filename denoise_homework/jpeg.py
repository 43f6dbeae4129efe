"""Recognising a result that was saved as JPEG, by saving ours in the same way.

JPEG changes every pixel a little, so a few pixels cannot rule out a mistake. Instead, the mistakes that
come nearest are tried on the whole picture, at every quality.
"""

from collections.abc import Iterator
from functools import cache
from itertools import islice, product

import numpy as np
from scipy import fft

from denoise_core import Array
from denoise_core.support import through_jpeg

from .mistakes import CHANNELS, SAVE_VALUES, TRUNCATION, Mistake, Mistakes, program_of
from .search import Search
from .task import Task, bounding_box, correlation

_PATCH = 32  # the side of the part on which qualities are tried
_CELL = 16  # JPEG's largest block
_MORE_ZEROS = 0.1


def with_jpeg(search: Search, alone: bool = False) -> Mistakes | None:
    """The fewest mistakes that give exactly their picture, saving as JPEG among them.

    With `alone`, only the border rule and the rounding may differ too.
    """
    if search.simulator.image.dtype != np.uint8 or search.theirs.step != 1:
        return None
    search.allow_time()
    box = bounding_box(search.known)
    theirs = search.theirs.values[box]
    patch = _middle(theirs.shape[0]), _middle(theirs.shape[1])
    depth = min(min(part.start, side - part.stop) for part, side in zip(patch, theirs.shape, strict=False))

    @cache
    def settings_for(pixels: bytes) -> list[tuple[int, int]]:
        return _settings(np.frombuffer(pixels, np.uint8).reshape(theirs[patch].shape), theirs[patch])

    likely = [()] if alone else _likely_interior_mistakes(search)
    search.allow_time()
    for inner in likely:
        for finish, halves_up in (((), False), ((), True), ((TRUNCATION,), False)):
            # Where no border rule reaches the patch, it alone can refute the rest.
            is_deep = depth >= search.simulator.margin(program_of(inner))
            if is_deep and not any(
                settings_for(ours[patch].tobytes())
                for ours in islice(_made(search, inner + finish, halves_up, box), 1)
            ):
                continue
            for border in [(), *((each,) for each in search.borders)]:
                mistakes = border + inner + finish
                for ours in _made(search, mistakes, halves_up, box):
                    for quality, subsampling in settings_for(ours[patch].tobytes()):
                        if np.array_equal(through_jpeg(ours, quality, subsampling), theirs):
                            sentence = (
                                f"The result was saved as JPEG (quality {quality}), which changes pixels."
                            )
                            return (*mistakes, Mistake("jpeg", f"{sentence} Save it as PNG."))
    return None


def likely_jpeg(task: Task) -> Mistake | None:
    """JPEG rounds the cosine transform of each 8×8 block, so most of its high frequencies are 0."""
    values = task.theirs.values[bounding_box(task.present)]
    rows, cols = (min(side, 512) // 8 for side in values.shape[:2])
    if task.theirs.step != 1 or task.theirs.white != 255 or min(rows, cols) < 4 or not task.can_measure():
        return None
    grey = np.nan_to_num(values @ np.array([0.299, 0.587, 0.114]) if values.ndim == 3 else values)

    def share_of_zeros(start: int) -> float:
        blocks = grey[start:, start:][: 8 * rows - 8, : 8 * cols - 8].reshape(rows - 1, 8, cols - 1, 8)
        return float(np.median((np.abs(fft.dctn(blocks, axes=(1, 3), norm="ortho")) < 0.5).mean(axis=(1, 3))))

    # On blocks that are out of step with JPEG's, the same frequencies are not 0.
    if share_of_zeros(0) < share_of_zeros(3) + _MORE_ZEROS:
        return None
    theirs, right = (each[task.interior()].ravel() for each in (task.theirs.values, task.exact))
    gap, alike = np.std(theirs - right), correlation(theirs, right)
    sentence = (
        "The result has JPEG's blocks of 8×8 pixels. They hide whether the filter is right: the typical "
        f"difference in the interior is {gap:.2g}."
    )
    if (left := theirs.std() * (1 - min(alike**2, 1)) ** 0.5) > gap / 2:
        return Mistake("jpeg", f"{sentence} Save it as PNG.")
    sentence += f" Only {left:.2g} of that remains once brightness and contrast are matched."
    return Mistake("jpeg", sentence, likely=f"It was also stretched, as plt.imsave does. {SAVE_VALUES}")


def _middle(side: int) -> slice:
    """Whole blocks from the middle of a side; all of a side that is too short for that."""
    if side <= 2 * _CELL:
        return slice(0, side)
    start = max((side - _PATCH) // 2 // _CELL, 1) * _CELL
    return slice(start, min(start + _PATCH, (side - 1) // _CELL * _CELL))


def _likely_interior_mistakes(search: Search) -> list[Mistakes]:
    deep = search.sample(search.depth >= min(search.depth.max() // 2, 32), 60)
    starts = _nearest(search, (), [CHANNELS] * (search.simulator.image.ndim == 3), deep, 1)
    return sorted(
        (each for start in starts for each in _nearest(search, start, search.inner, deep, 3)), key=len
    )


def _made(search: Search, mistakes: Mistakes, halves_up: bool, box: tuple[slice, slice]) -> Iterator[Array]:
    """The pictures that a program with these mistakes would have saved."""
    for program in search.variants(mistakes):
        if search.can_afford(program) and not search.is_out_of_time():
            ours = search.simulator.stored(program, search.whole(program) + 1e-7 * halves_up)[box]
            yield ours[..., ::-1] if program.swaps else ours


def _nearest(
    search: Search, base: Mistakes, others: list[Mistake], places: Array, count: int
) -> list[Mistakes]:
    """`base` with each of the few mistakes that bring it nearest at `places`, and then `base` itself."""

    def distance(mistakes: Mistakes) -> float:
        if len(places) == 0 or search.is_out_of_time():
            return np.inf
        program = program_of(mistakes)
        theirs = search.theirs.seen_by(program)[np.unravel_index(places, search.known.shape)]
        return float(np.mean((search.simulator.stored(program, search.at(program, places)) - theirs) ** 2))

    limit = 1.2 * distance(base)
    distances = [distance((*base, mistake)) for mistake in others]
    nearer = [index for index in np.argsort(distances, kind="stable")[:count] if distances[index] < limit]
    return [*((*base, others[index]) for index in nearer), base]


def _settings(ours: Array, theirs: Array) -> list[tuple[int, int]]:
    """The qualities and chroma subsamplings that reproduce a patch."""
    inner = np.s_[2:-2, 2:-2]  # colours bleed in from the neighbouring blocks
    return [
        (quality, subsampling)
        for subsampling, quality in product((2, 0, 1) if ours.ndim == 3 else (0,), range(100, 0, -1))
        if np.array_equal(through_jpeg(ours, quality, subsampling)[inner], theirs[inner])
    ]
