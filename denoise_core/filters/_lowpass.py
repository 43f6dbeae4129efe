"""Low-pass filters: ideal, Butterworth and Gaussian."""

from functools import partial
from typing import Annotated

import numpy as np

from .._base.annotations import Setting
from .._base.decorators import as_filter
from .._base.pixels import Array
from ._explanations.frequency import explain_transfer
from ._frequency import Kind, Order, Padding, filtered, transfer_layer

Cutoff = Annotated[
    float,
    Setting(
        "Cutoff D₀",
        "Faster waves are removed. For a radius in the spectrum of an N×N picture, divide that radius by N.",
        low=0.0001,
        high=1,
        unit="cycles a pixel",
        usual=(0.01, 0.5),
        step=0.005,
        tries=(0.04, 0.06, 0.08, 0.1, 0.125, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5),
    ),
]


def lowpass_transfer(distance: Array, cutoff: float, kind: str, order: int) -> Array:
    if kind == "ideal":
        return 1.0 * (distance <= cutoff + 1e-12)  # a frequency that lies exactly on the cutoff is kept
    if kind == "butterworth":
        return 1 / (1 + (distance / cutoff) ** (2 * order))
    return np.exp(-(distance**2) / (2 * cutoff**2))


@as_filter(
    label="Low-pass",
    family="Transforms",
    place=212,
    memory=36,
    layers=(transfer_layer(lowpass_transfer),),
    explain=partial(explain_transfer, lowpass_transfer),
    formula=r"\hat F = H\, G,\quad H = \begin{cases} 1 \text{ if } D \le D_0, \text{ else } 0 "
    r"& \text{ideal} \\ "
    r"1 / \left(1 + (D / D_0)^{2n}\right) & \text{Butterworth} \\ "
    r"e^{-D^2 / 2 D_0^2} & \text{Gaussian} \end{cases}",
    good_at="fine grain on a smooth picture",
    bad_at="edges, which it blurs, and impulses",
)
def lowpass(
    image: Array,
    cutoff: Cutoff = 0.15,
    kind: Kind = "butterworth",
    order: Order = 2,
    padding: Padding = "none",
) -> Array:
    """Keeps the slow waves of the spectrum G, and removes the fast ones. D is a wave's frequency: its
    distance from the middle of the spectrum.

    References
    ----------
    Gonzalez and Woods, Digital Image Processing, chapter 4.

    Examples
    --------
    >>> clean = dc.sample("camera")
    >>> noisy = dc.noises.gaussian(clean, sigma=25)
    >>> round(dc.psnr(clean, noisy)), round(dc.psnr(clean, dc.filters.lowpass(noisy)))
    (21, 27)
    """
    return filtered(image, lambda distance: lowpass_transfer(distance, cutoff, kind, order), padding)
