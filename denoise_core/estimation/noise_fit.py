"""Naming the noise in a flat region from its histogram.

Each model is fitted by maximum likelihood. A model with more parameters must fit better to win: that is the
Bayesian information criterion (BIC).
"""

from dataclasses import dataclass

import numpy as np

from .._base.parameters import Parameter, Params
from .._base.pixels import Array, block_means, check_black, check_picture, level_of, planes_of
from .histogram_models import Histogram, ModelFit, other_models, textbook_models

_FEWEST_VALUES = 16
_CLEAR = 6  # a difference in BIC


@dataclass(frozen=True)
class NoiseFit:
    """The result of `fit_noise`. Brightnesses are in 8-bit grey levels.

    Attributes
    ----------
    mean, variance : float
        Those of the region's values.
    models : tuple of ModelFit
        The best first. Each has a `name`, `params`, the expected `shares`, a `bic` and an `overlap`.
    edges, counts : array
        The histogram. There is one more edge than there are counts.
    channel : int or None
        The channel that was measured, if the region is in colour.
    is_flat : bool
        False if the region's parts differ in brightness. The histogram then shows the scene too.
    """

    mean: float
    variance: float
    models: tuple[ModelFit, ...]
    edges: Array
    counts: Array
    channel: int | None
    is_flat: bool

    @property
    def name(self) -> str:
        """The best model: a key of `NOISES`."""
        return self.models[0].name

    @property
    def params(self) -> Params:
        """Its parameters, for `add_noise`."""
        return self.models[0].params

    @property
    def rivals(self) -> list[str]:
        """The other models that fit about as well. A larger region tells them apart."""
        return [each.name for each in self.models[1:] if each.bic < self.models[0].bic + _CLEAR]


def fit_noise(region: Array, *, channel: int | None = None) -> NoiseFit:
    """Fit the textbook's noise models to the histogram of a flat region, and name the best.

    The models are Gaussian, uniform, Rayleigh, Erlang and exponential noise, and impulses. Poisson
    noise, a sine wave and random impulses are listed only if they fit clearly better. Clipping at black and
    white is allowed for.
    A few thousand pixels tell the models apart.

    Parameters
    ----------
    region : array
        A part of a picture that would have one brightness without the noise.
    channel : int, optional
        In colour, the channel to measure. By default it is the one furthest from black and white.

    Returns
    -------
    NoiseFit

    Examples
    --------
    >>> noisy = dc.noises.rayleigh(dc.sample("three_greys"), sigma=15)
    >>> found = dc.fit_noise(noisy[:64, :200])
    >>> found.name, round(found.params["sigma"]), round(found.mean)
    ('rayleigh', 15, 60)
    """
    planes = planes_of(check_black(check_picture(region, "region"), "region")) / np.float64(
        level_of(region.dtype)
    )
    if planes[0].size < _FEWEST_VALUES:
        raise ValueError(
            f"The region has {planes[0].size} pixels. A histogram needs at least {_FEWEST_VALUES}."
        )
    chosen = Parameter("channel", "Channel", "int", None, 0, len(planes) - 1).check(channel)
    chosen = int(np.abs(np.median(planes, axis=(1, 2)) - 127.5).argmin()) if chosen is None else chosen
    values = planes[chosen].round(4)  # so that white is exactly 255
    histogram = Histogram(values)
    models = textbook_models(histogram)
    models += [each for each in other_models(histogram) if each.bic < min(own.bic for own in models) - _CLEAR]
    return NoiseFit(
        float(values.mean()),
        float(values.var()),
        tuple(sorted(models, key=lambda each: round(each.bic, 6))),
        histogram.edges,
        histogram.counts,
        chosen if len(planes) > 1 else None,
        _is_flat(values),
    )


def _is_flat(values: Array) -> bool:
    """Whether the means of nine blocks vary little, beside the values themselves."""
    means = block_means(values, 3)
    by_chance = 3 * len(means) / values.size
    return bool(np.var(means) <= (0.08 + by_chance) * values.var() + 1e-12)
