"""Band-reject filters: ideal, Butterworth and Gaussian."""

from functools import partial
from typing import Annotated

import numpy as np

from .._base.annotations import AUTO, Setting
from .._base.decorators import as_filter
from .._base.parameters import Params
from .._base.pixels import Array
from ..estimation.fourier import find_peaks
from ._explanations.frequency import explain_transfer
from ._frequency import Kind, Order, Padding, filtered, transfer_layer

_WITHOUT_A_PEAK = 0.25

Centre = Annotated[
    float,
    Setting(
        "Band centre C₀",
        "The frequency to remove: 1 divided by the period of the stripes.",
        typical=_WITHOUT_A_PEAK,
        low=0.0001,
        high=1,
        unit="cycles a pixel",
        usual=(0.01, 0.7),
        step=0.005,
        left_out=f"that of the strongest peak in the spectrum, or {_WITHOUT_A_PEAK} if there is none",
    ),
]
Width = Annotated[
    float,
    Setting(
        "Band width W",
        "A wider band removes more of the stripes, and more of the picture.",
        low=0.0001,
        high=1,
        unit="cycles a pixel",
        usual=(0.005, 0.2),
        step=0.005,
        tries=(0.005, 0.01, 0.02, 0.03, 0.05, 0.08, 0.12),
    ),
]


def band_reject_transfer(distance: Array, centre: float, width: float, kind: str, order: int) -> Array:
    if kind == "ideal":
        is_inside = np.abs(distance - centre) <= width / 2 + 1e-12  # both edges belong to the band
        return 1.0 * (~is_inside | (distance == 0))  # the mean brightness is always kept
    with np.errstate(divide="ignore", over="ignore"):  # infinity is the right limit at D = 0 and D = C₀
        beyond = (distance**2 - centre**2) / (distance * width)
        return 1 / (1 + beyond ** (-2 * order)) if kind == "butterworth" else 1 - np.exp(-(beyond**2))


def _strongest_peak(image: Array, _: Params) -> Params:
    peaks = find_peaks(image)
    return {"centre": float(np.hypot(*peaks[0])) if peaks else _WITHOUT_A_PEAK}


@as_filter(
    label="Band-reject",
    family="Transforms",
    place=213,
    layers=(transfer_layer(band_reject_transfer),),
    explain=partial(explain_transfer, band_reject_transfer),
    strengths=_strongest_peak,
    memory=135,
    formula=r"\hat F = H\, G,\quad H = \begin{cases} 0 \text{ if } |D - C_0| \le W / 2, \text{ else } 1 "
    r"& \text{ideal} \\ "
    r"1 / \left(1 + B^{-2n}\right) & \text{Butterworth} \\ "
    r"1 - e^{-B^2} & \text{Gaussian} \end{cases} \quad B = \frac{D^2 - C_0^2}{D\, W}",
    good_at="stripes of one period, in any number of directions",
    bad_at="detail of that period, which goes too, and noise at other frequencies",
)
def band_reject(
    image: Array,
    centre: Centre = AUTO,
    width: Width = 0.02,
    kind: Kind = "butterworth",
    order: Order = 2,
    padding: Padding = "none",
) -> Array:
    """Removes a ring from the spectrum G: the waves of one frequency, whatever their direction. D is a wave's
    distance from the middle of the spectrum.

    References
    ----------
    Gonzalez and Woods, Digital Image Processing, chapters 4 and 5.

    Examples
    --------
    >>> clean = dc.sample("camera")
    >>> noisy = dc.noises.periodic(clean, amplitude=30, period=8)
    >>> dc.psnr(clean, dc.filters.band_reject(noisy, centre=1 / 8)) > dc.psnr(clean, noisy) + 8
    True
    """
    return filtered(
        image, lambda distance: band_reject_transfer(distance, centre, width, kind, order), padding
    )
