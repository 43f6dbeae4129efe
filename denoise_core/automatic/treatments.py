"""The ways in which a picture can be cleaned. Each gives a filter and its parameters."""

from collections.abc import Callable
from typing import NamedTuple

from .._base.parameters import Params, tidy
from .._base.pixels import Array, excerpt
from ..denoising import resolve_params
from ..estimation.value_range import black_and_white, own_white
from ..methods import Method
from .verdict import Diagnosis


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
    if diagnosis.kind == "mixed":
        params |= {"grain": tidy(diagnosis.params["sigma"]), "then": "network"}
    return _inpainting(image, diagnosis, strengths, **params)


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


def treatment_of(diagnosis: Diagnosis) -> str:
    """The treatment for a diagnosis. One that a program has made itself may name only the kind of noise."""
    if diagnosis.treatment:
        return diagnosis.treatment
    if diagnosis.kind == "random_impulse":
        return "random_impulses"
    if diagnosis.family in ("impulse", "mixed"):
        return "jpeg_impulses" if diagnosis.threshold and diagnosis.white > 127 else "impulses"
    if diagnosis.family == "periodic":
        return "stripes"
    return diagnosis.kind if diagnosis.kind in ("none", "camera") else "white"
