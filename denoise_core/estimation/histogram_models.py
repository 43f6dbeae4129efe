"""Fitting noise models to a histogram by maximum likelihood. Values are in 8-bit grey levels."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import special

from .._base.parameters import Params, tidy
from .._base.pixels import Array

Distribution = Callable[[Array], Array]  # cumulative, for mean 0 and standard deviation 1

_STRAYS = 1e-3  # the share of values that may lie anywhere, so that a few do not decide
_SHAPES = (2, 3, 4, 5, 6, 7, 8, 10, 13, 17, 25, 40)  # Erlang's; 1 is the exponential model
_GRAIN = 5  # grey levels; from this σ, impulses lie on other noise
_RAYLEIGH_MEAN, _RAYLEIGH_SIGMA = np.sqrt(np.pi) / 2, np.sqrt(1 - np.pi / 4)  # for a = 0 and b = 1


class ModelFit(NamedTuple):
    """One model, fitted to a histogram."""

    name: str  # a key of NOISES
    params: Params  # for `add_noise`
    shares: Array  # of the values, that it expects in each bin
    bic: float  # lower is better
    overlap: float  # of `shares` with the histogram, from 0 to 1


class Histogram:
    def __init__(self, values: Array) -> None:
        """A bin holds a whole number of the steps between values, or the histogram would be a comb."""
        self.values, lowest, highest = values, values.min(), values.max()
        self.step, anchor = _lattice(values[(values != 0) & (values != 255)])
        start = anchor + self.step * (np.floor((lowest - anchor) / self.step + 0.5) - 0.5)
        self.width = self.step * np.ceil((highest - start) / self.step / 256)
        self.is_black, self.is_white = lowest == 0, highest == 255
        self.counts = np.bincount(((values.ravel() - start) // self.width).astype(int))
        self.edges = start + self.width * np.arange(len(self.counts) + 1)

    def shares(self, distribution: Distribution, mean: float, sigma: float) -> Array:
        """Whatever lies beyond black or white was clipped into the first or last bin."""
        below = distribution((self.edges - mean) / sigma)
        below[0], below[-1] = below[0] * (not self.is_black), 1 if self.is_white else below[-1]
        return np.diff(below)

    def cost(self, shares: Array) -> float:
        """Minus twice the log-likelihood."""
        return float(-2 * self.counts @ np.log((1 - _STRAYS) * shares.clip(0) + _STRAYS / len(shares)))

    def result(self, name: str, params: Params, shares: Array, free: int) -> ModelFit:
        bic, seen = self.cost(shares) + free * np.log(self.values.size), self.counts / self.values.size
        return ModelFit(name, params, shares, float(bic), float(np.minimum(shares, seen).sum()))


def _lattice(values: Array) -> tuple[float, float]:
    """The step between the values that occur, and one of them. After a contrast stretch it has a fraction."""
    distinct, counts = np.unique(values, return_counts=True)
    if len(distinct) < 3:
        return 1.0, 0.0
    frequent = np.flatnonzero(counts >= 8)  # between these, no value is missing by chance
    if len(frequent) >= 4 and len(frequent) > 0.8 * (np.ptp(frequent) + 1):
        ranks = np.arange(frequent[0], frequent[-1] + 1)
        line = np.polyfit(ranks, distinct[ranks], 1)
        if np.abs(np.polyval(line, ranks) - distinct[ranks]).max() < line[0] / 2:
            return float(line[0]), float(line[1])
    return float(np.diff(distinct).min()), float(distinct[0])


def _erlang(shape: float, z: Array) -> Array:
    return special.gammainc(shape, np.maximum(shape + z * np.sqrt(shape), 0))


_DISTRIBUTIONS: dict[str, Distribution] = {
    "gaussian": special.ndtr,
    "uniform": lambda z: np.clip(0.5 + z / 12**0.5, 0, 1),
    "rayleigh": lambda z: 1 - np.exp(-(np.maximum(_RAYLEIGH_MEAN + _RAYLEIGH_SIGMA * z, 0) ** 2)),
    "exponential": partial(_erlang, 1),
}


def _best(shares: Callable[[float, float], Array], histogram: Histogram, start: Array) -> tuple[Array, float]:
    """The shares at the most likely mean and σ, and that σ. The search begins at those of `start`."""
    from scipy import optimize  # slow to import

    mean, sigma = start.mean(), max(start.std(), histogram.width / 20)

    def moved(by: Array) -> tuple[float, float]:
        return mean + sigma * by[0], sigma * np.exp(np.clip(by[1], -5, 5))

    options = {"initial_simplex": [[0, 0], [0.1, 0], [0, 0.1]], "xatol": 1e-3, "fatol": 0.05}
    found = optimize.minimize(
        lambda by: histogram.cost(shares(*moved(by))), [0, 0], method="Nelder-Mead", options=options
    )
    return shares(*moved(found.x)), tidy(moved(found.x)[1]) if np.ptp(start) else 0.0


def _fitted(histogram: Histogram, name: str, distribution: Distribution, **others: int) -> ModelFit:
    shares, sigma = _best(partial(histogram.shares, distribution), histogram, histogram.values)
    return histogram.result(name, {"sigma": min(sigma, 255), **others}, shares, 2 + len(others))


def textbook_models(histogram: Histogram) -> list[ModelFit]:
    erlangs = (_fitted(histogram, "erlang", partial(_erlang, each), shape=each) for each in _SHAPES)
    return [
        *(_fitted(histogram, name, each) for name, each in _DISTRIBUTIONS.items()),
        min(erlangs, key=lambda each: each.bic),
        *_impulse_fit(histogram),
    ]


def other_models(histogram: Histogram) -> list[ModelFit]:
    wave = _fitted(histogram, "periodic", lambda z: 0.5 + np.arcsin(np.clip(z / 2**0.5, -1, 1)) / np.pi)
    amplitude = min(tidy(wave.params["sigma"] * 2**0.5), 255)
    return [
        wave._replace(params={"amplitude": amplitude}),
        _random_impulse_fit(histogram),
        *_poisson_fit(histogram),
    ]


def _random_impulse_fit(histogram: Histogram) -> ModelFit:
    """An even spread from black to white, and a narrow Gaussian for the rest."""
    values, reach = histogram.values, 2 * _GRAIN
    middle = histogram.edges[histogram.counts.argmax()] + histogram.width / 2
    is_near = np.abs(values - middle) <= max(reach, histogram.width)
    density = min(float(1 - is_near.mean()) * 255 / (255 - 2 * reach), 1)
    even = density * histogram.width / 256
    shares = _best(
        lambda *at: even + (1 - density) * histogram.shares(special.ndtr, *at), histogram, values[is_near]
    )[0]
    return histogram.result("random_impulse", {"density": tidy(density)}, shares, 3)


def _poisson_fit(histogram: Histogram) -> list[ModelFit]:
    """Only where the values are multiples of one photon. Otherwise it cannot be told from its neighbours."""
    if histogram.step < 1.5 or (mean := histogram.values.mean() / histogram.step) <= 0:
        return []
    photons = np.rint(histogram.edges / histogram.step - 0.5)  # the most that lie below each edge
    shares = histogram.shares(lambda _: np.where(photons < 0, 0, special.pdtr(photons.clip(0), mean)), 0, 1)
    return [histogram.result("poisson", {"peak": tidy(255 / histogram.step)}, shares, 1)]


def _impulse_fit(histogram: Histogram) -> list[ModelFit]:
    """Black and white values, and a Gaussian for the rest. It is empty without both parts."""
    values = histogram.values
    is_pepper, is_salt = values == 0, values == 255
    pepper, salt, rest = float(is_pepper.mean()), float(is_salt.mean()), values[~(is_pepper | is_salt)]
    if not pepper + salt or not np.ptp(values):
        return []
    if not rest.size:  # the region itself is black or white
        pepper, salt, rest = (
            pepper * (pepper < salt),
            salt * (salt <= pepper),
            np.array([255.0 * (salt > pepper)]),
        )

    def mixture(mean: float, sigma: float) -> Array:
        shares = (1 - pepper - salt) * histogram.shares(special.ndtr, mean, sigma)
        shares[[0, -1]] += pepper, salt
        return shares

    shares, sigma = _best(mixture, histogram, rest)
    params: Params = {"density": tidy(pepper + salt)}
    name = "mixed" if sigma >= _GRAIN else "salt" if not pepper else "pepper" if not salt else "salt_pepper"
    params |= {"sigma": min(sigma, 255)} if name == "mixed" else {}
    return [histogram.result(name, params, shares, 4)]
