"""Naming the noise in a picture that has no clean copy.

A small network says whether the picture has noise, where, and whether it is impulses. Measurements in
that area then give the kind and the level. A specialised filter is chosen only if they confirm its
assumptions. Everything else goes to the blind network. Waves and stripes are looked for apart from that.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .._base.pixels import Array, check_black, check_picture, excerpt, in_any_channel, middle_of, unclipped
from .._fast.pool import in_parallel
from ..estimation.impulse_density import is_black_and_white
from ..estimation.value_range import black_and_white, is_few_photons
from ..filters import chain
from ..filters._networks.blind import LIMITS, in_tiles, stretched
from .continuous_noise import continuous_noise
from .impulse_noise import impulse_noise, with_rough_count
from .overview import Overview, overview_of
from .periodic_noise import periodic_noise
from .stripe_noise import stripe_noise
from .verdict import Diagnosis

_SMALLEST_SIDE = 16
_GRAPHICS = 0.03  # the share of the picture from which margins and lettering need care
_SPECK = 32  # grey levels
_FEWEST_SPECKS, _LEAST_INK = 5e-5, 0.05  # shares of the pixels
_CONFIRMED = 0.2  # the share of the counted impulses that the blind network sees, if the count is right
_MIXED_VOTES = 0.25  # the classifier's share for impulses over grain
_ROUNDING = 0.5  # grey levels; a smaller change is mostly rounded away
_CHECKED_SIDE = 256  # checking the whole picture would take as long as cleaning it
_PATTERN_SIDE = 1024  # patterns, and the noise under them, are judged in the middle of a larger picture
_UNSURE = " This diagnosis is uncertain."


def diagnose(image: Array, *, visible: Array | None = None) -> Diagnosis:
    """Name the noise in a picture and measure its level. A large picture is judged by an excerpt.

    Parameters
    ----------
    image : array
        (H, W) or (H, W, 3), of uint8, uint16, or float with black 0 and white 1.
    visible : (H, W) array of bool, optional
        False where the picture is transparent or has no data. Those parts are ignored.

    Returns
    -------
    Diagnosis

    Examples
    --------
    >>> found = dc.diagnose(dc.noises.salt_pepper(dc.sample("camera"), density=0.2))
    >>> found.kind, round(found.level, 1)
    ('salt_pepper', 0.2)
    """
    whole = check_black(check_picture(image))
    if visible is not None and np.shape(visible) != whole.shape[:2]:
        raise ValueError(f"visible has shape {np.shape(visible)}; the picture needs {whole.shape[:2]}.")
    if min(whole.shape[:2]) < _SMALLEST_SIDE:
        evidence = f"With a side under {_SMALLEST_SIDE} pixels, noise cannot be told from detail."
        return Diagnosis("none", 0.0, evidence, treatment="none", confidence=0.0)
    mask = None if visible is None else np.asarray(visible, bool)
    tasks: list[Callable[[], Any]] = [
        partial(_random_noise, excerpt(whole), None if mask is None else excerpt(mask)),
        partial(_pattern, whole),
    ]
    found, pattern = in_parallel(lambda task: task(), tasks)
    if pattern:
        rest = _random_noise(
            _without(pattern, whole), None if mask is None else middle_of(mask, _PATTERN_SIDE)
        )
        more = "" if rest.kind == "none" else f" There is other noise too. {rest.evidence}"
        return replace(pattern, evidence=pattern.evidence + more, rest=rest)
    return found if found.is_sure else replace(found, evidence=found.evidence + _UNSURE)


def _pattern(image: Array) -> Diagnosis | None:
    """A narrow range, such as a thermal camera's, is judged after a stretch."""
    middle = _without_margins(middle_of(image, _PATTERN_SIDE))
    black, white = black_and_white(middle)
    if (black, white) == (0, 255):
        return _waves_and_stripes(middle)
    if not (found := _waves_and_stripes((stretched(middle, black, white) / 255).clip(0, 1))):
        return None
    evidence = f"{found.evidence} That is after stretching the contrast."
    return replace(found, level=found.level * (white - black) / 255, evidence=evidence)


def _without_margins(image: Array) -> Array:
    """A pure black or white margin shows no pattern, and the filters leave it alone."""
    rows, cols = (np.flatnonzero(in_any_channel(unclipped(image)).any(axis=axis)) for axis in (1, 0))
    return image[rows[0] : rows[-1] + 1, cols[0] : cols[-1] + 1] if len(rows) else image


def _waves_and_stripes(image: Array) -> Diagnosis | None:
    """Waves come first, since one that runs along the rows would pass for offsets."""
    if not (waves := periodic_noise(image)):
        return stripe_noise(image)
    if not (stripes := stripe_noise(_without(waves, image))):
        return waves
    return replace(
        waves, evidence=f"{waves.evidence} {stripes.evidence}", pattern=waves.pattern + stripes.pattern
    )


def _without(pattern: Diagnosis, image: Array) -> Array:
    return chain(middle_of(image, _PATTERN_SIDE), pattern.pattern)


def _random_noise(pixels: Array, visible: Array | None) -> Diagnosis:
    levels = stretched(pixels, *black_and_white(pixels)).clip(*LIMITS)
    overview = overview_of(levels, visible)
    is_counted = is_few_photons(pixels[overview.area])
    found = None if is_counted else impulse_noise(pixels[overview.area], overview)
    if found and not (found := _confirmed(found, levels, overview)):
        overview = overview.without_impulses()
    if found is None and (not overview.is_noisy or is_black_and_white(levels)):
        return _no_noise(overview, is_black_and_white(levels))
    found = found or continuous_noise(pixels[overview.area], overview, is_counted)
    # Noise that grows with the brightness leaves black areas without noise. They are part of the photo.
    explained = overview.black if found.kind in ("poisson", "speckle") else 0
    has_graphics = overview.graphics - explained > _GRAPHICS
    # Dense small print can look like a camera's noise. Here too, the blind network must agree.
    is_doubtful = has_graphics and found.correlated and not overview.is_obvious
    if is_doubtful and not _network_sees_noise(excerpt(levels[overview.area], _CHECKED_SIDE)):
        return _no_noise(overview, False)
    # A specialised filter treats the whole picture alike. Only inpainting can leave a part alone.
    if has_graphics and found.treatment != "impulses":
        found = replace(found, treatment="general")
    return replace(found, rms=found.rms or overview.rms, has_graphics=has_graphics)


def _network_changes(levels: Array) -> Iterator[Array]:
    """What the blind network would add to each tile of the picture."""
    return (prediction.change[tile.inner] for tile, prediction in in_tiles(levels))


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
    return found.treatment != "impulses" and has_grain and _is_nearly_empty(levels)


def _is_nearly_empty(levels: Array) -> bool:
    return bool(np.mean(np.abs(levels - np.median(levels[::4, ::4])) > _SPECK) < _LEAST_INK)


def _specks_seen(levels: Array, enough: float) -> int:
    """How many values the blind network would change greatly. It stops once it has seen `enough`."""
    seen = 0
    for change in _network_changes(levels):
        if (seen := seen + int(np.count_nonzero(np.abs(change) > _SPECK))) > enough:
            break
    return seen


def _network_sees_noise(levels: Array) -> bool:
    return any(np.mean(change**2) > _ROUNDING**2 for change in _network_changes(levels))


def _no_noise(overview: Overview, is_two_tone: bool) -> Diagnosis:
    if overview.graphics > 0.5 or is_two_tone:
        evidence = "The picture looks like text or a drawing, and has no noise."
    else:
        evidence = "What varies from pixel to pixel looks like the picture's own detail, or is very faint."
    confidence = min(1.3 - overview.noisy, 1.0)
    return Diagnosis("none", 0.0, evidence, treatment="none", confidence=confidence)
