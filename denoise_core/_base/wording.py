"""Settings as a reader says them: "Bilateral 5×5, σs 10"."""

from collections.abc import Collection
from typing import Any

import numpy as np

from .declarations import Filter, Noise
from .parameters import Parameter, Params, as_text

_SYMBOL = 2  # characters; so short a last word of a label, such as σs or t, is a symbol
_BEFORE_A_CHOICE = ("by", "in", "weight")  # a label that ends so is followed by its value
_MOST_WEIGHTS = 9  # a larger kernel is named by its size
_SURNAMES = ("Gaussian", "Poisson", "Rayleigh", "Erlang")


def _number(value: float) -> str:
    """Exact, unless that takes more than six digits."""
    text = as_text(value)
    return (text if float(f"{value:.6g}") == value else as_text(float(f"{value:.4g}"))).replace("-", "−")


def _sides(size: Any) -> str:
    return "{}×{}".format(*np.broadcast_to(size, 2))


def setting_in_words(parameter: Parameter, value: Any) -> str:
    label = (
        parameter.label[0].lower() + parameter.label[1:]
        if parameter.label[1:2].islower()
        else parameter.label
    )
    last = label.rpartition(" ")[2]
    if value is None:
        return f"{label} {parameter.left_out}"
    match parameter.kind:
        case "window":
            return _sides(value)
        case "odd":
            return f"{label} {_sides(value)}"
        case "flag":
            return label if value else f"not: {label}"
        case "choice":
            choice = value.replace("_", " ")
            return f"{label} {choice}" if last in _BEFORE_A_CHOICE else f"{choice} {label}"
        case "table" if np.size(value) > _MOST_WEIGHTS:
            return _sides(np.shape(value))
        case "table" if np.array_equal(np.outer(value[0], value[0]), value) and min(value[0]) >= 0:
            return "-".join(map(_number, value[0]))
        case "table":
            return " / ".join("\u00a0".join(map(_number, row)) for row in value)
        case "points":
            return f"{len(value)} peak{'s' * (len(value) != 1)}"
        case "float" if parameter.name == "density" and parameter.high == 1:
            return f"{label} {_number(float(f'{100 * value:.12g}'))}%"
        case "float" if parameter.name == "peak":
            return f"{_number(value)} {label}"
        case "float" | "int" | "even":
            is_known = last == parameter.name or last.startswith("σ")
            name = label if len(last) > _SYMBOL else last if is_known else label.rpartition(" ")[0] or label
            return f"{name} {_number(value)}"
    return f"{label} {as_text(value)}"


def _settings(declared: Filter | Noise, params: Params, always: Collection[str]) -> dict[Parameter, str]:
    values = ((each, params.get(each.name, each.default)) for each in declared.params if each.shown)
    return {
        each: setting_in_words(each, value)
        for each, value in values
        if value != each.default or (each.name in always and value is not None)
    }


def filter_in_words(declared: Filter, params: Params, always: Collection[str] = ()) -> str:
    """With the settings that differ from their defaults, and those that are named in `always`."""
    settings = _settings(declared, params, always)
    shapes = [settings.pop(each) for each in list(settings) if each.kind in ("window", "table")]
    name = "Kernel" if declared.label == "Your own kernel" else declared.label
    return ", ".join([" ".join([name, *shapes]), *settings.values()])


def noise_in_words(noise: Noise, params: Params) -> str:
    """For a title: "Salt and pepper noise, density 20%"."""
    name = noise.label + " noise" * (not noise.label.endswith("s"))
    return ", ".join([name, *_settings(noise, params, [noise.level.name, "sigma"]).values()])


def noise_in_a_sentence(noise: Noise, params: Params | None = None) -> str:
    """Such as "salt and pepper noise (density 20%)". With no `params`, it is the name alone."""
    name, _, settings = noise_in_words(noise, params or {}).partition(", ")
    name = name if name.startswith(_SURNAMES) else name[0].lower() + name[1:]
    return name if params is None else f"{name} ({settings})"
