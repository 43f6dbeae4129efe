"""The sliding DCT: noise is in every cosine of a block, and the picture in a few."""

from typing import Annotated

import numpy as np

from .._base.annotations import AUTO, Setting
from .._base.decorators import as_filter
from .._base.pixels import Array
from .._base.windows import PAD_MODES
from .._fast.sliding_dct import threshold_blocks
from ._parameters import Border, NoiseSigma, estimated_sigma

Threshold = Annotated[
    float,
    Setting(
        "Threshold",
        "Coefficients up to this many times σ are set to zero.",
        high=10,
        unit="σ",
        usual=(0, 5),
        step=0.1,
    ),
]


@as_filter(
    label="Sliding DCT",
    family="Transforms",
    place=200,
    fast=threshold_blocks,
    reach=lambda _: 7,
    windowed=False,
    by_channel=False,
    strengths=estimated_sigma,
    cost=lambda _: 120,
    memory=80,
    formula=r"\hat c = \begin{cases} c & |c| > k\sigma \\ 0 & \text{otherwise} \end{cases}",
    good_at="Gaussian noise on regular texture",
    bad_at="impulses, and strong edges, which ring a little",
)
def dct(
    image: Array, sigma: NoiseSigma = AUTO, factor: Threshold = 2.7, border: Border = "symmetric"
) -> Array:
    """Sets the small cosine coefficients of every 8×8 block to zero, and averages the overlapping blocks.

    Notes
    -----
    We weigh the overlapping blocks as BM3D does: under a Kaiser window, and more where fewer
    coefficients are kept.

    References
    ----------
    Yu and Sapiro, "DCT image denoising: a simple and effective image denoising algorithm", Image
    Processing On Line 1, 2011. doi:10.5201/ipol.2011.ys-dct

    Examples
    --------
    >>> clean = dc.sample("camera")[100:228, 200:328]
    >>> noisy = dc.noises.gaussian(clean, sigma=25)
    >>> round(dc.psnr(clean, noisy)), round(dc.psnr(clean, dc.filters.dct(noisy)))
    (21, 28)
    """
    cosines, taper = cosine_basis(8), np.outer(np.kaiser(8, 2), np.kaiser(8, 2))
    padded = np.pad(np.atleast_3d(image).astype(float), ((7, 7), (7, 7), (0, 0)), PAD_MODES[border])
    across_colours = cosine_basis(padded.shape[2])  # gives luminance and two colour differences
    padded = padded @ across_colours.T
    total, weights = np.zeros((2, *padded.shape))
    for top, left, channel in np.ndindex(len(padded) - 7, padded.shape[1] - 7, padded.shape[2]):
        block = np.s_[top : top + 8, left : left + 8, channel]
        spectrum = cosines @ padded[block] @ cosines.T
        kept = abs(spectrum) > factor * sigma
        kept[0, 0] = True  # the block's mean brightness is always kept
        total[block] += taper / kept.sum() * (cosines.T @ (spectrum * kept) @ cosines)
        weights[block] += taper / kept.sum()
    return ((total / weights)[7:-7, 7:-7] @ across_colours).reshape(image.shape)


def cosine_basis(length: int) -> Array:
    """The DCT as a matrix: each row is a cosine of unit length."""
    rows = np.cos(np.pi / length * np.outer(np.arange(length), np.arange(length) + 0.5))
    return rows / np.linalg.norm(rows, axis=1, keepdims=True)
