"""A filter together with its settings. As text, that is `median:size=5,border=zero then nlm`."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from ._base.declarations import EVERYWHERE, NO_FILTER, Filter, look_up, parse_settings
from ._base.explanations import Explanation, Step
from ._base.parameters import Params, as_text, describe
from ._base.pixels import Array
from ._base.plugin_calls import PluginCall
from ._base.running import Progress
from ._base.units import unit_hints
from ._base.wording import filter_in_words
from .denoising import NO_WINDOW, can_explain, denoise, expected_seconds, explain, resolve_params
from .filters import FILTERS
from .filters._chain import NamedFilter, checked_step, split_steps
from .filters._names import own_name


class Method:
    """Filters that run one after the other, each with its parameters. Usually there is one.

    Names are looked up when a method is made. `Method()` has no step, and leaves a picture as it is.

    Examples
    --------
    >>> method = Method.of("median", {"size": 5}).then(Method.parse("nlm:h=10"))
    >>> method.label, [step.name for step in method.steps]
    ('Median (size=5) → Non-local means (h=10)', ['median', 'nlm'])
    >>> method.text, method.name
    ('median:size=5 then nlm:h=10', 'chain')
    """

    def __init__(self, stages: Iterable[tuple[Filter, Params]] = ()) -> None:
        self.stages = tuple(stages)

    @classmethod
    def of(cls, filter: str, params: Mapping[str, Any] | None = None) -> "Method":
        """From the name and the parameters that `denoise` takes."""
        if filter == NO_FILTER:
            return cls()
        declared, params = look_up("filter", filter, FILTERS), dict(params or {})
        return cls(declared.stages(declared.check(params)) if declared.stages else [(declared, params)])

    @classmethod
    def built_in(cls, filter: str, **params: Any) -> "Method":
        """Our own filter of this name, even if a plugin has taken the name."""
        return cls.of(own_name(filter), params)

    @classmethod
    def parse(cls, text: str) -> "Method":
        return cls.of(*parse_choice(text))

    def then(self, *later: "Method") -> "Method":
        return Method(stage for each in (self, *later) for stage in each.stages)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Method) and self.pair == other.pair

    def __repr__(self) -> str:
        return f"Method.of{self.pair!r}"

    @property
    def steps(self) -> list["Method"]:
        return [Method([stage]) for stage in self.stages]

    @property
    def filters(self) -> list[Filter]:
        """Each filter that it uses, once."""
        return list({declared.name: declared for declared, _ in self.stages}.values())

    @property
    def declared(self) -> Filter:
        """The one filter that runs all the steps."""
        return self.stages[0][0] if len(self.stages) == 1 else _chain()

    @property
    def name(self) -> str:
        return self.declared.name if self.stages else NO_FILTER

    @property
    def params(self) -> Params:
        if len(self.stages) > 1:
            return {"steps": tuple(step.pair for step in self.steps)}
        return self.stages[0][1] if self.stages else {}

    @property
    def pair(self) -> tuple[str, Params]:
        """The form that the public functions take and give."""
        return self.name, self.params

    def without_defaults(self) -> "Method":
        """With only the parameters that a page offers and that differ from their defaults."""
        return Method((declared, _changed(declared, params)) for declared, params in self.stages)

    @property
    def title(self) -> str:
        """The label without any parameter."""
        return self.declared.label if self.stages else "Unfiltered"

    @property
    def label(self) -> str:
        return _joined(self.without_defaults().stages)

    def in_words(self, *also: str) -> str:
        """For readers, as in "Bilateral 5×5, σs 10". The parameters in `also` are given in any case."""
        always = ("size", "weights", *also)
        words = (
            f"{_wrapped(*stage).in_words(*also)}, by intensity"
            if stage[0].wraps_steps
            else filter_in_words(*stage, always)
            for stage in self.stages
        )
        return " → ".join(words) or self.title

    @property
    def full_label(self) -> str:
        """The label with every parameter that a page offers and that has a value."""
        return _joined((declared, _offered(declared, params)) for declared, params in self.stages)

    @property
    def text(self) -> str:
        """The shortest text that `parse` reads as this method."""
        texts = []
        for declared, params in self.without_defaults().stages:
            pairs = ",".join(f"{name}={as_text(value)}" for name, value in params.items())
            texts.append(f"{declared.name}:{pairs}" if pairs else declared.name)
        return " then ".join(texts) or NO_FILTER

    @property
    def problem(self) -> str | None:
        """Why it cannot run, such as parameters that do not go together."""
        try:
            for declared, params in self.stages:
                declared.check(params)
        except ValueError as error:
            return str(error)
        return None

    @property
    def problem_in_words(self) -> str | None:
        """The same, with each parameter named as its control is."""
        for step in self.steps:
            if problem := step.problem:
                labels = {each.name: each.label for each in step.declared.params}
                return "".join(labels.get(each, each) for each in re.split(r"(\w+)", problem))
        return None

    @property
    def warnings(self) -> list[str]:
        """What is wrong with a user's own function that still gives a picture."""
        calls = (each.function for each in self.filters)
        plugins = (each for each in calls if isinstance(each, PluginCall))
        return [text for each in plugins for text in (each.overflow, each.rescales) if text]

    def unit_hints(self, image: Array) -> list[str]:
        """On brightnesses that seem to be given in another unit than grey levels."""
        return [hint for declared, params in self.stages for hint in unit_hints(declared, image, params)]

    @property
    def reach(self) -> int | None:
        """How many pixels away it reads. It is None if it needs the whole picture at once."""
        reaches = [declared.reach(params) for declared, params in self.stages]
        return None if EVERYWHERE in reaches else sum(reaches)

    def expected_seconds(self, shape: tuple[int, ...]) -> float:
        return expected_seconds(shape, self.name, **self.params)

    def resolved(self, image: Array) -> "Method":
        """With every parameter as it is used on `image`, estimated strengths included."""
        return Method.of(self.name, resolve_params(image, self.name, **self.params)) if self.stages else self

    def run(self, image: Array, progress: Progress | None = None) -> Array:
        return denoise(image, self.name, progress=progress, **self.params)

    def explain(self, image: Array, row: int, col: int, channel: int = 0) -> Explanation:
        """Like `dc.explain`, but a filter with no arithmetic to show is not run, and so gives no output."""
        if not self.stages:
            return Explanation(None, [Step("No filter is applied, so the pixel keeps its value.")])
        if not can_explain(self.name):
            return Explanation(None, [Step(NO_WINDOW)], windowed=False)
        return explain(image, self.name, row, col, channel=channel, **self.params)


def _chain() -> Filter:
    return FILTERS[own_name("chain")]


def _wrapped(declared: Filter, params: Params) -> Method:
    return Method.built_in("chain", steps=declared.check(params)["steps"])


def _offered(declared: Filter, params: Params) -> Params:
    names = (each.name for each in declared.params if each.shown)
    return {name: params[name] for name in names if params.get(name) is not None}


def _changed(declared: Filter, params: Params) -> Params:
    given = (each for each in declared.params if each.shown and each.name in params)
    return {each.name: params[each.name] for each in given if params[each.name] != each.default}


def _joined(stages: Iterable[tuple[Filter, Params]]) -> str:
    def label(declared: Filter, params: Params) -> str:
        settings = _wrapped(declared, params).label if declared.wraps_steps else describe(params)
        return declared.label + f" ({settings})" * bool(settings)

    return " → ".join(label(*stage) for stage in stages) or Method().title


def label_of(filter: str, params: Params) -> str:
    """A filter's label, with any parameters that differ from its defaults.

    Parameters
    ----------
    filter : str
        One of `FILTERS`.
    params : dict
        Its parameters.

    Examples
    --------
    >>> dc.label_of("median", {"size": 5, "border": "symmetric"})
    'Median (size=5)'
    """
    return Method.of(filter, params).label


def check_choice(choice: NamedFilter) -> tuple[str, Params]:
    """A filter's name and the parameters that were given, checked.

    Parameters
    ----------
    choice : str or (str, mapping)
        A name, or a name with parameters.

    Examples
    --------
    >>> dc.check_choice(("median", {"size": [5, 5]}))
    ('median', {'size': 5})
    """
    return checked_step(choice)


def parse_choice(text: str) -> tuple[str, Params]:
    """Read a filter as it is typed on the command line or in a link.

    Parameters
    ----------
    text : str
        `name`, or `name:key=value,key=value`. For a chain, put ` then ` between several of those.

    Examples
    --------
    >>> dc.parse_choice("median:size=3x5")
    ('median', {'size': (3, 5)})
    """
    if text.strip() == "then":
        raise ValueError('Put a chain in quotes, as in "median then nlm".')
    if len(split_steps(text)) > 1:
        steps = _chain().parameter("steps").parse(text.strip().removeprefix("chain:steps="))
        return _chain().name, {"steps": steps}
    return parse_settings(text, "filter", FILTERS)


def choice_text(filter: str, params: Params) -> str:
    """The shortest text that `parse_choice` reads as this choice: defaults are left out.

    Parameters
    ----------
    filter : str
        One of `FILTERS`.
    params : dict
        Its parameters.

    Examples
    --------
    >>> dc.choice_text("median", {"size": 5, "border": "symmetric"})
    'median:size=5'
    """
    return Method.of(filter, params).text


def changed(filter: str, params: Params) -> Params:
    """The parameters that a page offers and that differ from their defaults.

    Parameters
    ----------
    filter : str
        One of `FILTERS`.
    params : dict
        Its parameters.

    Examples
    --------
    >>> dc.changed("median", {"size": 3, "border": "zero"})
    {'border': 'zero'}
    """
    return {} if filter == NO_FILTER else _changed(look_up("filter", filter, FILTERS), params)
