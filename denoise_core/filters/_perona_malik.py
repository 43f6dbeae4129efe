"""Perona–Malik diffusion: smoothing in small steps that slows down at edges."""

from typing import Annotated, Literal

import numpy as np

from .._base.annotations import AUTO, Setting
from .._base.decorators import as_filter
from .._base.explanations import Calculation, Grid, PixelContext, Step, number
from .._base.parameters import Params
from .._base.pixels import Array
from .._base.supervision import checkpoint
from .._base.windows import window_at
from ..estimation.noise_level import estimate_sigma
from ._parameters import scaled_strength, strength

Iterations = Annotated[
    int,
    Setting(
        "Iterations",
        "Each one smooths further.",
        low=1,
        high=1000,
        usual=(1, 60),
        tries=(2, 3, 5, 7, 10, 15, 20, 40),
    ),
]
Kappa = Annotated[
    float,
    strength(
        "Edge threshold κ", "Differences well above it count as edges, and stay.", typical=20.0, low=1e-9
    ),
]
TimeStep = Annotated[
    float,
    Setting(
        "Time step λ",
        "The share of each difference that flows in one iteration. Above 0.25 the scheme would be unstable.",
        low=0.001,
        high=0.25,
        usual=(0.01, 0.25),
        step=0.01,
    ),
]
Conduction = Annotated[
    Literal["rational", "exponential"],
    Setting(
        "Conduction",
        "For a difference d, rational is 1 / (1 + (d/κ)²), and exponential is exp(−(d/κ)²).",
    ),
]
_FORMULAS = {"rational": "1 / (1 + (d / {})²)", "exponential": "exp(−(d / {})²)"}


def conduction_of(difference: Array, kappa: float, conduction: str) -> Array:
    ratio = (difference / kappa) ** 2
    return 1 / (1 + ratio) if conduction == "rational" else np.exp(-ratio)


def diffused(image: Array, kappa: float, time_step: float, conduction: str) -> Array:
    """One iteration. What one pixel gains, its neighbour loses, and nothing flows over the frame."""
    change = np.zeros(image.shape)
    for first, second in ((np.s_[:-1], np.s_[1:]), (np.s_[:, :-1], np.s_[:, 1:])):
        difference = image[second] - image[first]
        flow = conduction_of(difference, kappa, conduction) * difference
        change[first] += flow
        change[second] -= flow
    return image + time_step * change


def _with_checkpoints(
    plane: Array, iterations: int, kappa: float, time_step: float, conduction: str
) -> Array:
    out = plane.astype(float)
    for _ in range(iterations):
        checkpoint()
        out = diffused(out, kappa, time_step, conduction)
    return out


def _explain(
    context: PixelContext, iterations: int, kappa: float, time_step: float, conduction: str
) -> Calculation:
    """The first and the last iteration are written out."""
    top, left = (max(at - iterations, 0) for at in context[1:3])
    near = context.image[top : context.row + iterations + 1, left : context.col + iterations + 1].astype(
        float
    )
    pixel, steps = (context.row - top, context.col - left), []
    for count in range(1, iterations + 1):
        checkpoint()
        window, near = window_at(near, pixel, 3, "edge"), diffused(near, kappa, time_step, conduction)
        if count not in (1, iterations):
            continue
        window[::2, ::2] = np.nan  # only four neighbours count
        differences = window - window[1, 1]
        differences[1, 1] = np.nan
        shares = conduction_of(differences, kappa, conduction)
        grids = (
            Grid("Neighbours", window),
            Grid("Differences d", differences, "weights"),
            Grid("Conductions c", shares, "weights"),
        )
        flow = np.nansum(shares * differences)
        text = (
            f"Iteration {count} of {iterations}: c = {_FORMULAS[conduction].format(number(kappa))}, and "
            f"Σ c·d = {number(flow)}. So {number(window[1, 1])} {'−' if flow < 0 else '+'} "
            f"{number(time_step)} × {number(abs(flow))} = {number(near[pixel])}."
        )
        steps.append(Step(text, grids))
    return Calculation(near[pixel], steps)


def _kappa(image: Array, params: Params) -> Params:
    multiple = 0.85 if params["conduction"] == "rational" else 1.65
    return {"kappa": scaled_strength(estimate_sigma(image), multiple, 0.2)}


@as_filter(
    label="Perona–Malik",
    also_called="anisotropic diffusion",
    family="Edge-preserving",
    place=185,
    fast=_with_checkpoints,
    explain=_explain,
    reach=lambda params: params["iterations"],
    windowed=False,
    exact_tiles=True,
    strengths=_kappa,
    cost=lambda params: 10 * params["iterations"],
    formula=r"u \leftarrow u + \lambda \sum_{N, S, E, W} c(d)\, d,\quad"
    r" c(d) = \frac{1}{1 + (d / \kappa)^2} \;\text{ or }\; e^{-(d / \kappa)^2}",
    good_at="Gaussian noise on flat areas with sharp edges",
    bad_at="impulses, which it takes for edges",
)
def perona_malik(
    image: Array,
    iterations: Iterations = 10,
    kappa: Kappa = AUTO,
    time_step: TimeStep = 0.2,
    conduction: Conduction = "rational",
) -> Array:
    """Lets brightness flow between neighbours again and again, but hardly across edges.

    Notes
    -----
    This is the paper's scheme with four neighbours. Values are rounded only at the end, and each channel is
    filtered separately.

    References
    ----------
    Perona and Malik, "Scale-space and edge detection using anisotropic diffusion", IEEE Transactions on
    Pattern Analysis and Machine Intelligence 12, 1990. doi:10.1109/34.56205

    Examples
    --------
    >>> clean = dc.sample("camera")[100:228, 200:328]
    >>> noisy = dc.noises.gaussian(clean, sigma=25)
    >>> round(dc.psnr(clean, noisy)), round(dc.psnr(clean, dc.filters.perona_malik(noisy)))
    (21, 28)
    """
    out = image.astype(float)
    for _ in range(iterations):
        out = diffused(out, kappa, time_step, conduction)
    return out
