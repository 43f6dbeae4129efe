"""Total variation: the nearest picture with little change between neighbours."""

from typing import Annotated

import numpy as np

from .._base.annotations import AUTO, Setting
from .._base.decorators import as_filter
from .._base.parameters import Params
from .._base.pixels import Array, from_levels, level_of, to_levels
from .._base.supervision import checkpoint
from ..estimation.noise_level import estimate_sigma
from ._parameters import scaled_strength, strength

Weight = Annotated[float, strength("Weight λ", "A larger weight gives flatter areas.", typical=20.0)]
Iterations = Annotated[
    int,
    Setting(
        "Iterations",
        "More iterations come closer to the exact minimum, and take longer.",
        low=1,
        high=2000,
        usual=(1, 200),
    ),
]


def _tv_weight(image: Array, _: Params) -> Params:
    return {"weight": scaled_strength(estimate_sigma(image), 0.8, 0.25)}


class _Iterations(int):
    """scikit-image takes no callback, but it compares its counter with this limit in each iteration."""

    def __gt__(self, done: int) -> bool:
        checkpoint()
        return int(self) > done


def _by_scikit_image(plane: Array, weight: float, iterations: int) -> Array:
    from skimage.restoration import denoise_tv_chambolle  # slow to import, and seldom needed

    if weight == 0 or plane.size == 1:
        return plane.copy()
    smooth = denoise_tv_chambolle(
        to_levels(plane), weight / level_of(plane.dtype), 0, _Iterations(iterations)
    )
    return from_levels(smooth, plane.dtype)


@as_filter(
    label="Total variation",
    also_called="TV ROF Chambolle",
    family="Transforms",
    place=210,
    fast=_by_scikit_image,
    reach=lambda params: min(params["iterations"], 64),
    windowed=False,
    strengths=_tv_weight,
    cost=lambda params: 10 * params["iterations"],
    formula=r"\hat f = \mathrm{argmin}_u\; \frac{1}{2} \sum (u - g)^2 + \lambda \sum |\nabla u|",
    good_at="flat shapes with sharp edges",
    bad_at="texture, and gradients, which turn into steps",
)
def total_variation(image: Array, weight: Weight = AUTO, iterations: Iterations = 40) -> Array:
    """Finds the picture that stays near the input with the least total change between neighbours.

    It minimises ½ Σ (u - g)² + weight · Σ |∇u|, by Chambolle's projection.

    Notes
    -----
    It always runs all iterations, so that a pixel does not depend on far-away ones. Each channel is
    filtered separately.

    References
    ----------
    Chambolle, "An algorithm for total variation minimization and applications", Journal of
    Mathematical Imaging and Vision 20, 2004.

    Examples
    --------
    >>> clean = dc.sample("camera")[100:228, 200:328]
    >>> noisy = dc.noises.gaussian(clean, sigma=25)
    >>> round(dc.psnr(clean, noisy)), round(dc.psnr(clean, dc.filters.total_variation(noisy)))
    (21, 27)
    """
    out = image.astype(float)
    # How much brightness each pixel has taken from its neighbour below, and from that to its right.
    below, right = np.zeros((2, *image.shape))
    for _ in range(iterations - 1 if weight else 0):
        down, across = np.diff(out, axis=0, append=out[-1:]), np.diff(out, axis=1, append=out[:, -1:])
        damping = 1 + np.hypot(down, across) / (4 * weight)  # keeps the exchange under `weight`
        below, right = (below + down / 4) / damping, (right + across / 4) / damping
        out = image + np.diff(below, axis=0, prepend=0) + np.diff(right, axis=1, prepend=0)
    return out
