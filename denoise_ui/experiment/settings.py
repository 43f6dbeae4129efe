"""Every setting of an experiment, under the name that it has in a link and in a recipe."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice, product
from typing import Any, NamedTuple

import numpy as np

import denoise_core as dc
from denoise_core import Parameter, Params, support
from denoise_core.support import Method

from .labs import LABS
from .lessons import LESSONS

NO_FILTER = Method().name
UPLOAD = "upload"  # the value of `picture` that stands for the user's own
AS_DIAGNOSED = "auto"  # the value of `treatment` that follows the diagnosis
MOST_COMPARED, MOST_STEPS = 12, 4
AREA = ("area.top", "area.left", "area.height", "area.width")
SET_BY_THE_VIEWER = ("row", "col", "channel", "why", "step", "identify", *AREA)
VIEW = tuple(
    f"view.{name}" for name in ("left", "right", "mode", "zoom", "row", "col", "wipe", "rings", "tab")
)
AXES = ("filters", "noises", "levels", "values")  # of a sheet of pictures
_MOST_LEVELS = 25
_FARTHEST = 64_000_000
_MOST_UNKNOWN = 10  # names in a link that get a notice; finding the nearest known name is slow
# What mail programs, social networks and hosts add to a link.
_NOT_OURS = re.compile(
    r"(utm|mc|mtm|pk|hsa|vero|oly)_.*|.*clid|.*clkid|[gw]braid|gad_.*|_.*|igsh(id)?|mibextid|mkt_tok|srsltid"
    r"|li_fat_id|trk|ref(_src|errer)?|si|source|usp|authuser|embed(_options)?",
    re.IGNORECASE,
)
_BESIDE_A_LESSON = ("lesson", "present", "question", "answer")
_UNSHOWN = ("Cc", "Cf", "Cs")  # Unicode's categories for controls, formats and surrogates
# These print nothing, but scripts and emoji need them: joiners, direction marks and the tags of flags.
_INVISIBLE = re.compile(r"[\u200c-\u200f\U000e0020-\U000e007f]")
_ONE_OR_TWO = re.compile(r"(?<![\d.,])(0,\d{1,9}|\d{1,9},\d)(?![\d.]|,\d)")  # such as 0,05 and 12,5
# Older links leave the heat map's noises out, and must keep their meaning.
_NOT_IN_THE_HEAT_MAP = ("rayleigh", "erlang", "exponential", "stripes")


@dataclass(frozen=True)
class Several(Parameter):
    """Any number of `choices`; a link joins them with semicolons."""

    def check(self, value: Any) -> tuple[str, ...]:
        if not isinstance(value, list | tuple):
            raise ValueError(f"{self.name} must be a list.")
        return tuple(dict.fromkeys(Parameter.check(self, each) for each in value))

    def parse(self, text: str) -> tuple[str, ...]:
        return self.check([each.strip() for each in text.split(";") if each.strip()])


@dataclass(frozen=True)
class FilterList(Several):
    """Filters with their settings, each as `name:key=value`."""

    def check(self, value: Any) -> tuple[str, ...]:
        if (
            not isinstance(value, list | tuple)
            or len(value) > MOST_COMPARED
            or not all(isinstance(each, str) for each in value)
        ):
            raise ValueError(f"{self.name} must be a list of at most {MOST_COMPARED} filters.")
        return tuple(dict.fromkeys(Method.parse(each).text for each in value))


@dataclass(frozen=True)
class Levels(Several):
    """Noise levels, in rising order. With none, they are spread evenly over a range."""

    def check(self, value: Any) -> tuple[Any, ...]:
        if not isinstance(value, list | tuple) or len(value) > _MOST_LEVELS:
            raise ValueError(f"Give a list of at most {_MOST_LEVELS} levels.")
        return tuple(sorted(super().check(value)))

    def parse(self, text: str) -> tuple[Any, ...]:
        numbers = _typed_list(text)
        if len(numbers) > _MOST_LEVELS:
            return self.check(numbers)
        one = Parameter(
            "A level" if self.name == self.label else self.name, self.label, "float", 0, self.low, self.high
        )
        return self.check(list(map(one.parse, numbers)))


@dataclass(frozen=True)
class Values(Several):
    """The values of a parameter that another setting names. They stay text until that is known."""

    def check(self, value: Any) -> tuple[str, ...]:
        if not isinstance(value, list | tuple) or len(value) > MOST_COMPARED:
            raise ValueError(f"Give a list of at most {MOST_COMPARED} values.")
        texts = [support.as_text(each) if isinstance(each, int | float) else each for each in value]
        if not all(isinstance(each, str) and re.fullmatch(r"[\w.+-]{1,40}", each) for each in texts):
            raise ValueError("Give the values as numbers or single words, such as 3, 5, 7.")
        return tuple(dict.fromkeys(texts))

    def parse(self, text: str) -> tuple[str, ...]:
        return self.check(_typed_list(text.replace("×", "x").replace("−", "-")))


def with_decimal_points(text: str, is_list: bool) -> str:
    """In a list, a comma is a decimal comma only between semicolons."""
    if is_list and ";" not in text and (unclear := _ONE_OR_TWO.search(text)):
        first, second = unclear[0].split(",")
        raise ValueError(
            f"{unclear[0]} could be one number or two. Write {first}.{second}, or {first}; {second}."
        )
    if not is_list and re.search(r"(?<![\d,])[1-9]\d?,\d{3}(?!\d)", text):
        raise ValueError(
            f"The comma in {text.strip()[:40]} is unclear. Write a decimal point, or leave it out."
        )
    return text if is_list and ";" not in text else text.replace(",", ".")


def _typed_list(text: str) -> list[str]:
    words = re.sub("[,;]", " ", with_decimal_points(text, is_list=True)).split(maxsplit=_MOST_LEVELS)
    return [] if words == ["auto"] else words


@dataclass(frozen=True)
class OneLine(Parameter):
    """One line of plain text, of at most `high` characters."""

    def check(self, value: Any) -> str:
        if not isinstance(value, str) or len(value) > self.high:
            raise ValueError(f"{self.name} must be text of at most {self.high:g} characters.")
        kept = (
            " " if unicodedata.category(each) in _UNSHOWN and not _INVISIBLE.match(each) else each
            for each in value
        )
        return " ".join("".join(kept).split())

    def parse(self, text: str) -> str:
        return self.check(text)


def noise_key(noise: str, parameter: str) -> str:
    return f"noise.{noise}.{parameter}"


def step_key(step: int) -> str:
    """The setting that names a step's filter. Steps are counted from 0."""
    return f"then{step}" if step else "filter"


def filter_key(filter: str, parameter: str, step: int = 0) -> str:
    return f"{step_key(step)}." * bool(step) + f"{filter}.{parameter}"


def single_filters() -> list[str]:
    return [name for name, declared in dc.FILTERS.items() if not (declared.stages or declared.wraps_steps)]


def settings_of(method: Method) -> dict[str, Any]:
    """The settings that choose these steps, with their parameters and otherwise their defaults."""
    settings: dict[str, Any] = {}
    for step, (declared, params) in enumerate(method.stages):
        settings[step_key(step)] = declared.name
        for each in declared.params:
            if each.shown:
                settings[filter_key(declared.name, each.name, step)] = params.get(each.name, each.default)
    return settings


def _declare() -> dict[str, Parameter]:
    settings = [
        Parameter("picture", "Picture", "choice", "camera", choices=(*dc.SAMPLES, UPLOAD)),
        Parameter("colour", "In colour", "flag", True),
        Parameter(
            "stretch",
            "Stretch the display",
            "flag",
            True,
            help="Changes what the screen shows, never the values.",
        ),
        Parameter(
            "already_noisy",
            "My picture is already noisy",
            "flag",
            False,
            help="No noise is added. With no clean copy there is no ground truth, so no PSNR or SSIM.",
        ),
        Parameter("region", "Region side", "int", 512, 64, 1024, "pixels", step=64),
        Parameter("top", "Region's top row", "int", None, 0, _FARTHEST),
        Parameter("left", "Region's left column", "int", None, 0, _FARTHEST),
        Parameter("noise", "Noise", "choice", "gaussian", choices=tuple(dc.NOISES)),
        replace(support.SEED, high=2**32 - 1),
        Parameter("filter", "Filter", "choice", "bilateral", choices=tuple(dc.FILTERS)),
        *(
            Parameter(
                step_key(step),
                "Then",
                "choice",
                NO_FILTER,
                choices=(NO_FILTER, *single_filters()),
            )
            for step in range(1, MOST_STEPS)
        ),
        Parameter("step", "The step whose arithmetic is shown", "int", 1, 1, MOST_STEPS),
        Parameter("auto", "Clean it for me", "flag", False),
        support.STRENGTH,
        support.COLOUR_STRENGTH,
        Parameter("treatment", "Treat it as", "choice", AS_DIAGNOSED, choices=(AS_DIAGNOSED, *dc.TREATMENTS)),
        Parameter("metric", "Best by", "choice", "psnr", choices=("psnr", "ssim")),
        Parameter("row", "Row", "int", None, 0, _FARTHEST),
        Parameter("col", "Column", "int", None, 0, _FARTHEST),
        Parameter("channel", "Channel", "choice", "green", choices=("red", "green", "blue")),
        Parameter("why", "Show the arithmetic; by default, once a pixel is chosen", "flag", None),
        FilterList("beside", "Other filters beside it", "choice", ()),
        OneLine("view.left", "The left pane, on opening", "choice", "", high=60),
        OneLine("view.right", "The right pane, on opening", "choice", "", high=60),
        Parameter(
            "view.mode", "The panes' mode, on opening", "choice", "side", choices=("side", "wipe", "flip")
        ),
        Parameter("view.zoom", "Zoom, on opening", "float", 0, 0, 128),
        Parameter("view.row", "The row in the middle, on opening", "float", None, 0, _FARTHEST),
        Parameter("view.col", "The column in the middle, on opening", "float", None, 0, _FARTHEST),
        Parameter("view.wipe", "The wipe line's place, on opening", "float", 0.5, 0, 1),
        Parameter("view.rings", "Rings, on opening", "flag", False),
        OneLine("view.tab", "The tab, on opening", "choice", "", high=60),
        OneLine("vary", "Parameter", "choice", "", high=60),
        Values("vary.values", "Values", "choice", (), help="Type the values, such as 3, 5, 7."),
        Parameter("identify", "Identify the noise", "flag", False),
        *(Parameter(key, "The area whose noise is identified", "int", None, 0, _FARTHEST) for key in AREA),
        FilterList(
            "compare.filters",
            "Filters",
            "choice",
            ("arithmetic_mean", "median", "adaptive_median", "bilateral", "nlm"),
        ),
        Several("compare.pictures", "Average over more pictures", "choice", (), choices=tuple(dc.SAMPLES)),
        Several(
            "compare.noises",
            "Noises",
            "choice",
            tuple(each for each in dc.NOISES if each not in _NOT_IN_THE_HEAT_MAP),
            choices=tuple(dc.NOISES),
        ),
        Parameter("compare.steps", "Number of levels", "int", 5, 1, _MOST_LEVELS),
        Parameter("compare.seeds", "Number of seeds", "int", 2, 1, 30, help="Counted up from the seed."),
        Parameter(
            "compare.tune",
            "Tune each filter at each level",
            "choice",
            "off",
            choices=("off", "psnr", "ssim"),
            help="Searches each filter's parameters, so that none loses by a bad default. Much slower.",
        ),
        Parameter(
            "compare.show",
            "Show",
            "choice",
            "result",
            choices=("result", "error", "ssim_map", "method_noise"),
        ),
        Parameter("compare.rows", "Rows", "choice", "one", choices=("one", *AXES)),
        Parameter("compare.columns", "Columns", "choice", "filters", choices=AXES),
        Parameter("compare.clean", "Clean picture first", "flag", True),
        OneLine("compare.cell.filter", "The heat map's chosen row", "choice", "", high=4000),
        OneLine("compare.cell.column", "The heat map's chosen column", "choice", "", high=400),
        Parameter("compare.main", "Include the main picture", "flag", True),
        Parameter("compare.uploads", "How many uploads were compared", "int", 0, 0, 1000),
        Parameter(
            "compare.protocol",
            "Protocol",
            "choice",
            "default",
            choices=("default", support.PAPER),
            help="By default the noisy picture is rounded and clipped, as a file is, and filters estimate σ. "
            "Papers leave it unclipped, draw new noise for each picture, and give filters the true σ.",
        ),
        Parameter("compare.metric", "Score", "choice", "psnr", choices=tuple(support.SCORES)),
        Parameter("compare.count", "Third chart", "choice", "remaining", choices=("remaining", "unrepaired")),
        Parameter("compare.all", "Add every other filter (slower)", "flag", False),
        Parameter("lesson", "Lesson", "int", 0, 0, len(LESSONS)),
        Parameter("lab", "Lab", "int", 0, 0, len(LABS)),
        OneLine("question", "A question of your own", "choice", "", high=400),
        OneLine("answer", "Its answer", "choice", "", high=800),
        Parameter("present", "Present", "flag", False),
    ]
    for noise in dc.NOISES.values():
        settings += [
            replace(each, name=noise_key(noise.name, each.name)) for each in noise.params if each.shown
        ]
        for end, level in zip(("from", "to"), noise.levels, strict=True):
            settings.append(replace(noise.level, name=f"compare.{noise.name}.{end}", default=float(level)))
        own, help = noise.level, "Type the values, such as 15, 25, 50."
        name, label = f"compare.{noise.name}.levels", f"{own.label}: levels"
        settings.append(Levels(name, label, "float", (), own.low, own.high, help=help))
    for step, filter in product(
        range(MOST_STEPS), (name for name, each in dc.FILTERS.items() if not each.stages)
    ):
        shown = (each for each in dc.FILTERS[filter].params if each.shown)
        settings += [replace(each, name=filter_key(filter, each.name, step)) for each in shown]
    return {each.name: each for each in settings}


class _Settings(Mapping[str, Parameter]):
    """Follows `dc.FILTERS`, to which a plugin may add at any time."""

    _filters: tuple[dc.Filter, ...] = ()
    _declared: dict[str, Parameter]

    def _now(self) -> dict[str, Parameter]:
        if self._filters != (filters := tuple(dc.FILTERS.values())):
            self._declared, self._filters = _declare(), filters
        return self._declared

    def __getitem__(self, key: str) -> Parameter:
        return self._now()[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._now())

    def __len__(self) -> int:
        return len(self._now())


SETTINGS = _Settings()


class Cleaning(NamedTuple):
    """The arguments of `dc.auto_denoise`."""

    strength: float = 1.0
    colour_strength: float = 1.0
    treatment: str | None = None


class Experiment:
    """Checked settings. `defaults` replaces declared defaults that do not suit the picture."""

    def __init__(self, values: Mapping[str, Any] | None = None) -> None:
        self.defaults: Mapping[str, Any] = {}
        self._given: dict[str, Any] = {}
        for key, value in (values or {}).items():
            self[key] = value

    def _default(self, key: str) -> Any:
        return self.defaults[key] if key in self.defaults else SETTINGS[key].default

    def __getitem__(self, key: str) -> Any:
        return self._given[key] if key in self._given else self._default(key)

    def __setitem__(self, key: str, value: Any) -> None:
        self._given[key] = _setting(key).check(value)
        if key == "filter" and dc.FILTERS[value].stages:  # here a chain is held as its steps
            self.use(Method.of(value))

    def reset(self, *keys: str) -> None:
        for key in keys:
            self._given.pop(key, None)

    def copy(self) -> "Experiment":
        copied = Experiment()
        copied.defaults, copied._given = self.defaults, dict(self._given)
        return copied

    @property
    def changed(self) -> dict[str, Any]:
        return {key: value for key, value in self._given.items() if value != self._default(key)}

    def _of(self, declared: dc.Filter | dc.Noise, prefix: str) -> Params:
        return {each.name: self[prefix + each.name] for each in declared.params if each.shown}

    def noise_params(self, noise: str | None = None) -> Params:
        name = noise or self["noise"]
        return self._of(dc.NOISES[name], noise_key(name, ""))

    def levels(self, noise: str) -> list[float]:
        """Those that Compare sweeps."""
        low, high = (self[f"compare.{noise}.{end}"] for end in ("from", "to"))
        spread = {float(f"{each:.4g}") for each in np.linspace(low, high, self["compare.steps"])}
        return list(self[f"compare.{noise}.levels"]) or sorted(spread)

    def method_of(self, filter: str, step: int = 0) -> Method:
        """One filter, with the settings that it has as this step."""
        return Method.of(filter, self._of(dc.FILTERS[filter], filter_key(filter, "", step)))

    @property
    def steps(self) -> dict[int, Method]:
        """The filter and those that follow it, by the number of their settings."""
        names = {step: self[step_key(step)] for step in range(MOST_STEPS)}
        return {step: self.method_of(name, step) for step, name in names.items() if name != NO_FILTER}

    @property
    def method(self) -> Method:
        return Method().then(*self.steps.values())

    def methods(self, key: str) -> list[Method]:
        """Of a setting that lists several."""
        return list(map(Method.parse, self[key]))

    @property
    def cleaning(self) -> Cleaning:
        treatment = None if self["treatment"] == AS_DIAGNOSED else self["treatment"]
        colour = self["strength" if self["colour_strength"] is None else "colour_strength"]
        return Cleaning(self["strength"], colour, treatment)

    def use(self, method: Method) -> None:
        self.reset(*(key for key in self._given.copy() if key.startswith("then")))
        for key, value in (settings_of(method) | {"auto": False}).items():
            self[key] = value

    def to_query(self) -> dict[str, str]:
        query = {
            key: ";".join(map(support.as_text, value))
            if isinstance(SETTINGS[key], Several)
            else support.as_text(value)
            for key, value in self.changed.items()
        }
        # Such a link would stand for the lesson's or the lab's settings, not for the defaults.
        query |= {"compare.main": "true"} if _names_a_lab_alone(query) else {}
        return query | {"picture": self["picture"]} if names_a_lesson_alone(query) else query

    def conflicts(self) -> dict[tuple[str, int], str]:
        """By filter and step: the settings that are each valid but do not go together, and why."""
        places = product(single_filters(), range(MOST_STEPS))
        problems = {place: self.method_of(*place).problem_in_words for place in places}
        return {
            place: f"{dc.FILTERS[place[0]].label}: {problem}"
            for place, problem in problems.items()
            if problem
        }


def _setting(key: str) -> Parameter:
    if key not in SETTINGS:
        raise support.unknown("setting", key, SETTINGS, listed=False)
    return SETTINGS[key]


def names_a_lesson_alone(query: Mapping[str, str]) -> bool:
    return "lesson" in query and all(key in _BESIDE_A_LESSON or key not in SETTINGS for key in query)


def _names_a_lab_alone(query: Mapping[str, str]) -> bool:
    return "lab" in query and not any(key.startswith("compare.") for key in query)


def from_query(query: Mapping[str, str]) -> tuple[Experiment, list[str]]:
    """The experiment in a link, and a notice for each value that fell back to its default."""
    experiment, notices = Experiment(), []
    foreign = (key for key in query if key not in SETTINGS and not _NOT_OURS.fullmatch(key))
    named = set(islice(foreign, _MOST_UNKNOWN))
    for key, text in query.items():
        if key not in SETTINGS and key not in named:
            continue
        try:
            experiment[key] = _setting(key).parse(text)
        except ValueError as error:
            notices.append(str(error))
    if experiment["lesson"] and names_a_lesson_alone(query):
        experiment = Experiment(LESSONS[experiment["lesson"] - 1].settings | experiment.changed)
    if experiment["lab"] and _names_a_lab_alone(query):
        experiment = Experiment(LABS[experiment["lab"] - 1].settings | experiment.changed)
    for (filter, step), reason in experiment.conflicts().items():
        notices.append(reason)
        experiment.reset(*(filter_key(filter, name, step) for name in experiment.method_of(filter).params))
    return experiment, notices
