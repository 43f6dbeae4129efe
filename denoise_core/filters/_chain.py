"""Several filters, one after the other."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated, Any

from .._base.annotations import Setting
from .._base.choices import NO_FILTER, FilterChoice, checked_choice, parse_settings, split_steps
from .._base.declarations import Filter
from .._base.decorators import as_filter
from .._base.parameters import Parameter, Params
from .._base.pixels import Array
from .._base.running import run_filter
from ._names import all_filters, is_chain

_MOST_STEPS = 32


@dataclass(frozen=True)
class _Steps(Parameter):
    @property
    def allowed(self) -> str:
        return f"a list of up to {_MOST_STEPS} filters, each a name or (name, {{parameters}})"

    def check(self, value: Any) -> tuple[tuple[str, Params], ...]:
        """A chain within a chain is replaced by its steps."""
        if isinstance(value, str):
            return self.parse(value)
        if isinstance(value, dict | set | frozenset) or not isinstance(value, Iterable):
            raise self._refusal(value)
        steps: list[tuple[str, Params]] = []
        for name, params in (checked_choice(each, all_filters()) for each in value):
            steps += (
                params.get("steps", self.default)
                if is_chain(name)
                else [(name, params)] * (name != NO_FILTER)
            )
        if len(steps) > _MOST_STEPS:
            raise self._refusal(value)
        return tuple(steps)

    def parse(self, text: str) -> tuple[tuple[str, Params], ...]:
        return self.check([parse_settings(each, "filter", all_filters()) for each in split_steps(text)])


Steps = Annotated[
    Iterable[FilterChoice] | str,
    Setting(
        "Steps",
        'The filters, in their order. As text, put "then" between them: median then nlm:h=10.',
        kind="any",
        declared_as=_Steps,
    ),
]


def _stages(params: Params) -> list[tuple[Filter, Params]]:
    return [(all_filters()[name], given) for name, given in params["steps"]]


@as_filter(
    label="Chain",
    family="Beyond the textbook",
    place=280,
    is_reference=False,
    by_channel=False,
    stages=_stages,
    cost=lambda params: sum(each.cost(each.check(given)) for each, given in _stages(params)) or 1,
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
    for declared, params in _stages({"steps": steps}):
        result = run_filter(declared, result, **params)
    return result
