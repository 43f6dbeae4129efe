"""The ways in which a picture can be cleaned. Each gives a filter and its parameters."""

from collections.abc import Callable
from typing import NamedTuple

from .._base.parameters import Params, tidy
from .._base.pixels import Array, excerpt
from ..denoising import resolve_params
from ..estimation.value_range import black_and_white, own_white
from ..methods import Method
from .verdict import DENSE, FAINT, SURE, Diagnosis

_FLAT = 0.75  # a share of the neighbours


class Treatment(NamedTuple):
    label: str
    choose: Callable[[Array, Diagnosis, Params], Method]  # the last argument holds the two strengths


def _blind(image: Array, strengths: Params, **params: object) -> Method:
    return Method.built_in(
        "blind_network", **strengths, value_range=black_and_white(excerpt(image)), **params
    )


def _general(image: Array, diagnosis: Diagnosis, strengths: Params) -> Method:
    first = _for_patterns(image, diagnosis, strengths) if diagnosis.family == "periodic" else Method()
    params = {"keep_mean": True} if (diagnosis.rest or diagnosis).has_few_counts else {}
    return first.then(_blind(image, strengths, **params))


def _none(image: Array, _: Diagnosis, strengths: Params) -> Method:
    return Method() if max(strengths.values()) <= 1 else _blind(image, strengths)


def _network(
    image: Array, noise: str, sigma: float | None, profile: Array | None, strengths: Params
) -> Method:
    params = resolve_params(image, "network", sigma=sigma, noise=noise, profile=profile) | strengths
    if (measured := params.pop("profile")) is not None:
        params["profile"] = tuple(map(tuple, measured.tolist()))
    return Method.of("network", params)


def _white(image: Array, diagnosis: Diagnosis, strengths: Params) -> Method:
    noise = diagnosis.kind if diagnosis.kind in ("poisson", "speckle") else "white"
    return _network(
        image, noise, tidy(diagnosis.level) if diagnosis.kind == "gaussian" else None, None, strengths
    )


def _camera(image: Array, diagnosis: Diagnosis, strengths: Params) -> Method:
    sigma = None if diagnosis.profile is None else tidy(diagnosis.level)
    return _network(image, "camera", sigma, diagnosis.profile, strengths)


def _inpainting(image: Array, diagnosis: Diagnosis, strengths: Params, **params: object) -> Method:
    white = diagnosis.white if diagnosis.family in ("impulse", "mixed") else own_white(excerpt(image))
    params |= {} if white == 255 else {"white": white}
    return Method.of("impulse_inpaint", params | _unless_default(strengths))


def _impulses(image: Array, diagnosis: Diagnosis, strengths: Params) -> Method:
    params: Params = {"impulses": "learnt", "threshold": diagnosis.threshold}
    if diagnosis.family == "impulse" and diagnosis.level < DENSE and not is_flat(image, diagnosis.level):
        params["rounds"] = 12  # in a photo, the other 8 would add about 0.1 dB
    if diagnosis.kind == "mixed":
        params |= {"grain": tidy(diagnosis.params["sigma"]), "then": "network"}
    return _inpainting(image, diagnosis, strengths, **params)


def is_flat(image: Array, density: float) -> bool:
    """Whether most neighbours are equal, apart from the impulses, as in a screenshot."""
    part = excerpt(image, 256)
    return bool((part[:, 1:] == part[:, :-1]).mean() > _FLAT * (1 - density) ** 2)


def _random_impulses(image: Array, diagnosis: Diagnosis, strengths: Params) -> Method:
    return _inpainting(image, diagnosis, strengths, impulses="any")


def _jpeg_impulses(_: Array, __: Diagnosis, strengths: Params) -> Method:
    return Method.of("jpeg_impulses", _unless_default(strengths))


def _stripes(image: Array, diagnosis: Diagnosis, strengths: Params) -> Method:
    """The pattern goes first, and then whatever noise lies under it."""
    rest = diagnosis.rest or Diagnosis("none", 0.0, "")
    # The level of these two is measured in the picture, where the pattern would raise it.
    name = "general" if rest.kind in ("poisson", "speckle") else treatment_of(rest)
    return _for_patterns(image, diagnosis, strengths).then(TREATMENTS[name].choose(image, rest, strengths))


def _for_patterns(image: Array, diagnosis: Diagnosis, strengths: Params) -> Method:
    """If the diagnosis found no pattern, the user sees one. Then any peak counts, or else any offsets."""
    steps = [Method.of(*each) for each in diagnosis.pattern]
    if not steps:
        peaks = resolve_params(image, "notch")["peaks"]
        steps = [Method.of("notch", {"peaks": peaks}) if peaks else Method.built_in("destripe")]
    share = {"strength": strengths["strength"]} if strengths["strength"] < 1 else {}
    # Nothing is left to be estimated, since the parameters must serve any part of the picture.
    measured = (step.resolved(image).without_defaults() for step in steps)
    return Method((step.declared, step.params | share) for step in measured)


def _unless_default(strengths: Params) -> Params:
    return strengths if any(value != 1 for value in strengths.values()) else {}


TREATMENTS = {
    "general": Treatment("Any noise", _general),
    "white": Treatment("Fine grain", _white),
    "camera": Treatment("Camera grain", _camera),
    "impulses": Treatment("Black and white specks", _impulses),
    "random_impulses": Treatment("Specks of any shade", _random_impulses),
    "jpeg_impulses": Treatment("Specks in a JPEG", _jpeg_impulses),
    "stripes": Treatment("Stripes", _stripes),
    "none": Treatment("No noise", _none),
}


# The first row that fits gives the treatments to try, in this order.
_WORTH_TRYING: list[tuple[Callable[[Diagnosis], object], tuple[str, ...]]] = [
    (lambda found: found.kind == "none", ("none",)),
    (lambda found: found.family == "periodic", ("stripes",)),
    (lambda found: found.family != "grain" and found.is_smoothed, ("general",)),
    (lambda found: found.has_few_counts, ("general",)),
    (lambda found: found.family == "impulse" and _are_exact(found), ("impulses",)),
    # Only inpainting and the blind network can leave a margin or a caption alone.
    (lambda found: found.has_graphics and found.family != "grain", ("general",)),
    (lambda found: found.has_graphics, ("general", "camera")),
    (lambda found: found.family == "mixed", ("impulses",)),
    (lambda found: found.kind == "random_impulse", ("random_impulses", "general")),
    (lambda found: found.family != "grain", ("jpeg_impulses", "general")),
    (lambda found: found.kind != "camera" and found.confidence < SURE**2, ("general", "camera")),  # gentler
    (lambda found: found.kind != "camera", ("white", "general", "camera")),
    (lambda found: found.is_smoothed or found.rms < FAINT, ("camera", "general")),
    (lambda _: True, ("general", "camera")),
]


def _are_exact(impulses: Diagnosis) -> bool:
    """Whether they are pure black and white."""
    return impulses.kind != "random_impulse" and not (impulses.threshold and impulses.white > 127)


def worth_trying(diagnosis: Diagnosis) -> tuple[str, ...]:
    return next(names for fits, names in _WORTH_TRYING if fits(diagnosis))


def treatment_of(diagnosis: Diagnosis) -> str:
    """A diagnosis that a program has made itself may name only the kind of noise."""
    return diagnosis.treatment or worth_trying(diagnosis)[0]
