"""Measuring noise that changes every pixel a little: Gaussian, Poisson, speckle and a camera's."""

from dataclasses import replace

import numpy as np

from .._base.pixels import Array, is_in_range, level_of, to_levels, white_of
from ..estimation.noise_level import NoiseCurve, block_spectra, noise_curve, spectral_slope
from ..estimation.noise_models import Fit, best_model, fit_model
from ..estimation.noise_profiles import measure_profile
from ..estimation.value_range import Stretch, black_and_white, rounding_moves_the_mean, stretch_of
from .overview import Overview
from .verdict import FAINT, Diagnosis

_WHITE_SLOPE = 2.0  # white noise has 1, and the picture's own detail adds to that
_SMOOTH_SLOPE = 8.0  # a sensor's noise is below this until the camera has smoothed it
_WIDE_RANGE = 1.7  # growth can be measured if the brightest areas are this much brighter than the darkest


def continuous_noise(pixels: Array, overview: Overview, is_counted: bool) -> Diagnosis:
    """`is_counted` says that the values are counts of a few photons."""
    found = _measured(pixels, overview, is_counted)
    # A dark photo has small values too, but its noise is clipped at black, so its mean is too high.
    is_photo = found.correlated and pixels.dtype == np.uint8
    if is_counted or (not is_photo and rounding_moves_the_mean(pixels)):
        return replace(found, has_few_counts=True)
    return found


def _measured(pixels: Array, overview: Overview, is_counted: bool) -> Diagnosis:
    stretch, shares = stretch_of(pixels), overview.shares
    spectra = block_spectra(stretch.apply(to_levels(pixels)) / 255)
    slope = spectral_slope(spectra)
    is_white = slope < _WHITE_SLOPE
    uncorrelated = shares["white"] + shares["sensor"] + shares["coherent"]
    if uncorrelated < (0.25 if is_white else 0.75) and not is_counted:
        return _correlated_noise(pixels, overview, slope)
    curve = noise_curve(spectra)
    kinds = ("poisson",) if shares["sensor"] > 0.75 or is_counted else ("gaussian", "poisson", "speckle")
    is_clipped = stretch.gain == 1 and is_in_range(pixels)
    fit = best_model(curve, is_clipped, kinds)
    # Small bright objects on an even background, such as stars, look like noise that grows with brightness.
    if curve.brightness[-1] < _WIDE_RANGE * curve.brightness[0] and fit.kind != "gaussian":
        fit = fit_model(curve, "gaussian", is_clipped)
    return _from_fit(fit, curve, stretch, pixels)


def _amount(grey_levels: float, pixels: Array) -> str:
    """A standard deviation in the picture's own values."""
    value = float(f"{grey_levels * level_of(pixels.dtype):.2g}")
    unit = "grey levels" if pixels.dtype == np.uint8 else f"on a scale from 0 to {white_of(pixels.dtype):g}"
    return f"{value:g} {unit}"


def _correlated_noise(pixels: Array, overview: Overview, slope: float) -> Diagnosis:
    """Noise that neighbouring pixels share."""
    is_smoothed = overview.shares["camera"] > 0.25 and slope > _SMOOTH_SLOPE
    if is_smoothed or overview.rms < FAINT or not overview.is_noisy:
        sigma, profile = measure_profile(pixels, "camera")
    else:
        black, white = black_and_white(pixels)
        sigma, profile = overview.rms * (white - black) / 255, None
    evidence = (
        f"The noise has a standard deviation of about {_amount(sigma, pixels)}. Neighbouring pixels share "
        "it, as they do in a camera's photo, or after resizing or compression."
    )
    return Diagnosis("camera", sigma, evidence, correlated=True, profile=profile, is_smoothed=is_smoothed)


def _from_fit(fit: Fit, curve: NoiseCurve, stretch: Stretch, pixels: Array) -> Diagnosis:
    """The sentences describe the fitted model, so that they agree with the level."""
    if fit.kind == "gaussian":
        sigma = fit.sigma / stretch.gain
        evidence = f"One standard deviation fits the noise at every brightness: {_amount(sigma, pixels)}."
        return Diagnosis("gaussian", sigma, evidence)
    brightest = _amount(float(fit.deviation(curve.brightness[-1])) / stretch.gain, pixels)
    measured = f" In the brightest areas, its standard deviation is about {brightest}."
    if fit.kind == "speckle":
        return Diagnosis("speckle", fit.sigma, "The noise grows in proportion to the brightness." + measured)
    photons = 255 * (255 - fit.black) / fit.sigma**2 * stretch.gain
    evidence = "The noise grows with the square root of the brightness, as photon noise does."
    return Diagnosis("poisson", photons, evidence + measured)
