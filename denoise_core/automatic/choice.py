"""Choosing a filter and its strength from the noisy picture alone."""

from dataclasses import dataclass, replace

from .._base.parameters import Parameter, Params, tidy
from .._base.pixels import Array, excerpt
from .._base.running import Progress
from ..denoising import NO_FILTER, denoise, resolve_params
from ..estimation.value_range import stretch_of
from .diagnosis import diagnose
from .verdict import Diagnosis

STRENGTH = Parameter(
    name="strength",
    label="Strength",
    kind="float",
    default=1.0,
    high=4,
    step=0.05,
    usual=(0, 2),
    help="Scales how much grain is removed. Above 1, even a picture judged clean is smoothed.",
)
_COLOUR_STRENGTH = replace(STRENGTH, name="colour_strength", default=None)
_LEAST_SIGMA = 1.5  # what a picture judged clean is taken to hold, when it is to be smoothed anyway


@dataclass(frozen=True)
class AutoResult:
    """`denoise(noisy, filter, **params)` gives `image` again."""

    image: Array
    filter: str
    params: Params
    diagnosis: Diagnosis


def choose_filter(
    image: Array, diagnosis: Diagnosis, strength: float = 1.0, colour_strength: float | None = None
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

    Examples
    --------
    >>> noisy = dc.add_noise(dc.sample("camera"), "salt_pepper")
    >>> dc.choose_filter(noisy, dc.diagnose(noisy))[0]
    'impulse_inpaint'
    """
    strength, colour_strength = STRENGTH.check(strength), _COLOUR_STRENGTH.check(colour_strength)
    if colour_strength is None or image.ndim == 2:
        colour_strength = strength
    white = {} if diagnosis.white == 255 else {"white": diagnosis.white}

    def network(noise: str, sigma: float | None = None) -> tuple[str, Params]:
        params = resolve_params(image, "network", sigma=sigma, noise=noise, profile=diagnosis.profile)
        profile = params.pop("profile")
        params |= {"strength": strength, "colour_strength": colour_strength}
        return "network", params if profile is None else params | {
            "profile": tuple(map(tuple, profile.tolist()))
        }

    match diagnosis.kind:
        case "none" if max(strength, colour_strength) <= 1:
            return NO_FILTER, {}
        case "none":
            return network("white", _LEAST_SIGMA / stretch_of(excerpt(image)).gain)
        case "gaussian":
            return network("white", tidy(diagnosis.level))
        case "camera":
            return network("camera", tidy(diagnosis.level))
        case "poisson" | "speckle":
            return network(diagnosis.kind)
        case "periodic":
            return "notch", {}
        case "random_impulse":
            return "impulse_inpaint", {"impulses": "any", **white}
        case "mixed":
            grain = tidy(min(strength * diagnosis.params["sigma"], 255))
            return "impulse_inpaint", {"grain": grain, "then": "network", **white}
    if diagnosis.threshold and diagnosis.white > 127:  # only 8-bit data has been through JPEG
        return "jpeg_impulses", {}
    return "impulse_inpaint", {"threshold": diagnosis.threshold, **white}


def auto_denoise(
    image: Array,
    strength: float = 1.0,
    *,
    colour_strength: float | None = None,
    progress: Progress | None = None,
) -> AutoResult:
    """Diagnose the noise and remove it. A picture judged clean comes back unchanged.

    Parameters
    ----------
    image : array
        (H, W) or (H, W, 3), of uint8, uint16, or float with black 0 and white 1.
    strength : float
        From 0 to 4: how much grain is removed. Below 1 some is kept; above 1 faint detail goes too,
        even from a picture judged clean. Impulses and stripes are removed whatever it is.
    colour_strength : float, optional
        The same for coloured specks and blotches. By default, `strength`.
    progress : callable, optional
        As for `denoise`.

    Returns
    -------
    AutoResult

    Examples
    --------
    >>> clean = dc.sample("chelsea")
    >>> noisy = dc.add_noise(clean, "camera")
    >>> result = dc.auto_denoise(noisy)
    >>> result.diagnosis.kind, dc.psnr(clean, result.image) > dc.psnr(clean, noisy) + 3
    ('camera', True)
    """
    diagnosis = diagnose(image)
    filter, params = choose_filter(image, diagnosis, strength, colour_strength)
    return AutoResult(denoise(image, filter, progress=progress, **params), filter, params, diagnosis)
