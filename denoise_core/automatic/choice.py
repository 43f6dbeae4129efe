"""Choosing a filter and its strength from the noisy picture alone."""

from dataclasses import dataclass, replace

from .._base.declarations import look_up
from .._base.parameters import Parameter, Params
from .._base.pixels import Array, check_picture
from .._base.running import Progress
from ..denoising import denoise
from ..methods import Method
from .diagnosis import diagnose, reduced, reviewed
from .treatments import TREATMENTS, treatment_of
from .verdict import Diagnosis

STRENGTH = Parameter(
    name="strength",
    label="Strength",
    kind="float",
    default=1.0,
    high=4,
    step=0.05,
    usual=(0, 2),
    help="Below 1, some of the noise is kept. Above 1, faint detail goes too, even from a clean picture.",
)
COLOUR_STRENGTH = replace(
    STRENGTH,
    name="colour_strength",
    label="Colour strength",
    default=None,
    help="The same for coloured specks and blotches.",
)


@dataclass(frozen=True)
class AutoResult:
    """The result of `auto_denoise`.

    Attributes
    ----------
    image : array
        The cleaned picture. `denoise(noisy, filter, **params)` gives it again.
    filter : str
        A key of `FILTERS`, or "none" if the picture was left unchanged.
    params : dict
        That filter's parameters.
    diagnosis : Diagnosis
        The noise that was found.
    """

    image: Array
    filter: str
    params: Params
    diagnosis: Diagnosis


def choose_filter(
    image: Array,
    diagnosis: Diagnosis,
    strength: float = 1.0,
    colour_strength: float | None = None,
    *,
    treatment: str | None = None,
) -> tuple[str, Params]:
    """The filter and parameters that suit a diagnosis.

    The parameters hold the noise as measured in all of `image`, so they serve any part of it too.

    Parameters
    ----------
    image : array
        The picture that was diagnosed.
    diagnosis : Diagnosis
        As `diagnose` gave it.
    strength, colour_strength : float
        As for `auto_denoise`.
    treatment : str, optional
        As for `auto_denoise`.

    Examples
    --------
    >>> noisy = dc.noises.salt_pepper(dc.sample("camera"))
    >>> dc.choose_filter(noisy, dc.diagnose(noisy))[0]
    'impulse_inpaint'
    """
    pixels = check_picture(image)
    if not isinstance(diagnosis, Diagnosis):
        raise ValueError(f"The second argument is what diagnose gives, not {type(diagnosis).__name__}.")
    strength, colour_strength = STRENGTH.check(strength), COLOUR_STRENGTH.check(colour_strength)
    reduction = diagnosis.reduction if pixels.ndim == 3 else {}
    if colour_strength is None or pixels.ndim == 2 or reduction:
        colour_strength = strength
    chosen = look_up("treatment", treatment_of(diagnosis) if treatment is None else treatment, TREATMENTS)
    strengths = {"strength": strength, "colour_strength": colour_strength}
    method = chosen.choose(reduced(pixels, reduction), diagnosis, strengths)
    if reduction and method.steps:
        method = Method.built_in("by_intensity", steps=tuple(each.pair for each in method.steps), **reduction)
    return method.pair


def auto_denoise(
    image: Array,
    strength: float = 1.0,
    *,
    colour_strength: float | None = None,
    treatment: str | None = None,
    progress: Progress | None = None,
) -> AutoResult:
    """Diagnose the noise and remove it. A picture judged clean comes back unchanged.

    Parameters
    ----------
    image : array
        (H, W) or (H, W, 3), of uint8, uint16, or float with black 0 and white 1.
    strength : float
        From 0 to 4: how much noise is removed. Below 1, some is kept. Above 1, faint detail is
        removed too, even from a picture that was judged clean.
    colour_strength : float, optional
        The same for coloured specks and blotches. By default, `strength`.
    treatment : str, optional
        A key of `TREATMENTS`, to overrule the diagnosis.
    progress : callable, optional
        As for `denoise`.

    Returns
    -------
    AutoResult

    Examples
    --------
    >>> clean = dc.sample("chelsea")
    >>> noisy = dc.noises.camera(clean)
    >>> result = dc.auto_denoise(noisy)
    >>> result.diagnosis.kind, dc.psnr(clean, result.image) > dc.psnr(clean, noisy) + 3
    ('camera', True)
    """
    diagnosis = diagnose(image)
    filter, params = choose_filter(image, diagnosis, strength, colour_strength, treatment=treatment)
    result = denoise(image, filter, progress=progress, **params)
    return AutoResult(result, filter, params, reviewed(diagnosis, image, result))
