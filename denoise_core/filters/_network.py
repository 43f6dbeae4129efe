"""A small neural network, trained to turn noisy photos back into clean ones."""

from typing import Annotated, Literal

from .._base.annotations import AUTO, Setting
from .._base.decorators import as_filter
from .._base.parameters import Params
from .._base.pixels import Array, excerpt
from ..estimation.noise_profiles import measure_profile
from ._explanations.network import explain_network
from ._networks import unet
from ._networks.nonblind import REACH, Survey, remove_noise, survey, task_for
from ._networks.strength import BrightnessStrength, ColourStrength
from ._parameters import NoiseSigma

NoiseModel = Annotated[
    Literal["white", "poisson", "speckle", "camera"],
    Setting(
        "Noise model",
        "White noise is equally strong everywhere. Poisson noise and speckle grow with brightness, and σ is"
        " then the standard deviation at white. Camera noise is measured by scale, channel and brightness.",
    ),
]
Profile = Annotated[
    Array | None,
    Setting(
        "Noise profile",
        "One row for each brightness: the brightness, then the noise as shares of σ at scales of 1, 2, 4 "
        "and 8 pixels, first in brightness and then in colour. By default it is measured.",
        kind="array",
        shown=False,
    ),
]


def _strengths(image: Array, params: Params) -> Params:
    if params["noise"] == "white" and params["sigma"] is not None:
        return {}
    sigma, profile = measure_profile(excerpt(image), params["noise"])
    return {"sigma": sigma, "profile": profile}


@as_filter(
    label="Neural network",
    family="Beyond the textbook",
    place=250,
    is_reference=False,
    explain=explain_network,
    reach=lambda _: REACH,
    align=unet.ALIGN,
    survey=survey,
    windowed=False,
    exact_tiles=True,
    by_channel=False,
    any_scale=False,
    strengths=_strengths,
    cost=lambda _: 350,
    memory=130,
    formula=r"\hat f = g + W_n\, \mathrm{relu}( \cdots \mathrm{relu}(W_1 [g, \sigma]))"
    r" = \sum_q w(p, q)\, g(q) + c\,\sigma",
    good_at="Gaussian, Poisson and camera noise",
    bad_at="noise that it never saw in training, such as salt and pepper",
)
def network(
    image: Array,
    sigma: NoiseSigma = AUTO,
    noise: NoiseModel = "white",
    strength: BrightnessStrength = 1.0,
    colour_strength: ColourStrength = 1.0,
    profile: Profile = None,
    *,
    whole: Survey | None = None,
) -> Array:
    """A neural network that is told the noise level. Its million weights decide which pixels to average.

    Notes
    -----
    As in the paper no layer adds a constant, so each output is a weighted sum of the inputs. Unlike
    the paper's networks, ours gets the noise level as extra input channels. Its first layers
    see only differences, so the pixels' weights add up to 1.

    References
    ----------
    Mohan, Kadkhodaie, Simoncelli and Fernandez-Granda, "Robust and interpretable blind image
    denoising via bias-free convolutional neural networks", ICLR 2020. arXiv:1906.05478

    Examples
    --------
    >>> clean = dc.sample("camera")[100:228, 200:328]
    >>> noisy = dc.noises.gaussian(clean, sigma=25)
    >>> dc.psnr(clean, dc.filters.network(noisy, sigma=25)) > dc.psnr(clean, noisy) + 7
    True
    """
    return remove_noise(image, task_for(image, sigma, noise, strength, colour_strength, profile, whole))
