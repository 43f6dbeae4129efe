"""One parameter of a method, set to several values."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from denoise_core import Parameter, support
from denoise_core.support import Method

from . import compute
from .compute import Run
from .scene import Scene
from .settings import Experiment, step_key

_LISTS = ("table", "array", "points", "any")  # one such value cannot be typed among others
_MULTIPLES = (0.5, 0.75, 1, 1.5, 2)  # of an estimate


def _places(method: Method) -> dict[str, tuple[int, Parameter]]:
    """Each parameter and its step. A name that an earlier step has too gets a prefix, as in `then1.size`."""
    found: dict[str, tuple[int, Parameter]] = {}
    for at, (declared, _) in enumerate(method.stages):
        for each in (each for each in declared.params if each.shown and each.kind not in _LISTS):
            name = f"{step_key(at)}.{each.name}" if each.name in found else each.name
            found[name] = at, replace(each, name=name, label=f"Step {at + 1}: " * bool(at) + each.label)
    return found


def own_name(name: str) -> str:
    return name.rpartition(".")[2]


def variable(methods: Iterable[Method]) -> dict[str, Parameter]:
    """By name. Where several methods have one, the first stands for them."""
    found: dict[str, Parameter] = {}
    for name, (_, parameter) in (pair for method in methods for pair in _places(method).items()):
        found.setdefault(name, parameter)
    return found


def chosen(experiment: Experiment, methods: Sequence[Method]) -> tuple[Parameter | None, Sequence[str]]:
    """The parameter and its typed values. Those of a parameter that none of the methods has do not count."""
    found, name = variable(methods), experiment["vary"]
    first = "h" if methods and methods[0].name == "nlm" else next(iter(found), "")
    return found.get(name) or found.get(first), experiment["vary.values"] if name in ("", *found) else ()


def value_in(method: Method, name: str) -> Any:
    return method.stages[_places(method)[name][0]][1].get(own_name(name))


def _estimate(scene: Scene, run: Run, parameter: Parameter) -> float | None:
    """A strength's automatic value."""
    if parameter.default is not None or parameter.unit != support.GREY_LEVELS:
        return None
    at = _places(run.asked)[parameter.name][0]
    step = varied(run.asked, parameter.name, None).steps[at]
    return compute.resolve(run.inputs(scene.noisy)[at], step).params[own_name(parameter.name)]


def _spread(parameter: Parameter) -> Sequence[Any]:
    if parameter.kind in ("choice", "flag"):
        return parameter.choices[:4] or (False, True)
    if parameter.kind in ("window", "odd"):
        return 3, 5, 7
    if parameter.tries and parameter.default is not None:
        return parameter.tries[:: -(-len(parameter.tries) // 4)]
    low, high = parameter.usual or (parameter.low, parameter.high)
    counts = (round((high - low) * share / parameter.step) for share in (0.1, 0.25, 0.5))
    return [float(f"{low + parameter.step * each:.6g}") for each in counts]


def usual_values(parameter: Parameter, methods: Sequence[Method], values: Sequence[Any] = ()) -> list[Any]:
    """Those of `values`, or of a few that suit the parameter, that all the methods with it can take."""
    having, found = [each for each in methods if parameter.name in _places(each)], list[Any]()
    for value in values or _spread(parameter):
        with suppress(ValueError):
            found += {value_in(varied(each, parameter.name, value), parameter.name) for each in having}
    return list(dict.fromkeys(found))


def values_around(scene: Scene, run: Run, parameter: Parameter) -> list[Any]:
    """The usual ones for this picture, with the one in use."""
    estimate, in_use = _estimate(scene, run, parameter), value_in(run.method, parameter.name)
    values = (
        [support.tidy(share * estimate) for share in _MULTIPLES] if estimate else list(_spread(parameter))
    )
    if isinstance(in_use, int | float):
        values = sorted({*values, in_use})
    return usual_values(parameter, [run.asked], values)


def typed_values(parameter: Parameter, texts: Sequence[str]) -> list[Any]:
    """It raises ValueError in the words of the parameter's control."""
    return list(dict.fromkeys(map(replace(parameter, name=parameter.label).parse, texts)))


def varied(method: Method, name: str, value: Any) -> Method:
    """It raises ValueError if the step cannot take the value."""
    stages, (at, parameter) = list(method.stages), _places(method)[name]
    declared, params = stages[at]
    stages[at] = declared, params | {own_name(name): replace(parameter, name=parameter.label).check(value)}
    if problem := Method(stages).problem_in_words:
        raise ValueError(problem)
    return Method(stages)
