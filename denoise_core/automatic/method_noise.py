"""Judging a result without the truth, by its method noise: the noisy picture minus the result."""

from functools import cached_property

import numpy as np
from scipy import ndimage

from .._base.pixels import Array, planes_of
from ..estimation.impulse_density import FAR
from ..filters._networks.blind import LIMITS, stretched
from .evidence import Evidence
from .verdict import DENSE, STRONG, Diagnosis

HOLDS_PICTURE = "what was removed held the picture's own detail"
_BLOCK, _STROKE = 16, 6  # pixels along a side
_MOST_DIRECTED = 0.015  # specks have up to 0.006, and brush strokes 0.02 to 0.04
_MOST_REPEATED = 0.25  # a correlation
_MOST_LOST = 4.0  # grey levels
_MOST_SHIFT, _MOST_SHIFT_OF_DATA, _UNSEEN_SHIFT = 0.2, 0.1, 2.0  # of its strength, twice; and in grey levels
_MOST_CLUSTERED = 2.4  # times the variance that chance gives
_MOST_ROUGH = 0.4  # clipped noise has 0.5
_FEWEST_BLOCKS = 9
_MOST_KEPT = 0.3  # noisy blocks that were left, for each one that was cleaned


def _means(values: Array, side: int) -> Array:
    """Of each whole block, over all channels."""
    rows, cols = len(values) // side, values.shape[1] // side
    across = values[: rows * side, : cols * side].reshape(rows, side, cols, side * values[0, 0].size)
    return across.mean(axis=1).mean(axis=2)


def _local_means(values: Array) -> Array:
    """Under a Gaussian of 8 pixels, for every fourth row and column."""
    for _ in range(2):
        values = values[: len(values) // 2 * 2, : values.shape[1] // 2 * 2]
        values = (values[::2, ::2] + values[1::2, ::2] + values[::2, 1::2] + values[1::2, 1::2]) / 4
    return ndimage.gaussian_filter(values, 2, axes=(0, 1))


class MethodNoise:
    def __init__(self, noisy: Array, result: Array, black_and_white: tuple[float, float]) -> None:
        self.noisy, self.result = (
            stretched(each, *black_and_white).clip(*LIMITS) for each in (noisy, result)
        )
        self.values = self.noisy - self.result
        self.rms = float(np.sqrt(np.mean(self.values**2)))

    @cached_property
    def _is_clipped(self) -> Array:
        return np.minimum(np.abs(self.noisy), np.abs(255 - self.noisy)) < 0.01

    def holds_picture(self, claim: Diagnosis, evidence: Evidence) -> bool:
        if evidence.has_few_colours and self._repeats():
            return True
        if self.rms < STRONG:
            return False
        # Any treatment takes a little hair along with strong grain, so then only much of it counts.
        is_grain = claim.family == "grain" and evidence.overview.is_obvious
        return self._directed_share() > max(_MOST_DIRECTED, (_MOST_LOST / self.rms) ** 2 * is_grain)

    def _repeats(self) -> bool:
        """Whether it resembles itself a little further on, as tiles and dither do."""
        grey = planes_of(self.values).mean(axis=0)
        spectrum = np.fft.rfft2(grey - ndimage.uniform_filter(grey, _STROKE))
        likeness = np.fft.irfft2(np.abs(spectrum) ** 2, grey.shape)
        down, across = (np.minimum(np.arange(side), side - np.arange(side)) for side in grey.shape)
        return bool(
            likeness[np.maximum.outer(down, across) >= _STROKE].max() > _MOST_REPEATED * likeness[0, 0]
        )

    def _directed_share(self) -> float:
        """The share of its power whose direction neighbouring blocks agree on, as for strokes and hair."""
        grey = planes_of(self.values).mean(axis=0)
        gradients = grey[1:, 1:] - grey[:-1, :-1] + 1j * (grey[1:, :-1] - grey[:-1, 1:])
        # Squaring doubles the angle, so that both sides of a line agree.
        directions, energies = _means(gradients**2, _STROKE), _means(np.abs(gradients) ** 2, _STROKE)
        directions -= (
            energies * directions.sum() / (energies.sum() + 1e-9)
        )  # a sensor's rows may be correlated

        def with_neighbours(values: Array) -> float:
            return float((np.vdot(values[1:], values[:-1]) + np.vdot(values[:, 1:], values[:, :-1])).real)

        return with_neighbours(directions) / (with_neighbours(energies) + 1e-9)

    def changes_brightness(self, is_false_colour: bool) -> bool:
        """Clipped noise has moved the local mean, so moving it back is right, except in false colour.

        There brightness is a measurement, and black is only the end of a range that somebody chose.
        """
        shift = np.abs(_local_means(self.values))
        if not is_false_colour and self._is_clipped.any():
            clipped, power = _local_means(self._is_clipped.astype(np.float32)), _local_means(self.values**2)
            shift = np.maximum(shift - 2 * clipped * np.sqrt(power), 0)
        most = _MOST_SHIFT_OF_DATA if is_false_colour else _MOST_SHIFT
        return bool(np.sqrt(np.mean(shift**2)) > max(most * self.rms, _UNSEEN_SHIFT))

    @property
    def can_be_counted(self) -> bool:
        return (len(self.values) // _BLOCK) * (self.values.shape[1] // _BLOCK) >= _FEWEST_BLOCKS

    def fault_as_impulses(self, claim: Diagnosis, evidence: Evidence) -> str:
        if self.holds_picture(claim, evidence) or (claim.is_smoothed and evidence.is_drawing):
            return HOLDS_PICTURE
        if claim.is_smoothed:  # blurred specks cover several pixels, so their count says nothing
            return ""
        if not self.can_be_counted:
            return "the specks were too few to be told from the drawing" * evidence.is_drawing
        if not claim.threshold and self.roughness_beside_hits() > _MOST_ROUGH:
            return "the specks did not stand out from the noise between them"
        # Dense impulses hide the scene, and with it where a hit would show.
        is_clustered = (
            claim.level < DENSE and self.clustering(claim.kind == "random_impulse") > _MOST_CLUSTERED
        )
        return "the specks did not fall evenly, as noise does" * is_clustered

    def roughness_beside_hits(self) -> float:
        """How much the kept values vary, as a share of a typical hit. Clipped noise looks like pepper too."""
        is_kept, is_hit = self.values == 0, (self.values != 0) & self._is_clipped
        if not (is_kept.any() and is_hit.any()):
            return 0.0
        detail = np.abs(self.result - ndimage.uniform_filter(self.result, 5, axes=(0, 1)))
        return float(np.median(detail[is_kept]) / np.median(np.abs(self.values[is_hit])))

    def clustering(self, has_any_value: bool) -> float:
        """The variance of the count of hits in a block, over a binomial's. Only hits that can show count."""
        squares, variances = 0.0, 1e-9
        for hits, room in ((self.values > FAR, 255 - self.result), (self.values < -FAR, self.result)):
            chances = (room > 127) * (room - FAR if has_any_value else 1.0)
            plane = np.s_[...] if hits.ndim == 2 else np.s_[..., int(hits.sum(axis=(0, 1)).argmax())]
            hits, chances = (hits & (chances > 0))[plane], chances[plane]
            chances = chances * hits.sum() / (chances.sum() + 1e-9)
            squares += float(np.sum(_means(hits - chances, _BLOCK) ** 2)) * _BLOCK**2
            variances += float(np.sum(_means(chances * (1 - chances.clip(0, 0.95)), _BLOCK)))
        return squares / variances

    @property
    def is_uneven(self) -> bool:
        """Whether many blocks kept their noise, while others as bright and as rough were smoothed."""
        if (removed := np.sqrt(_means(self.values**2, _BLOCK))).size == 0 or np.quantile(
            removed, 0.95
        ) < STRONG:
            return False
        smooth = ndimage.uniform_filter(self.noisy, 7, axes=(0, 1))
        rough = np.sqrt(_means((self.noisy - smooth) ** 2, _BLOCK)) + 1e-6
        brightness = _means(self.result, _BLOCK)
        is_cleaned = removed > np.maximum(0.8 * rough, STRONG)
        is_kept = (removed < 0.4 * rough) & (_means(self._is_clipped, _BLOCK) < 0.05)
        are_alike = np.abs(np.subtract.outer(brightness[is_kept], brightness[is_cleaned])) < 12
        are_alike &= np.abs(np.log(np.divide.outer(rough[is_kept], rough[is_cleaned]))) < 0.2
        return bool((are_alike.sum(axis=1) >= 3).sum() > max(_MOST_KEPT * is_cleaned.sum(), _FEWEST_BLOCKS))
