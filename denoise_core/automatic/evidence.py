"""Everything that is measured in a picture before any treatment is tried."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._base.pixels import Array, to_levels
from ..estimation.value_range import black_and_white, is_few_photons
from ..filters._networks.blind import LIMITS, in_tiles, stretched
from .continuous_noise import continuous_noise
from .impulse_noise import impulse_noise, with_rough_count
from .overview import Overview, overview_of
from .treatments import worth_trying
from .verdict import Diagnosis

_GRAPHICS = 0.03  # the share of the picture from which margins and lettering need care
_FEW_COLOURS, _FEW_GREYS = 64, 16
_SPECK = 32  # grey levels
_FEWEST_SPECKS, _LEAST_INK = 5e-5, 0.05  # shares of the pixels
_CONFIRMED = 0.2  # the share of the counted impulses that the blind network sees, if the count is right
_MIXED_VOTES = 0.25  # the classifier's share for impulses over grain


class Evidence(NamedTuple):
    pixels: Array
    black_and_white: tuple[float, float]  # in grey levels
    overview: Overview
    is_counted: bool  # the values are counts of a few photons
    has_few_colours: bool
    is_false_colour: bool
    impulses: Diagnosis | None

    @property
    def is_drawing(self) -> bool:
        """Grain would have given it many colours, unless it was rounded coarsely, as a few photons are."""
        if not self.has_few_colours:
            return False
        steps = np.diff(np.unique(to_levels(self.pixels)))
        if len(steps) < 2:
            return True
        is_coarse = np.mean(np.abs(steps - np.median(steps)) <= 1) > 0.75 and self.overview.noisy > 0.9
        return not (is_coarse or self.overview.is_obvious)

    def grain(self) -> Diagnosis:
        """What the noise is, supposing that there is some and that it is no impulses."""
        area = self.overview.area if self.overview.is_noisy else self.overview.noisiest()
        found = continuous_noise(self.pixels[area], self.overview, self.is_counted)
        # The classifier finds noise in up to 0.9 of a clean photo, and by chance in more of a small one.
        chance = 0 if self.overview.is_obvious else 24 / self.overview.cells.size
        confidence = max(self.overview.noisy - chance, 0) ** 2
        return replace(_in_its_surroundings(found, self.overview), confidence=confidence)


def evidence_in(pixels: Array, visible: Array | None, is_false_colour: bool) -> Evidence:
    ends = black_and_white(pixels)
    levels = stretched(pixels, *ends).clip(*LIMITS)
    overview = overview_of(levels, visible)
    is_counted = is_few_photons(pixels[overview.area])
    found = None if is_counted else impulse_noise(pixels[overview.area], overview)
    if found and not (found := _confirmed(found, levels, overview)):
        overview = overview.without_impulses()
    impulses = found and _in_its_surroundings(found, overview)
    has_few_colours = not is_counted and _has_few_colours(levels)
    return Evidence(pixels, ends, overview, is_counted, has_few_colours, is_false_colour, impulses)


def _in_its_surroundings(found: Diagnosis, overview: Overview) -> Diagnosis:
    # Noise that grows with the brightness leaves black areas without noise. They are part of the photo.
    explained = overview.black if found.kind in ("poisson", "speckle") else 0
    has_clean_parts = overview.graphics - explained > _GRAPHICS or not (
        overview.is_noisy or found.family == "impulse"
    )
    return replace(found, rms=overview.rms, has_graphics=has_clean_parts)


def _has_few_colours(levels: Array) -> bool:
    """And those far apart: dim data has few values too."""
    weights = np.sqrt([1, 2, 3])[: levels[0, 0].size]  # irrational, so each colour gets its own number
    most = _FEW_GREYS if levels.ndim == 2 else _FEW_COLOURS
    rows = (levels[:: len(levels) // 8], levels)  # a few rows settle it for a photo
    return all(len(np.unique(np.atleast_3d(each) @ weights)) <= most for each in rows) and bool(
        np.ptp(levels) > 127
    )


def _confirmed(found: Diagnosis, levels: Array, overview: Overview) -> Diagnosis | None:
    """The diagnosis of impulses, unless they are the scene's own stars, dots or commas."""
    if _are_stars(found, levels, overview):
        return None
    if overview.is_obvious:
        return found
    # The blind network knows text, so it must see specks too.
    fewest = _FEWEST_SPECKS * levels.size
    enough = max(_CONFIRMED * found.level * levels[overview.area].size, fewest)
    if (seen := _specks_seen(levels, enough)) > enough:
        return found
    # In print, thin strokes are counted with the specks. The few that the network sees are still noise.
    is_print = overview.graphics > 0.5 or not _is_nearly_empty(levels)
    return with_rough_count(found, seen / levels.size) if is_print and seen > fewest else None


def _are_stars(found: Diagnosis, levels: Array, overview: Overview) -> bool:
    """Whether the specks have any brightness, and lie among grain on an empty background."""
    has_grain = overview.shares["mixed"] > _MIXED_VOTES
    return worth_trying(found) != ("impulses",) and has_grain and _is_nearly_empty(levels)


def _is_nearly_empty(levels: Array) -> bool:
    return bool(np.mean(np.abs(levels - np.median(levels[::4, ::4])) > _SPECK) < _LEAST_INK)


def _specks_seen(levels: Array, enough: float) -> int:
    """How many values the blind network would change greatly. It stops once it has seen `enough`."""
    seen = 0
    for tile, prediction in in_tiles(levels):
        if (seen := seen + int(np.count_nonzero(np.abs(prediction.change[tile.inner]) > _SPECK))) > enough:
            break
    return seen
