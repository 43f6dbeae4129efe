"""Filters and noises are declared once; controls, checks, sweeps and docs follow from that."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

from .explanations import Calculation
from .parameters import GREY_LEVELS, Parameter, Params, check_length, unknown
from .pixels import Array, level_of

NO_FILTER = "none"
EVERYWHERE = 1 << 30  # the reach of a filter that needs the whole picture at once


@dataclass(frozen=True, kw_only=True)
class Declaration:
    """What filters and noises have in common."""

    name: str
    label: str
    family: str
    params: tuple[Parameter, ...]
    formula: str  # LaTeX
    summary: str
    function: Callable[..., Array]
    rule: Callable[[Params], None] | None = None  # checks that span several parameters
    place: float = 1000  # menus and tables are sorted by this

    def parameter(self, name: str) -> Parameter:
        for parameter in self.params:
            if parameter.name == name:
                return parameter
        raise unknown(f"{self.name} parameter", name, (each.name for each in self.params))

    def check(self, given: Mapping[str, Any]) -> Params:
        """Every parameter, checked, with defaults for those left out."""
        params = {parameter.name: parameter.default for parameter in self.params}
        for name, value in given.items():
            params[name] = self.parameter(name).check(value)
        if self.rule:
            self.rule(params)
        return params

    def in_units_of(self, image: Array, params: Params) -> Params:
        """`params` with each brightness turned from 8-bit levels into the picture's own values."""
        level = level_of(image.dtype)
        return {
            each.name: params[each.name] * level if each.unit == GREY_LEVELS else params[each.name]
            for each in self.params
        }


@dataclass(frozen=True, kw_only=True)
class Noise(Declaration):
    """`function(clean, rng, **params)` returns the noisy values; the first parameter is the level."""

    levels: tuple[float, float]  # a useful range for a sweep

    @property
    def level(self) -> Parameter:
        return self.params[0]


def _everywhere(_: Params) -> int:
    return EVERYWHERE


class Layer(NamedTuple):
    """A map of what a filter decided. `compute(image, **params)` is called as the filter is."""

    name: str
    label: str
    compute: Callable[..., Array]
    span: Callable[[Params], tuple[float, float]]  # its lowest and highest possible value
    unit: str = ""
    is_spectrum: bool = False  # its pixels are frequencies, laid out as `spectrum` does


class Overflow(NamedTuple):
    """How a filter goes wrong when it is computed in the picture's own unsigned integers.

    `compute(windows, **params)` takes a table with one window in each row, and returns a value for
    each.
    """

    what: str  # completes "Overflow: ..."
    compute: Callable[..., Array]


@dataclass(frozen=True, kw_only=True)
class Filter(Declaration):
    """Everything that is known about a filter. `as_filter` makes one from a function.

    `plain(image, **params)` is the reference implementation, and `fast` gives the same result faster.
    One of them is enough. Both take brightnesses in the picture's own values, and their results are
    rounded afterwards.
    """

    # The mathematics
    plain: Callable[..., Array] | None = None  # in NumPy and plain loops
    fast: Callable[..., Array] | None = None
    function: Callable[..., Array] = None  # type: ignore[assignment]  # what runs: `fast`, or else `plain`
    strengths: Callable[[Array, Params], Params] | None = None  # estimates the parameters that are None
    by_channel: bool = True  # `function` is given one (H, W) plane at a time
    fast_takes_colour: bool = False  # `fast` gives that same result from all the planes at once
    any_scale: bool = True  # False: it must know the value of white, so floats from 0 to 255 are refused
    is_black_fixed: bool = False  # it takes no value below 0, so floats from -1 to 1 get a warning

    # For large pictures
    reach: Callable[[Params], int] = _everywhere  # how far from a pixel it reads
    align: int = 1  # tiles start at multiples of this
    exact_tiles: bool = False  # it is not windowed, but any tiles give the same pixels
    survey: Callable[..., Params] | None = None  # (image, **params): further arguments for every tile
    stages: "Callable[[Params], list[tuple[Filter, Params]]] | None" = None  # of a chain; each is tiled alone
    wraps_steps: bool = False  # it runs the filters of its parameter `steps`, so menus leave it out
    cost: Callable[[Params], float] = lambda _: 30  # roughly, nanoseconds for each value
    memory: float = 64  # at most, the bytes of working memory for each pixel, apart from copies of it
    scratch: Callable[[Params, int], float] = lambda *_: 0  # further bytes, given the picture's longer side

    # For teaching
    good_at: str
    bad_at: str
    also_called: str = ""  # other names, by which a search finds it
    windowed: bool = True  # each pixel depends on one window that moves over the picture
    selective: bool = False  # it changes only the pixels that it finds to be noisy
    explain: Callable[..., Calculation] | None = None  # (context, **params): one pixel's arithmetic
    layers: tuple[Layer, ...] = ()
    overflows: tuple[Overflow, ...] = ()  # for `check_work` to recognise

    def __post_init__(self) -> None:
        function = self.function or self.fast or self.plain  # type: ignore[truthy-function]
        if function is None:
            raise TypeError(f"The filter {self.name} needs `plain` or `fast`.")
        object.__setattr__(self, "function", function)
        object.__setattr__(self, "windowed", self.windowed and self.reach is not _everywhere)


class PluginError(ValueError):
    """A registered function failed, or returned no picture. The message gives its file and line."""


Entry = TypeVar("Entry")


def look_up(what: str, name: object, declared: Mapping[str, Entry]) -> Entry:
    if isinstance(name, str) and name in declared:
        return declared[name]
    if (its_name := getattr(name, "__name__", None)) in declared:
        raise ValueError(f"Give the {what} by its name here: {its_name!r}, and not the function.")
    raise unknown(what, name, declared)


def parse_settings(text: str, what: str, declared: Mapping[str, Declaration]) -> tuple[str, Params]:
    """Read a filter or a noise as it is typed on the command line.

    Parameters
    ----------
    text : str
        `name`, or `name:key=value,key=value`.
    what : str
        "filter" or "noise", for messages.
    declared : mapping
        `FILTERS` or `NOISES`.

    Examples
    --------
    >>> dc.parse_settings("salt:density=0.3", "noise", dc.NOISES)
    ('salt', {'density': 0.3})
    """
    name, _, rest = check_length(text).strip().partition(":")
    declaration = look_up(what, name, declared)
    params = {}
    for pair in re.split(r",(?=\s*\w+\s*=)", rest) if rest else []:  # a table's cells hold commas too
        key, _, value = pair.partition("=")
        params[key.strip()] = declaration.parameter(key.strip()).parse(value)
    declaration.check(params)
    return name, params
