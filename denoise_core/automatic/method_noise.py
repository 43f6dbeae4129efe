"""Judging a result without the truth, by its method noise: the noisy picture minus the result."""

from functools import cached_property

import numpy as np
from scipy import ndimage

from .._base.pixels import Array, cell_means, in_any_channel, planes_of
from .._fast.convolution import halve
from ..estimation.impulse_density import FAR
from ..filters._networks.blind import LIMITS, stretched
from .evidence import Evidence
from .treatments import is_flat
from .verdict import DENSE, FAINT, STRONG, Diagnosis

HOLDS_PICTURE = "what was removed held the picture's own detail"
_BLOCK, _STROKE = 16, 6  # pixels along a side
_MOST_DIRECTED = 0.015  # specks have up to 0.006, and brush strokes 0.02 to 0.04
_MOST_REPEATED = 0.25  # a correlation
_MOST_ALIGNED = 0.0075  # noise mostly has less, and brush strokes 0.01 to 0.05
_MOST_LOST, _LEAST_STROKES = 4.0, 10.0  # grey levels
_COARSE = 0.75  # the correlation of neighbours
_MOSTLY = 0.5  # a share of the cells
_MOST_SHIFT, _MOST_SHIFT_OF_DATA, _UNSEEN_SHIFT = 0.2, 0.1, 2.0  # of its strength, twice; and in grey levels
_MOST_CLUSTERED = 2.4  # times the variance that chance gives
_DISPUTED = 1.15  # times the root mean square; on salt and pepper, the two are mostly within 1.07
_MOST_LEFT, _STRAYS = 0.4, 4  # a share of the hits, and a count of pixels
_MOST_ROUGH = 0.4  # clipped noise has 0.5
_FEWEST_BLOCKS, _FEW_VALUES = 9, 64
_MOST_KEPT = 0.3  # noisy blocks that were left, for each one that was cleaned


def _local_means(values: Array) -> Array:
    """Under a Gaussian of 8 pixels, for every fourth row and column."""
    for _ in range(2):
        values = halve(values[: len(values) // 2 * 2, : values.shape[1] // 2 * 2])
    return ndimage.gaussian_filter(values, 2, axes=(0, 1))


def _structure_tensor(values: Array) -> tuple[Array, Array]:
    """For each block: the direction of its gradients, as a complex number, and their power."""
    grey = planes_of(values).mean(axis=0)
    gradients = grey[1:, 1:] - grey[:-1, :-1] + 1j * (grey[1:, :-1] - grey[:-1, 1:])
    # Squaring doubles the angle, so that both sides of a line agree.
    return cell_means(gradients**2, _STROKE), cell_means(np.abs(gradients) ** 2, _STROKE)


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
        # Noise that was tiled or enlarged can repeat too, but it has many values.
        may_be_tiles = self.rms >= STRONG and len(np.unique(self.noisy)) <= _FEW_VALUES
        if (evidence.has_few_colours or may_be_tiles) and self._repeats():
            return True
        if self.rms < STRONG:
            return False
        if claim.family == "grain" and (self.rms < _LEAST_STROKES or self._is_coarse()):
            return False
        if self.rms > 2 * STRONG and self.follows_lines(evidence, 2 * _MOST_ALIGNED):  # fur has less
            return True
        if claim.family != "grain":
            return self._directed_share() > _MOST_DIRECTED
        # Any treatment takes a little hair along with strong grain, so then only much of it counts.
        most = max(_MOST_DIRECTED, (_MOST_LOST / self.rms) ** 2 * evidence.overview.is_obvious)
        return self._directed_share() > most and self._aligned_share() > _MOST_ALIGNED  # CT's streaks are not

    def follows_lines(self, evidence: Evidence, most: float = _MOST_ALIGNED) -> bool:
        """Whether strong texture was removed along the picture's lines, where noise is in doubt."""
        is_in_doubt = self.rms >= STRONG and evidence.overview.obvious < _MOSTLY
        return is_in_doubt and self.can_be_counted and self._aligned_share() > most

    def _is_coarse(self) -> bool:
        """Whether its grains fill a block, as after enlarging. Then each has a direction by chance."""
        pairs = (self.values[1:] * self.values[:-1], self.values[:, 1:] * self.values[:, :-1])
        return bool(min(each.mean() for each in pairs) > _COARSE * self.rms**2)

    def _repeats(self) -> bool:
        """Whether it resembles itself a little further on, as tiles and dither do."""
        grey = planes_of(self.values).mean(axis=0)
        spectrum = np.fft.rfft2(grey - ndimage.uniform_filter(grey, _STROKE))
        likeness = np.fft.irfft2(np.abs(spectrum) ** 2, grey.shape)
        down, across = (np.minimum(np.arange(side), side - np.arange(side)) for side in grey.shape)
        return bool(
            likeness[np.maximum.outer(down, across) >= _STROKE].max() > _MOST_REPEATED * likeness[0, 0]
        )

    @cached_property
    def _strokes(self) -> tuple[Array, Array]:
        directions, energies = _structure_tensor(self.values)
        # A sensor's rows may be correlated, which gives all blocks one direction.
        return directions - energies * directions.sum() / (energies.sum() + 1e-9), energies

    def _directed_share(self) -> float:
        """The share of its power whose direction neighbouring blocks agree on, as for strokes and hair."""

        def with_neighbours(values: Array) -> float:
            return float((np.vdot(values[1:], values[:-1]) + np.vdot(values[:, 1:], values[:, :-1])).real)

        return with_neighbours(self._strokes[0]) / (with_neighbours(self._strokes[1]) + 1e-9)

    def _aligned_share(self) -> float:
        """The share of its power that runs along the lines of the result. Noise has about none."""
        (directions, energies), (lines, contrasts) = self._strokes, _structure_tensor(self.result)
        # Where the result is nearly flat, its direction means little.
        return float(np.vdot(lines / (contrasts + 0.3 * energies + 1e-6), directions).real / energies.sum())

    def changes_brightness(self, is_data: bool) -> bool:
        """Clipped noise has moved the local mean, so moving it back is right, except in data.

        In false colour, say, brightness is a measurement, and black is only the end of a chosen range.
        """
        shift = np.abs(_local_means(self.values))
        if not is_data and self._is_clipped.any():
            clipped, power = _local_means(self._is_clipped.astype(np.float32)), _local_means(self.values**2)
            shift = np.maximum(shift - 2 * clipped * np.sqrt(power), 0)
        most = _MOST_SHIFT_OF_DATA if is_data else _MOST_SHIFT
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

    def is_disputed_by(self, blind: "MethodNoise") -> bool:
        """Whether inpainting left noise that the blind network removes, or took a pattern that it keeps."""
        if blind.rms > max(_DISPUTED * self.rms, np.hypot(self.rms, FAINT)):
            return True
        is_speck, is_hit = in_any_channel(np.abs(blind.values) > FAR / 2), in_any_channel(self.values != 0)
        # The blind network takes a little from thin strokes and dots too, so flat pictures are not asked.
        is_alone = ndimage.correlate((is_speck | is_hit).view(np.uint8), np.ones((3, 3), np.uint8)) == 1
        left, most = np.count_nonzero(is_speck & is_alone & ~is_hit), _MOST_LEFT * is_hit.sum() + _STRAYS
        if left > most and not is_flat(self.noisy, is_hit.mean()):
            return True
        return self.rms > _DISPUTED * blind.rms and self.clustering(False) > _MOST_CLUSTERED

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
            squares += float(np.sum(cell_means(hits - chances, _BLOCK) ** 2)) * _BLOCK**2
            variances += float(np.sum(cell_means(chances * (1 - chances.clip(0, 0.95)), _BLOCK)))
        return squares / variances

    @cached_property
    def is_uneven(self) -> bool:
        """Whether many blocks kept their noise, while others as bright and as rough were smoothed."""
        removed = np.sqrt(cell_means(self.values**2, _BLOCK))
        if removed.size == 0 or np.quantile(removed, 0.95) < STRONG:
            return False
        smooth = ndimage.uniform_filter(self.noisy, 7, axes=(0, 1))
        rough = np.sqrt(cell_means((self.noisy - smooth) ** 2, _BLOCK)) + 1e-6
        brightness = cell_means(self.result, _BLOCK)
        is_cleaned = removed > np.maximum(0.8 * rough, STRONG)
        is_kept = (removed < 0.4 * rough) & (cell_means(self._is_clipped, _BLOCK) < 0.05)
        are_alike = np.abs(np.subtract.outer(brightness[is_kept], brightness[is_cleaned])) < 12
        are_alike &= np.abs(np.log(np.divide.outer(rough[is_kept], rough[is_cleaned]))) < 0.2
        return bool((are_alike.sum(axis=1) >= 3).sum() > max(_MOST_KEPT * is_cleaned.sum(), _FEWEST_BLOCKS))
