"""Measuring noise that changes every pixel a little: Gaussian, Poisson, speckle and a camera's."""

from dataclasses import replace

import numpy as np

from .._base.pixels import Array, is_in_range, level_of, to_levels
from ..estimation.noise_level import NoiseCurve, block_spectra, noise_curve, spectral_slope
from ..estimation.noise_models import Fit, best_model
from ..estimation.value_range import Stretch, black_and_white, stretch_of
from .overview import Overview
from .verdict import Diagnosis

_WHITE_SLOPE = 2.0  # white noise has 1, and the picture's own detail adds to that
_MANY_COUNTS = 16  # in darker pictures, only the blind network keeps the total intensity when it rounds


def continuous_noise(pixels: Array, overview: Overview) -> Diagnosis:
    stretch, shares = stretch_of(pixels), overview.shares
    spectra = block_spectra(stretch.apply(to_levels(pixels)) / 255)
    is_white = spectral_slope(spectra) < _WHITE_SLOPE
    uncorrelated = shares["white"] + shares["sensor"] + shares["coherent"]
    if uncorrelated < (0.25 if is_white else 0.75):
        return _correlated_noise(pixels, overview)
    curve = noise_curve(spectra)
    kinds = ("poisson",) if shares["sensor"] > 0.75 else ("gaussian", "poisson", "speckle")
    found = _from_fit(
        best_model(curve, stretch.gain == 1 and is_in_range(pixels), kinds), curve, stretch, pixels
    )
    has_few_counts = pixels.dtype.kind == "u" and pixels.mean() < _MANY_COUNTS
    if not is_white or shares["white"] < 0.25 or has_few_counts:
        return replace(found, treatment="general", confidence=min(overview.noisy, uncorrelated + 0.2))
    return replace(found, treatment="white", confidence=overview.noisy)


def _amount(grey_levels: float, pixels: Array) -> str:
    """A standard deviation in the values that the user knows from the file."""
    value = float(f"{grey_levels * level_of(pixels.dtype):.2g}")
    return f"{value:g} {'grey levels' if pixels.dtype == np.uint8 else 'in the units of the picture'}"


def _correlated_noise(pixels: Array, overview: Overview) -> Diagnosis:
    black, white = black_and_white(pixels)
    sigma = overview.rms * (white - black) / 255
    evidence = (
        f"The noise has a standard deviation of about {_amount(sigma, pixels)}. Neighbouring pixels share "
        "it, as they do in a camera's photo, or after resizing or compression."
    )
    return Diagnosis(
        "camera", sigma, evidence, correlated=True, treatment="general", confidence=overview.noisy
    )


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
