"""What the filters with a transfer function share. Frequencies are in cycles a pixel."""

from collections.abc import Callable
from typing import Annotated, Any, Literal

import numpy as np

from .._base.annotations import Setting
from .._base.declarations import Layer
from .._base.pixels import Array

Kind = Annotated[
    Literal["ideal", "butterworth", "gaussian"],
    Setting("Kind", "How suddenly the transfer function changes. The more sudden, the more it rings."),
]
Order = Annotated[
    int,
    Setting(
        "Order n",
        "For the Butterworth filter alone. A higher order comes nearer to the ideal filter.",
        low=1,
        high=20,
        usual=(1, 10),
    ),
]
Padding = Annotated[
    Literal["none", "symmetric", "zero"],
    Setting(
        "Padding",
        "With none, the Fourier transform joins each side of the picture to the opposite one. Otherwise "
        "half the picture's size, up to 256 pixels, is added on each side: a mirror image, or black.",
    ),
]


def filtered(image: Array, transfer: Callable[[Array], Array], padding: str) -> Array:
    """Multiply each frequency by `transfer` of its distance from the middle of the spectrum."""
    if image.ndim == 3:
        return np.dstack([filtered(image[..., channel], transfer, padding) for channel in range(3)])
    down, across = (0 if padding == "none" else min(side // 2, 256) for side in image.shape)
    margins = ((down, down), (across, across))
    padded = np.pad(image.astype(float), margins, "constant" if padding == "zero" else "symmetric")
    u, v = np.fft.fftfreq(padded.shape[0])[:, None], np.fft.rfftfreq(padded.shape[1])
    result = np.fft.irfft2(transfer(np.hypot(u, v)) * np.fft.rfft2(padded), padded.shape)
    return result[down : down + image.shape[0], across : across + image.shape[1]]


def transfer_layer(transfer: Callable[..., Array]) -> Layer:
    """The map of `transfer(distance, **params)`, laid out as the spectrum is."""

    def compute(image: Array, padding: str, **params: Any) -> Array:
        u, v = (np.fft.fftshift(np.fft.fftfreq(side)) for side in image.shape)
        return transfer(np.hypot(u[:, None], v), **params)

    return Layer("transfer", "Transfer function", compute, span=lambda _: (0, 1), is_spectrum=True)
