"""Programs that someone may have run in place of the filter that was asked for."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from denoise_core import FILTERS, Array, Filter, Params, denoise
from denoise_core.support import Method, as_text, quantize

from .mistakes import Mistake, Mistakes, half_sides, other_parameters
from .task import Task

_USUAL_SIDES = (3, 5, 7, 9, 11)


class Model(NamedTuple):
    findings: Mistakes  # how it departs from the task
    declared: Filter
    params: Params

    @property
    def reach(self) -> int:
        return self.declared.reach(self.params) if self.declared.windowed else 0

    def __str__(self) -> str:
        return Method.of(self.declared.name, self.params).full_label


def as_asked(task: Task) -> Model:
    return Model((), task.declared, task.params)


def with_other_parameters(task: Task) -> Iterator[Model]:
    """Conventions come first. A filter with no window is left out, since it cannot be tried on a patch."""
    mistakes = other_parameters(task.declared, task.params) if task.declared.windowed else ()
    for mistake in sorted(mistakes, key=lambda each: not each.convention):
        try:
            params = task.declared.check(task.params | dict(mistake.changes["params"]))
        except ValueError:
            continue
        yield Model((mistake,), task.declared, params)


def other_filters(task: Task, same_size: bool) -> Iterator[Model]:
    """Those of our filters that have a window size, and need no strength."""
    side = task.params.get("min_window") or 2 * max(half_sides(task.declared, task.params)) + 1
    for size in [side] if same_size else [each for each in _USUAL_SIDES if each != side]:
        for other in FILTERS.values():
            names = [each.name for each in other.params]
            if other is task.declared or not other.windowed or other.strengths or "size" not in names:
                continue
            shared = {name: value for name, value in task.params.items() if name in names}
            try:
                params = other.check(shared | {"size": size})
            except ValueError:
                continue
            sentence = f"It is the result of another filter: {other.label}, with size={as_text(size)}."
            yield Model((Mistake("filter", sentence),), other, params)


def filtered_again(task: Task) -> Iterator[Model]:
    """By the same filter, or by one of the small ones that are often added to tidy a result."""
    if not task.declared.windowed:
        return
    yield _then(task, task.declared, task.params, "The filter was applied twice.")
    for other in (FILTERS[name] for name in ("median", "minimum", "maximum")):
        sentence = f"The right result was filtered once more: {other.label}, with size=3."
        yield _then(task, other, other.check({"size": 3}), sentence)


def _then(task: Task, second: Filter, settings: Params, sentence: str) -> Model:
    first = task.declared

    def both(picture: Array, **params: Any) -> Array:
        result = quantize(first.function(picture, **params), picture.dtype)
        if second is first and settings == task.params:
            return first.function(result, **params)
        return denoise(result, second.name, **settings)

    changes: dict[str, Any] = {
        "function": both,
        "reach": lambda params: first.reach(params) + second.reach(settings),
    }
    declared = replace(
        first, label=f"{first.label}, then {second.label}", plain=None, explain=None, **changes
    )
    return Model((Mistake("filter", sentence),), declared, task.params)
