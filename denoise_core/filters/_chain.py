"""Several filters, one after the other."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from .._base.annotations import Setting
from .._base.declarations import NO_FILTER, Filter, look_up, parse_settings
from .._base.decorators import as_filter
from .._base.parameters import Parameter, Params, briefly, check_length
from .._base.pixels import Array
from .._base.running import run_filter
from ._names import all_filters

NamedFilter = str | tuple[str, Mapping[str, Any]]  # as the public functions take it

_MOST_STEPS = 32
_DEEPEST = 32  # chains within chains
# The first two parts make it linear in a long run of spaces. A parameter may be called "then" too.
_THEN = re.compile(r"(?<!\s)\s++then\s++(?!=)")


def named_step(step: Any) -> tuple[Any, Mapping[str, Any]]:
    pair: Any = (step, {}) if isinstance(step, str) or callable(step) else step
    if not (isinstance(pair, tuple | list) and len(pair) == 2 and isinstance(pair[1], Mapping)):
        raise ValueError(f"A filter is a name or (name, {{parameters}}), not {briefly(step)}.")
    return pair[0], pair[1]


def checked_step(step: Any) -> tuple[str, Params]:
    """The name, and the parameters that were given."""
    name, given = named_step(step)
    if name == NO_FILTER and not given:
        return name, {}
    checked = look_up("filter", name, all_filters()).check(given)
    return name, {key: checked[key] for key in given}


def split_steps(text: str) -> list[str]:
    return _THEN.split(check_length(text))


@dataclass(frozen=True)
class _Steps(Parameter):
    @property
    def allowed(self) -> str:
        return f"a list of up to {_MOST_STEPS} filters, each a name or (name, {{parameters}})"

    def check(self, value: Any, depth: int = 0) -> tuple[tuple[str, Params], ...]:
        """A chain within a chain is replaced by its steps."""
        _check_depth(depth)
        if isinstance(value, str):
            return self.parse(value)
        if isinstance(value, dict | set | frozenset) or not isinstance(value, Iterable):
            raise self._refusal(value)
        steps: list[tuple[str, Params]] = []
        for name, given in map(named_step, value):
            if name == "chain" and "steps" in given:
                given = {**given, "steps": self.check(given["steps"], depth + 1)}
            name, params = checked_step((name, given))
            if name != NO_FILTER:
                steps += params.get("steps", self.default) if all_filters()[name].stages else [(name, params)]
            if len(steps) > _MOST_STEPS:
                raise self._refusal(value)
        return tuple(steps)

    def parse(self, text: str) -> tuple[tuple[str, Params], ...]:
        parts = split_steps(text)
        if len(parts) > _MOST_STEPS:
            raise self._refusal(text)
        _check_depth(max(each.count("chain") for each in parts))
        return self.check([parse_settings(each, "filter", all_filters()) for each in parts])


def _check_depth(depth: int) -> None:
    if depth > _DEEPEST:
        raise ValueError(f"Chains may lie within each other at most {_DEEPEST} deep.")


Steps = Annotated[
    Iterable[NamedFilter] | str,
    Setting(
        "Steps",
        'The filters, in their order. As text, put "then" between them: median then nlm:h=10.',
        kind="any",
        declared_as=_Steps,
    ),
]


def stages_of(params: Params) -> list[tuple[Filter, Params]]:
    return [(all_filters()[name], given) for name, given in params["steps"]]


def cost_of_steps(params: Params) -> float:
    return sum(each.cost(each.check(given)) for each, given in stages_of(params)) or 1


@as_filter(
    label="Chain",
    family="Beyond the textbook",
    place=280,
    is_reference=False,
    by_channel=False,
    stages=stages_of,
    cost=cost_of_steps,
    formula=r"\hat f = F_n(\dots F_2(F_1(g)))",
    good_at="several kinds of noise at once, with a step for each",
    bad_at="impulses, if a step that averages comes before the one that removes them",
)
def chain(image: Array, steps: Steps = (("median", {}), ("median", {}))) -> Array:
    """Runs several filters, each on the result of the one before.

    Notes
    -----
    Each result is rounded to the picture's dtype. A strength that is left out is estimated from the input
    of its own step.

    Examples
    --------
    >>> noisy = dc.noises.mixed(dc.sample("text"))
    >>> by_hand = dc.filters.nlm(dc.filters.median(noisy), h=10)
    >>> np.array_equal(dc.chain(noisy, ["median", ("nlm", {"h": 10})]), by_hand)
    True
    """
    result = image.copy()
    for declared, params in stages_of({"steps": steps}):
        result = run_filter(declared, result, **params)
    return result
