"""How Gaussian, Poisson and speckle noise depend on brightness, after clipping at black and white.

Everything is in 8-bit grey levels. `sigma` is each model's standard deviation at white.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from .._base.pixels import Array
from .noise_level import NoiseCurve

_POWERS = {"gaussian": 0.0, "poisson": 0.5, "speckle": 1.0}  # deviation ∝ brightness ** power
_BRIGHTNESS = np.linspace(0, 255, 86)
_SIGMAS = np.geomspace(0.25, 255, 280)


class Fit(NamedTuple):
    kind: str
    sigma: float
    misfit: float  # mean absolute error of the logarithm of the deviation
    black: float = 0.0  # the brightness at which there would be no noise

    def deviation(self, brightness: Array) -> Array:
        """The standard deviation before clipping."""
        share = np.maximum(brightness - self.black, 0) / (255 - self.black)
        return self.sigma * share ** _POWERS[self.kind]


def _outcomes(kind: str, sigma: float) -> tuple[Array, Array]:
    """The noisy values that each brightness can take, and their probabilities. Each brightness has a row."""
    peak = (255 / sigma) ** 2
    if kind == "poisson" and peak < 500:  # with so few photons, a Gaussian is a poor approximation
        counts = np.arange(int(peak + 8 * np.sqrt(peak)) + 8)
        means = _BRIGHTNESS[:, None] / 255 * peak
        chances = np.exp(special.xlogy(counts, means) - means - special.gammaln(counts + 1))
        values = np.broadcast_to(counts * 255 / peak, chances.shape)
    else:
        steps = np.linspace(-4.5, 4.5, 61)
        values = _BRIGHTNESS[:, None] + sigma * (_BRIGHTNESS[:, None] / 255) ** _POWERS[kind] * steps
        chances = np.broadcast_to(np.exp(-(steps**2) / 2), values.shape)
    return np.clip(values, 0, 255), chances / chances.sum(axis=1, keepdims=True)


def _moments(values: Array, chances: Array) -> tuple[Array, Array]:
    mean = (values * chances).sum(axis=1)
    return mean, np.sqrt(((values - mean[:, None]) ** 2 * chances).sum(axis=1))


def fit_model(curve: NoiseCurve, kind: str, clipped: bool = True) -> Fit:
    """The `sigma` of one model that best explains the measured curve."""
    # Near black and white the flattest blocks are the most clipped, so they get little weight.
    room = np.minimum(curve.brightness, 255 - curve.brightness) / (curve.deviation + 1)
    trust = np.clip(room / 1.5, 0.05, 1) ** 2 if clipped else None

    def misfit(sigma: float) -> float:
        if clipped:
            expected = np.interp(curve.brightness, *_moments(*_outcomes(kind, sigma)))
        else:
            expected = sigma * (np.maximum(curve.brightness, 0) / 255) ** _POWERS[kind]
        errors = np.log(np.hypot(expected, 1) / np.hypot(curve.deviation, 1))
        return float(np.average(np.abs(errors), weights=trust))

    rough = 8 * int(np.argmin([misfit(sigma) for sigma in _SIGMAS[::8]]))
    sigma = float(min(_SIGMAS[max(rough - 8, 0) : rough + 9], key=misfit))
    return Fit(kind, sigma, misfit(sigma))


def _fit_sensor(curve: NoiseCurve, clipped: bool) -> Fit | None:
    """Photons, read noise and an offset: variance = gain × (brightness − black).

    An offset raises `black` and read noise lowers it; one picture cannot tell the two apart.
    """
    usable = (255 - curve.brightness > 2 * curve.deviation) | (not clipped)
    brightness, variance = curve.brightness[usable], curve.deviation[usable] ** 2
    if len(brightness) < 5 or np.ptp(brightness) < 1 or variance.max() < 2 * variance.min():
        return None
    gain, floor = np.polyfit(brightness, variance, 1, w=1 / (variance + 0.1 * variance.mean() + 1e-6))
    if gain <= 0 or gain * 255 + floor <= 0:
        return None
    fit = Fit("poisson", float(np.sqrt(gain * 255 + floor)), 0.0, float(-floor / gain))
    errors = np.log((fit.deviation(brightness) ** 2 + 1) / (variance + 1)) / 2
    return fit._replace(misfit=float(np.abs(errors).mean()))


def best_model(curve: NoiseCurve, clipped: bool = True, kinds: tuple[str, ...] = tuple(_POWERS)) -> Fit:
    """The model that fits best. All fit a narrow range of brightness, and then the simplest is chosen."""
    fits = [fit_model(curve, kind, clipped) for kind in kinds]
    if "poisson" in kinds and (sensor := _fit_sensor(curve, clipped)):
        fits.append(sensor)
    return min(fits, key=lambda fit: fit.misfit + 0.025 * (fit.kind != "gaussian") + 0.06 * (fit.black != 0))


class Stabiliser:
    """A variance-stabilising transform: after it, the noise is equally strong at every brightness.

    For Poisson noise this is the Anscombe transform. `undo` inverts the expected value of the transform
    and not its formula, which removes the bias of the transform and of clipping.
    """

    def __init__(self, kind: str, sigma: float) -> None:
        self._kind, self._sigma = kind, max(sigma, 0.01)
        values, chances = _outcomes(kind, self._sigma)
        self._expected, self._deviations = _moments(self.apply(values), chances)

    def apply(self, levels: Array) -> Array:
        if self._kind == "gaussian":
            return levels

        def curve(x: Array | float) -> Array:
            if self._kind == "poisson":
                return np.sqrt(np.maximum(x, 0) + 3 / 8 * self._sigma**2 / 255)
            return np.log(np.maximum(x, 0) + 24)  # the offset keeps near-black from dominating

        return ((curve(levels) - curve(0)) * (255 / (curve(255) - curve(0)))).astype(np.float32)

    def deviation(self, stabilised: Array) -> float:
        """The noise level after the transform. It is a high quantile, because clipping lowers it."""
        return float(np.quantile(np.interp(stabilised[::4, ::4], self._expected, self._deviations), 0.7))

    def undo(self, stabilised: Array) -> Array:
        return np.interp(stabilised, self._expected, _BRIGHTNESS).astype(np.float32)
