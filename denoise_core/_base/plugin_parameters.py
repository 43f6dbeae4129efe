"""Reading the parameters of a user's filter from its signature."""

import inspect
import math
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from numbers import Integral, Real
from typing import Any, Literal, get_args, get_origin

from .parameters import Parameter, tidy

_LIMIT = 1e9  # only the function knows its own limits
_WINDOWS = re.compile(
    r"size|win|side|width|kernel|patch|search|mask|block|diam|^(max|min)?_?[kmnsw]_?(max|min|xy|\d)?$",
    re.IGNORECASE,
)
# Arguments of denoise, tune, explain, check_work and the like, which pass the others on.
_TAKEN = {
    "image",
    "filter",
    "tile",
    "progress",
    "shape",
    "clean",
    "noisy",
    "theirs",
    "metric",
    "row",
    "col",
    "channel",
}


def parameters_of(function: Callable[..., Any], given: Iterable[Parameter] = ()) -> tuple[Parameter, ...]:
    """A `Parameter` for each argument after the picture; those that are `given` win."""
    signature = inspect.signature(function)
    with suppress(Exception):  # annotations are optional, so one that fails is ignored
        signature = inspect.signature(function, eval_str=True)
    if not signature.parameters:
        raise ValueError("A filter's first argument is the picture.")
    given = list(given)
    if not all(isinstance(each, Parameter) for each in given):
        raise ValueError("params must be a list of dc.Parameter.")
    own, found = {each.name: each for each in given}, []
    for argument in list(signature.parameters.values())[1:]:
        if argument.kind in (argument.VAR_KEYWORD, argument.VAR_POSITIONAL):
            continue
        if argument.name in _TAKEN:
            raise ValueError(f"The parameter {argument.name} needs another name: Denoise Lab uses that one.")
        found.append(own.pop(argument.name) if argument.name in own else _inferred(argument))
        found[-1].check(found[-1].default)
    if own:
        raise ValueError(f"params names {', '.join(own)}, which the function does not take.")
    return tuple(found)


def _inferred(argument: inspect.Parameter) -> Parameter:
    name, default, annotation = argument.name, argument.default, argument.annotation
    if default is argument.empty:
        raise ValueError(f"The parameter {name} needs a default, as in {name}=3.")
    label = name.replace("_", " ").capitalize() if len(name) > 1 else name
    if get_origin(annotation) is Literal and all(isinstance(each, str) for each in get_args(annotation)):
        return Parameter(
            name, label, "choice", default, choices=get_args(annotation), tries=get_args(annotation)
        )
    if isinstance(default, bool):
        return Parameter(name, label, "flag", default, tries=(False, True))
    if not isinstance(default, Real) or not abs(float(default)) <= _LIMIT:
        return Parameter(name, label, "any", default, shown=False)
    if isinstance(default, Integral) and annotation is not float:
        return _whole_number(name, label, int(default))
    number = float(default)
    size = abs(number) or 1.0
    step = 10 ** math.floor(math.log10(size)) / 10
    low = -4 * size if number < 0 else step if number else 0
    tries = tuple(tidy(share * (number or 1)) for share in (0.25, 0.5, 0.75, 1, 1.5, 2, 3, 4))
    return Parameter(
        name, label, "float", number, -_LIMIT, _LIMIT, usual=(low, 4 * size), step=step, tries=tries
    )


def _whole_number(name: str, label: str, default: int) -> Parameter:
    if default > 0 and default % 2 and _WINDOWS.search(name):  # sliders and searches keep a window odd
        usual, step, tries = (1, max(31, 3 * default)), 2, [3, 5, 7, 9, 11, 15]
    else:
        usual, step = (min(4 * default, 1), max(10, 4 * abs(default))), 1
        tries = [round(share * (default or 1)) or 1 for share in (0.25, 0.5, 0.75, 1, 1.5, 2, 3, 4)]
    return Parameter(
        name,
        label,
        "int",
        default,
        -_LIMIT,
        _LIMIT,
        usual=usual,
        step=step,
        tries=tuple(dict.fromkeys(tries)),
    )
