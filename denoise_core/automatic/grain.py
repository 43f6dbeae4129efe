"""Recognising grain."""

from typing import NamedTuple

import numpy as np

from .._base.pixels import Array
from ..estimation.noise_estimator import SCALES, CameraNoise
from ..estimation.noise_level import NoiseCurve, block_spectra, is_level, noise_curve
from ..estimation.noise_models import Fit, best_model
from ..estimation.value_range import Stretch
from .verdict import Diagnosis


class _Proof(NamedTuple):
    """The least that counts as noise. Good photos hold nearly as much of their own."""

    white: float  # grey levels, in flat areas
    compressed: float  # fine grain that JPEG has thinned; this and the next in specks 4 pixels wide
    smeared: float
    doubt: float  # the gauge's error beyond which it is guessing


# Texture has little colour, so in colour less is proof.
_IN_GREY, _IN_COLOUR = _Proof(4.0, 8.5, 6.5, 1.02), _Proof(2.8, 7.0, 2.0, 0.75)
_SURE, _EVEN = 0.7, 0.87  # of the gauge's doubt and evenness
_FINE, _COARSE = 1.5, 2.15  # how much stronger noise is at 4 pixels than at 1


def grain(levels: Array, clipped: bool, reading: CameraNoise | None, stretch: Stretch) -> Diagnosis:
    """`levels` are stretched already, and `reading` is the gauge's of them."""
    spectra = block_spectra(levels / 255)
    curve = noise_curve(spectra)
    overall = float(np.sqrt(np.mean(curve.deviation**2)))
    opening = (
        ""
        if stretch.gain == 1
        else f"The picture's narrow range was stretched {stretch.gain:.0f}× to look at it. "
    )

    def white() -> Diagnosis:
        return _white_grain(curve, best_model(curve, clipped), stretch, opening)

    def none(why: str) -> Diagnosis:
        return Diagnosis("none", 0.0, f"{opening}No impulses stand out, and {why}.")

    proof = _IN_COLOUR if levels.ndim == 3 else _IN_GREY
    # A dim frame may be nearly noiseless in its dark majority, and far from it where the light is.
    is_dim = curve.deviation[-1] > max(proof.white, 4 * curve.deviation[0]) and curve.brightness[-2] < 64
    is_white = (overall >= proof.white or is_dim) and is_level(spectra)
    if reading is None:
        return white() if is_white else none("the picture is too small to tell faint grain from detail")
    finest, coarse, finest_colour = reading.levels[[0, 2, SCALES]]
    is_fine = coarse < _FINE * finest
    in_every_channel = levels.ndim == 2 or finest_colour > 0.6 * finest
    is_even = reading.evenness >= (0.8 if is_white else _EVEN)
    if is_fine and is_white and is_even and in_every_channel and 0.7 * finest < overall < 1.6 * finest:
        return white()
    least = proof.compressed if is_fine else proof.smeared
    if coarse > _COARSE * finest and reading.doubt < 0.5:  # no texture is so soft and so even
        least = min(least, 3.5)
    if coarse < least:
        return none(f"the grain, about {reading.sigma:.1f} grey levels, is too faint to be worth removing")
    is_doubtful, is_soft = reading.doubt > _SURE, coarse > 2 * finest
    is_strong = is_soft and coarse > 10  # the gauge doubts how much there is, not whether
    is_guess = reading.doubt > proof.doubt + 0.3 * is_strong
    could_be_foliage = is_fine or (levels.ndim == 2 and not is_soft)
    if is_guess or (is_doubtful and could_be_foliage) or ((is_fine or is_doubtful) and not is_even):
        return none("what varies from pixel to pixel looks like the picture's own detail, which is kept")
    evidence = (
        f"{opening}The noise is about {reading.sigma:.1f} grey levels, and it is shared between "
        "neighbouring pixels or channels, as a camera's is."
    )
    return Diagnosis("camera", reading.sigma / stretch.gain, evidence, correlated=True)


def _white_grain(curve: NoiseCurve, fit: Fit, stretch: Stretch, opening: str) -> Diagnosis:
    ends = (
        f"{opening}Flat areas vary by {curve.deviation[0]:.1f} grey levels where they are darkest "
        f"and {curve.deviation[-1]:.1f} where brightest; allowing for clipping, the grain "
    )
    if fit.kind == "gaussian":
        return Diagnosis(
            "gaussian", fit.sigma / stretch.gain, ends + "is equally strong at every brightness."
        )
    if fit.kind == "speckle":
        return Diagnosis("speckle", fit.sigma, ends + "grows in proportion to brightness.")
    photons = 255 * (255 - fit.black) / fit.sigma**2 * stretch.gain
    sensor = ", as photons do on a sensor with an offset or read noise." if fit.black else "."
    return Diagnosis("poisson", photons, ends + "grows with the square root of brightness" + sensor)
