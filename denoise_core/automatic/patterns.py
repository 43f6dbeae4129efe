"""Telling a pattern that was added to a picture from one that belongs to the scene.

Fences, bricks and lines of print are regular too. But noise is the same all over the picture, and the scene
shows through it. Planes are floats from 0 to 1 here, and figures are in grey levels.
"""

from functools import cached_property

import numpy as np

from .._base.pixels import Array, block_means, unclipped
from ..filters._patterns import subtracted

_BLOCKS = 4  # along each side
_SPECK, _FEWEST_SPECKS = 100, 0.001  # grey levels, and a share of the pixels
_MOST_BLANK = 0.12  # the share of the pixels
_PAIRS = ((np.s_[1:], np.s_[:-1]), (np.s_[:, 1:], np.s_[:, :-1]))  # of neighbours


class Pattern:
    """A pattern that was fitted to one plane, and the evidence for it."""

    def __init__(self, plane: Array, values: Array) -> None:
        self.plane, self.values, self.known = plane, np.broadcast_to(values, plane.shape), unclipped(plane)
        self.rms = 255 * float(values.std())

    @cached_property
    def rest(self) -> Array:
        return subtracted(self.plane, self.values, "restore")

    @cached_property
    def evenness(self) -> float:
        """How strong it is in the weakest tenth of the picture. It is 1 for an even pattern."""
        products, squares = np.zeros((2, *self.plane.shape))
        for own, other in _PAIRS:
            steps = (self.values[own] - self.values[other]) * (self.known[own] & self.known[other])
            # The scene's own steps are limited, so that its edges do not drown a faint pattern.
            scene = self.plane[own] - self.plane[other] - steps
            limit = max(np.abs(steps).max(), 6 * np.median(np.abs(scene)))
            products[own] += steps * (steps + scene.clip(-limit, limit))
            squares[own] += steps**2
        products, squares = block_means(products, _BLOCKS), block_means(squares, _BLOCKS)
        is_measured = squares > 0.1 * squares.mean()
        return float(np.quantile(products[is_measured] / squares[is_measured], 0.1)) if squares.any() else 0.0

    @property
    def transparency(self) -> float:
        """The scene's contrast under the crests, against that under the troughs. A fence hides one of them.

        It is 1 if they are equal. Clipping hides the scene too, so the clipped share is added.
        """
        low, high = np.quantile(self.values, (0.15, 0.85))
        least, most = sorted(
            self.rest[part].std() + 1e-3 for part in (self.values <= low, self.values >= high)
        )
        return float(least / most + 0.5 * (1 - self.known.mean()))

    @property
    def lies_on_a_scene(self) -> bool:
        """Whether the rest has large shapes. Without its lines, a page of print has none."""
        return bool(block_means(self.rest, _BLOCKS).std() > 0.3 * self.rest.std())

    @property
    def is_smoother_without(self) -> bool:
        """Print is not: removing its line spacing paints bands on the blank paper."""

        def roughness(plane: Array) -> float:
            steps = (
                (plane[own] - plane[other])[self.known[own] & self.known[other]] for own, other in _PAIRS
            )
            return sum(float(np.log1p(255 * np.abs(each)).sum()) for each in steps)

        return roughness(self.plane - self.values) < roughness(self.plane)

    @cached_property
    def _is_against(self) -> Array:
        """The black and white pixels where the pattern works the other way, and so cannot be the cause."""
        return np.where(self.plane > 0, self.values < 0, self.values > 0) & ~self.known

    @cached_property
    def _specks(self) -> float:
        """The share of the pixels that are such, and far from their neighbours."""
        gaps = np.abs(subtracted(self.plane, self.values, "keep") - self.plane)
        return float(np.mean(self._is_against & (255 * gaps > _SPECK)))

    @property
    def leaves_blanks(self) -> bool:
        """Whether much of the picture is plain black or white, where a wave would show."""
        return bool(self._is_against.mean() - self._specks > _MOST_BLANK)

    @property
    def clipped(self) -> str:
        """What the filter should do with black and white. Impulses are kept for the next filter."""
        return "keep" if self._specks > _FEWEST_SPECKS else "restore"
