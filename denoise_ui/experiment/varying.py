"""One parameter of a method, set to several values."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from denoise_core import Parameter
from denoise_core.support import Method

_LISTS = ("table", "array", "points", "any")  # one such value cannot be typed among others


def variable(methods: Iterable[Method]) -> dict[str, Parameter]:
    """By name. Where several steps or methods have one, the first stands for them."""
    found: dict[str, Parameter] = {}
    for declared, _ in (stage for method in methods for stage in method.stages):
        for each in declared.params:
            if each.shown and each.kind not in _LISTS:
                found.setdefault(each.name, each)
    return found


def values_of(parameter: Parameter, texts: Sequence[str]) -> list[Any]:
    """With none typed, a few usual ones. It raises ValueError in the words of the parameter's control."""
    if texts:
        return list(dict.fromkeys(map(replace(parameter, name=parameter.label).parse, texts)))
    if parameter.kind in ("choice", "flag"):
        return list(parameter.choices[:4] or (False, True))
    if parameter.kind in ("window", "odd"):
        return [side for side in (3, 5, 7) if parameter.low <= side <= parameter.high]
    low, high = parameter.usual or (parameter.low, parameter.high)
    steps = (round((high - low) * share / parameter.step) for share in (0.1, 0.25, 0.5))
    return list(dict.fromkeys(float(f"{low + parameter.step * each:.6g}") for each in steps))


def varied(method: Method, name: str, value: Any) -> Method:
    """In the first step that has the parameter. It raises ValueError if that step cannot take the value."""
    stages = list(method.stages)
    at = next(at for at, step in enumerate(method.steps) if name in variable([step]))
    declared, params = stages[at]
    stages[at] = declared, params | {name: declared.check(params | {name: value})[name]}
    return Method(stages)
