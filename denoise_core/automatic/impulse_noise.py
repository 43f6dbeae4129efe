"""Counting impulses: salt and pepper, also over Gaussian noise or after JPEG, and random values."""

from dataclasses import replace

import numpy as np

from .._base.pixels import Array, is_in_range, middle_of, planes_of, to_gray, to_levels
from .._fast.pool import in_parallel
from .._fast.thin_plate import smooth_fill
from ..estimation.impulse_density import (
    SLACK,
    Rate,
    is_black_and_white,
    outliers_in_flat_areas,
    salt_rate,
)
from ..estimation.impulse_detection import find_extreme_impulses
from ..estimation.noise_estimator import SMALLEST_SIDE, estimate_camera_noise
from ..estimation.noise_level import NoiseCurve, block_spectra, noise_curve, spectral_slope
from ..estimation.noise_models import fit_model
from ..estimation.value_range import own_white
from .overview import Overview
from .verdict import Diagnosis

_VISIBLE_GRAIN = 4.0  # grey levels; fainter noise is smaller than the error of inpainting
_GRAIN_SIDE = 256
_SOME = 0.15  # the least share of the classifier's votes that supports a count
_FEWEST_IMPULSES, _DENSE = 1e-4, 0.2
_RIPPLED = 2e-4  # the least share of nearly black or white pixels that shows compression
_JPEG_VOTES = 0.35  # impulses that were only resized get fewer than half as many
_JPEG_THRESHOLD = 50.0
_KEPT_BY_JPEG = 0.7  # about this share of the variance of impulses in single channels survives


def impulse_noise(pixels: Array, overview: Overview) -> Diagnosis | None:
    """The impulses in a picture, if it has any.

    Counting finds even a few, but it also counts stars, lettering and clipped noise. So the classifier
    must agree.
    """
    # Very dense impulses can look like white noise to the classifier.
    could_be_dense = overview.shares["white"] > 0.5
    if overview.noisy < _SOME or not (overview.impulses > _SOME or could_be_dense) or not is_in_range(pixels):
        return None
    white, shares = own_white(pixels), overview.shares
    levels = np.minimum(to_levels(pixels) * np.float32(255 / white), 255)
    fewest = _FEWEST_IMPULSES if overview.impulses > _SOME else _DENSE
    is_rippled = overview.is_noisy and overview.impulses > 0.5 and _has_inexact_impulses(levels, overview)
    is_altered = is_rippled or (
        overview.is_noisy and shares["jpeg_impulses"] + shares["resized_impulses"] > 0.75
    )
    # Few cells hold a sparse impulse, so it gets few votes. The blind network must then confirm it.
    is_expected = shares["salt_pepper"] > (0.5 if overview.is_obvious else 0.25)
    found = None if is_altered else _salt_and_pepper(levels, fewest, is_expected)
    if found is None and overview.is_noisy and overview.impulses > 0.5 and not is_black_and_white(levels):
        is_jpeg = shares["jpeg_impulses"] > _JPEG_VOTES or (is_rippled and shares["resized_impulses"] < _SOME)
        found = _inexact_impulses(levels, overview, is_jpeg)
    if found is None:
        return None
    params = {name: value * white / 255 if name == "sigma" else value for name, value in found.params.items()}
    return replace(found, params=params, white=white)


def with_rough_count(found: Diagnosis, share: float) -> Diagnosis:
    """For specks among fine detail, such as thin strokes, which was counted with them."""
    evidence = f"At least {_percent(share)} of the pixels are specks. Fine detail hides their exact count."
    return replace(found, kind="salt_pepper", level=share, evidence=evidence, params={})


def _has_inexact_impulses(levels: Array, overview: Overview) -> bool:
    """Whether many impulses are only nearly black or white. Mild JPEG compression leaves no other trace."""
    are_inexact = []
    for side in (levels, 255 - levels):
        exact, near = np.array(in_parallel(_exact_and_near, planes_of(side))).T
        if near.max() > _RIPPLED:
            # JPEG tints an impulse like its surroundings, so it can stay exact in some channels.
            in_all, in_one = (near > 1.25 * exact + _RIPPLED).all(), (near > 4 * exact + _RIPPLED).any()
            are_inexact.append(bool(in_all or in_one))
    # The scene's own black or white can disturb one of the two colours. Then the classifier decides.
    return any(are_inexact) and (all(are_inexact) or overview.shares["jpeg_impulses"] > _SOME)


def _exact_and_near(plane: Array) -> list[float]:
    return [salt_rate(plane.copy(), threshold).share for threshold in (0, 20)]


def _overall_rate(rates: list[Rate]) -> Rate:
    shares, nears, certain = zip(*rates, strict=True)
    return Rate(float(np.median(shares)), float(min(nears)), any(certain))


def _kind_of(salt: float, pepper: float) -> str:
    return "salt" if pepper < 0.05 * salt else "pepper" if salt < 0.05 * pepper else "salt_pepper"


def _salt_and_pepper(levels: Array, fewest: float, is_expected: bool) -> Diagnosis | None:
    """Unless the classifier expects impulses, there must be more of them than chance could give."""
    extreme = (levels <= SLACK) | (levels >= 255 - SLACK)
    if extreme.mean() < fewest:
        return None
    rates = in_parallel(
        salt_rate, (plane.copy() for side in (levels, 255 - levels) for plane in planes_of(side))
    )
    salt, pepper = _overall_rate(rates[: len(rates) // 2]), _overall_rate(rates[len(rates) // 2 :])
    if is_black_and_white(levels):  # a higher rate comes from thin strokes or a code, and not from noise
        salt, pepper = (rate if rate.share < _DENSE else Rate(0, 0, False) for rate in (salt, pepper))
    if not (salt.certain or pepper.certain):
        if not is_expected:
            return None
        salt, pepper = salt._replace(certain=True), pepper._replace(certain=True)
    sigma = _grain_between(middle_of(levels, _GRAIN_SIDE))
    # Gaussian noise is clipped to white about σ/20 times as often as it lands in the 8 levels below white.
    white, black = (
        max(rate.share - rate.near * (sigma / 20 if rate.certain else 3), 0) for rate in (salt, pepper)
    )
    if white + black < fewest:
        return None
    if sigma and salt.certain != pepper.certain:  # clipped noise hides one of the two colours
        white = black = (white + black) / 2
    kind = _kind_of(white, black)
    counted = {
        "salt": f"{_percent(white)} of the pixels in dark surroundings are pure white",
        "pepper": f"{_percent(black)} of the pixels in bright surroundings are pure black",
    }
    evidence = ", and ".join(text for name, text in counted.items() if name in kind) + "."
    if sigma:
        evidence += (
            f" The other pixels have noise too, with a standard deviation of {sigma / 255:.1%} of white."
        )
        return Diagnosis("mixed", white + black, evidence, {"sigma": sigma})
    params = {"salt_fraction": white / (white + black)} if kind == "salt_pepper" else {}
    return Diagnosis(kind, white + black, evidence, params)


def _percent(share: float) -> str:
    return f"{share:.1%}" if share >= 0.001 else f"{100 * share:.1g}%"


def _grain_between(levels: Array) -> float:
    """The standard deviation of the noise between the impulses, or 0 if there is none to see.

    Filling the gaps smooths that noise. A trial with known noise and the same gaps shows by how much.
    """
    gaps = find_extreme_impulses(levels, is_quick=True)
    if gaps.mean() > 0.75:
        return 0.0  # too few pixels are left to tell grain from detail
    trial = 128 + 10 * np.random.default_rng(0).standard_normal(levels.shape, np.float32)
    filled = smooth_fill(levels, gaps, 20)
    spectra, trial_spectra = (block_spectra(each / 255) for each in (filled, smooth_fill(trial, gaps, 20)))
    curve = noise_curve(spectra)
    # Areas clipped to black or white hold more gaps than the rest; the median ignores them.
    curve = NoiseCurve(
        curve.brightness, curve.deviation * 10 / np.median(noise_curve(trial_spectra).deviation)
    )
    sigma = fit_model(curve, "gaussian").sigma
    if sigma < _VISIBLE_GRAIN * (1 + gaps.mean()) or spectral_slope(spectra) > 2.6 * spectral_slope(
        trial_spectra
    ):
        return 0.0
    # Fine texture can have a flat spectrum too, but the noise estimator does not take it for noise.
    return (
        0.0
        if min(levels.shape[:2]) >= SMALLEST_SIDE and estimate_camera_noise(filled).sigma < sigma / 2
        else sigma
    )


def _inexact_impulses(levels: Array, overview: Overview, is_jpeg: bool) -> Diagnosis:
    """Impulses that are not pure black and white."""
    outliers = outliers_in_flat_areas(levels if levels.ndim == 2 else levels[..., 1])
    shares = overview.shares
    # After JPEG, grey impulses stay near black and white. Those in single channels take any value.
    could_be_jpeg = levels.ndim == 3 or outliers.at_ends > 0.25
    is_altered = shares["resized_impulses"] + could_be_jpeg * shares["jpeg_impulses"] > 0.5
    if outliers.stand_apart and outliers.near_extremes < 0.9 and not is_altered:
        evidence = (
            f"{_percent(outliers.share)} of the pixels in flat areas are far from their neighbours, "
            "and have all kinds of values."
        )
        return Diagnosis("random_impulse", min(outliers.density, 1.0), evidence)
    found = _blurred_impulses(levels, overview)
    if is_jpeg:
        evidence = (
            "The picture has specks with ripples around them, as salt and pepper has after JPEG compression."
        )
        return replace(found, evidence=evidence, threshold=_JPEG_THRESHOLD)
    evidence = (
        "The picture has specks that are blurred, as salt and pepper is after resizing or compression. "
        "Their density is only a rough estimate."
    )
    return replace(found, evidence=evidence, is_smoothed=True)


def _blurred_impulses(levels: Array, overview: Overview) -> Diagnosis:
    grey = to_gray(levels)
    white, black = (salt_rate(plane, _JPEG_THRESHOLD).share for plane in (grey, 255 - grey))
    # Impulses that were averaged with other pixels or channels are far from black and white, and cannot be
    # counted. Their density follows from the variance that they add.
    density = min(overview.rms**2 / float(np.mean(levels**2 + (255 - levels) ** 2) / 2), 1.0)
    if white + black > density / 2:
        return Diagnosis(_kind_of(white, black), float(white + black), "")
    if levels.ndim == 3 and overview.shares["jpeg_impulses"] > _JPEG_VOTES:
        return Diagnosis("salt_pepper", min(density / _KEPT_BY_JPEG, 1.0), "", {"per_channel": True})
    return Diagnosis("salt_pepper", density, "")
