"""Recognising impulses. Each function takes float32 grey levels, and gives None if it finds none."""

from dataclasses import replace

import numpy as np

from .._base.pixels import Array, planes_of
from .._fast.pool import in_parallel
from .._fast.thin_plate import smooth_fill
from ..estimation.impulse_density import (
    SLACK,
    Outliers,
    Rate,
    is_blank_page,
    outliers_in_flat_areas,
    salt_rate,
)
from ..estimation.impulse_detection import find_extreme_impulses
from ..estimation.noise_estimator import SMALLEST_SIDE, CameraNoise, estimate_camera_noise
from ..estimation.noise_level import NoiseCurve, block_spectra, is_level, noise_curve
from ..estimation.noise_models import fit_model
from .verdict import Diagnosis

_VISIBLE_GRAIN = 4.0  # grey levels; less is lost among what rebuilding the impulses costs
_FEWEST_OUTLIERS = 0.015  # stars and glints make fewer
_FEWEST_IMPULSES = 2e-4
_JPEG_THRESHOLD = 50.0
_LUMA = np.array([0.299, 0.587, 0.114], np.float32)


def impulses(levels: Array, reading: CameraNoise | None) -> Diagnosis | None:
    """`reading` is the gauge's, if the picture may have been a JPEG. Counts overrule it."""
    exact, compressed = _salt_and_pepper(levels), _compressed_impulses(levels, reading)
    if exact:  # JPEG leaves some impulses exactly black or white, but far from all
        is_compressed = compressed and not compressed.params and compressed.level > 1.25 * exact.level
        return compressed if is_compressed else exact
    outliers = outliers_in_flat_areas(levels if levels.ndim == 2 else levels[..., 1])
    if compressed and outliers.at_ends > 0.25:
        return compressed
    return _random_impulses(levels, outliers) or compressed


def _overall_rate(rates: list[Rate]) -> Rate:
    shares, nears, certain = zip(*rates, strict=True)
    return Rate(float(np.median(shares)), float(min(nears)), any(certain))


def _kind_of(salt: float, pepper: float) -> str:
    return "salt" if pepper < 0.05 * salt else "pepper" if salt < 0.05 * pepper else "salt_pepper"


def _salt_and_pepper(levels: Array) -> Diagnosis | None:
    rates = in_parallel(
        salt_rate, (plane.copy() for side in (levels, 255 - levels) for plane in planes_of(side))
    )
    salt, pepper = _overall_rate(rates[: len(rates) // 2]), _overall_rate(rates[len(rates) // 2 :])
    extreme = (levels <= SLACK) | (levels >= 255 - SLACK)
    if is_blank_page(salt, pepper, extreme):
        salt, pepper = (rate if rate.share < 0.5 else Rate(0, 0, False) for rate in (salt, pepper))
    if not (salt.certain or pepper.certain):
        return None
    sigma = _grain_between(levels, find_extreme_impulses(levels))
    # Grain's tail beyond white holds about σ/20 times as much as the 8 levels just below it.
    white, black = (
        max(rate.share - rate.near * (sigma / 20 if rate.certain else 3), 0) for rate in (salt, pepper)
    )
    if white + black < _FEWEST_IMPULSES:
        return None
    if sigma and salt.certain != pepper.certain:  # clipped grain hides the one colour
        white = black = (white + black) / 2
    evidence = (
        f"{white:.1%} of the pixels in dark surroundings are pure white, "
        f"and {black:.1%} of those in bright surroundings are pure black"
    )
    if sigma:
        evidence += f"; the pixels between them vary by {sigma:.1f} grey levels even in flat areas."
        return Diagnosis("mixed", white + black, evidence, {"sigma": sigma})
    kind = _kind_of(white, black)
    params = {"salt_fraction": white / (white + black)} if kind == "salt_pepper" else {}
    return Diagnosis(kind, white + black, evidence + ".", params)


def _grain_between(levels: Array, gaps: Array) -> float:
    """The grain of the pixels that are no impulses, or 0 if there is none to see.

    Filling the gaps smooths grain, by as much as it smooths a trial grain with the same gaps.
    """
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
    if sigma < _VISIBLE_GRAIN * (1 + gaps.mean()) or not is_level(spectra, trial_spectra):
        return 0.0
    # Fine texture can be level too, but the gauge does not take it for noise.
    return (
        0.0
        if min(levels.shape[:2]) >= SMALLEST_SIDE and estimate_camera_noise(filled).sigma < sigma / 2
        else sigma
    )


def _random_impulses(levels: Array, found: Outliers) -> Diagnosis | None:
    if found.density < _FEWEST_OUTLIERS or not found.stand_apart:
        return None
    evidence = (
        f"{found.share:.1%} of the pixels in flat areas stand far from neighbours that agree with each other"
    )
    if found.near_white + found.near_black < 0.9:
        return Diagnosis("random_impulse", min(found.density, 1.0), evidence + ", at all kinds of values.")
    return _after_jpeg(levels, evidence + "; they are nearly black or white, as impulses are after JPEG.")


def _compressed_impulses(levels: Array, reading: CameraNoise | None) -> Diagnosis | None:
    # Dithering looks like specks too, but has a few values where JPEG's ripples have them all.
    if reading is None or reading.impulses < 0.5 or len(np.unique(levels[::2, ::2].round())) < 64:
        return None
    evidence = (
        f"{reading.impulses:.0%} of the picture shows specks with ripples around them, "
        "as salt and pepper does after JPEG compression."
    )
    found = _after_jpeg(levels, evidence)
    # An impulse in one channel is far from black or white once JPEG has averaged colours, so
    # those cannot be counted. Their density follows from the variance that they add.
    a_pixel = float(np.mean(levels**2 + (255 - levels) ** 2) / 2)
    density = float(reading.levels[:2] ** 2 @ [0.75, 0.25]) / 3 / a_pixel
    if levels.ndim == 2 or found.level > density / 2:
        return found
    return replace(
        found, kind="salt_pepper", level=density / float(_LUMA @ _LUMA), params={"per_channel": True}
    )


def _after_jpeg(levels: Array, evidence: str) -> Diagnosis:
    grey = levels if levels.ndim == 2 else np.einsum("hwc,c->hw", levels, _LUMA)
    white, black = (salt_rate(plane, _JPEG_THRESHOLD).share for plane in (grey, 255 - grey))
    return Diagnosis(_kind_of(white, black), float(white + black), evidence, threshold=_JPEG_THRESHOLD)
