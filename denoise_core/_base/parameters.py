"""A parameter's declaration, and the checks and text forms that follow from it."""

import difflib
import math
import reprlib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal

import numpy as np

Params = dict[str, Any]
Kind = Literal["float", "int", "odd", "even", "window", "choice", "flag", "table", "array", "points", "any"]

GREY_LEVELS = "grey levels"  # 8-bit, whatever the picture's dtype
_NUMBERS = {
    "float": "a number",
    "int": "a whole number",
    "odd": "an odd number",
    "even": "an even number",
    "window": "an odd number, or a pair of them (rows, cols),",
}
_TINY, _HUGE = 1e-9, 1e9  # limits like these only keep the arithmetic safe
MOST_POINTS = 32
LONGEST_TEXT = 200_000  # characters of a typed filter or value; the largest kernel needs half of them
_FLAGS = {"true": True, "1": True, "yes": True, "false": False, "0": False, "no": False}


@dataclass(frozen=True)
class Parameter:
    """One setting of a filter or a noise. A default of None means that it is worked out."""

    name: str
    label: str
    kind: Kind
    default: Any
    low: float = 0
    high: float = 255
    unit: str = ""
    help: str = ""
    choices: tuple[str, ...] = ()
    usual: tuple[float, float] | None = None  # a slider's range, where narrower than low-high
    step: float = 1
    tries: tuple[Any, ...] = ()  # what `tune` tries; for a strength, multiples of its default
    shown: bool = True  # False: the library takes it, but pages offer no control
    left_out: str = "estimated from the picture"  # what a value of None means

    @property
    def allowed(self) -> str:
        """The valid values, in words."""
        if self.kind in _NUMBERS:
            low, high = f"{self.low:,.10g}", f"{self.high:,.10g}"
            limits = f"of {low} or more" if self.high >= _HUGE else f"from {low} to {high}"
            if 0 < self.low <= _TINY:
                limits = "above 0" if self.high >= _HUGE else f"above 0 and up to {high}"
            elif self.low <= -_HUGE and self.high >= _HUGE:
                return _NUMBERS[self.kind]
            return f"{_NUMBERS[self.kind]} {limits}"
        return {
            "choice": "one of " + ", ".join(self.choices),
            "flag": "true or false",
            "table": f"a table of numbers with odd sides up to {self.high:g}, not all zero",
            "array": "an array of numbers, none negative",
            "points": f"up to {MOST_POINTS} pairs of numbers from {self.low:g} to {self.high:g}",
            "any": "anything",
        }[self.kind]

    def check(self, value: Any) -> Any:
        """Return `value` in plain Python types, or raise ValueError."""
        if value is None and self.default is None:
            return None
        try:
            return self._convert(value)
        except (TypeError, ValueError, OverflowError):
            raise self._refusal(value) from None

    def parse(self, text: str) -> Any:
        """Read a value as typed in a link or on the command line."""
        text = check_length(text).strip()
        if self.default is None and text == "auto":
            return None
        try:
            if self.kind in ("choice", "any"):
                return self._convert(text)
            if self.kind == "points" and text == "none":
                return ()
            if self.kind == "flag":
                return _FLAGS[text.lower()]
            if self.kind in ("table", "array", "points"):
                rows = [row.replace(",", " ").split() for row in text.split("/")]
                return self._convert([[float(cell) for cell in row] for row in rows])
            numbers = [float(part) for part in text.lower().split("x")]
            return self._convert(numbers[0] if len(numbers) == 1 else numbers)
        except (KeyError, TypeError, ValueError, OverflowError):
            raise self._refusal(text) from None

    def _refusal(self, value: Any) -> ValueError:
        allowed = self.allowed
        with suppress(TypeError, ValueError, OverflowError):  # it may be no number
            if self.kind in _NUMBERS and self.high >= _HUGE and abs(float(value)) > self.high:
                allowed = f"{_NUMBERS[self.kind]} from {self.low:,.10g} to {self.high:,.10g}"
        return ValueError(f"{self.name} must be {allowed}, not {briefly(value)}.")

    def _convert(self, value: Any) -> Any:
        if self.kind == "any":
            return value
        if self.kind == "points":
            _require(not isinstance(value, str) and len(value) <= MOST_POINTS)
            return tuple((self._number(first), self._number(second)) for first, second in value)
        if self.kind == "choice":
            _require(isinstance(value, str) and value in self.choices)
            return value
        if self.kind == "flag":
            _require(isinstance(value, bool | np.bool_))
            return bool(value)
        if self.kind in ("table", "array"):
            table = np.asarray(value, np.float64)
            _require(np.abs(table).max() < 1e12)  # NaN fails this too
            if self.kind == "array":
                _require(table.min() >= 0)
                return table
            _require(table.ndim == 2 and table.any())
            _require(all(side % 2 and side <= self.high for side in table.shape))
            return tuple(map(tuple, table.tolist()))
        if self.kind == "window" and isinstance(value, tuple | list | np.ndarray):
            rows, cols = map(self._number, value)
            return rows if rows == cols else (rows, cols)
        return self._number(value)

    def _number(self, value: Any) -> float:
        _require(isinstance(value, int | float | Real) and not isinstance(value, bool))
        _require(math.isfinite(value) and self.low <= value <= self.high)
        if self.kind in ("float", "points"):
            return float(value)
        whole = int(value)
        _require(whole == value and (self.kind == "int" or whole % 2 == (self.kind != "even")))
        return whole


def briefly(value: Any) -> str:
    """The start of `repr(value)`, for a message."""
    try:
        return repr(value[:100] if isinstance(value, str) else value)[:60]
    except RecursionError:
        return reprlib.repr(value)[:60]


def check_length(text: str) -> str:
    if len(text) > LONGEST_TEXT:
        raise ValueError(f"{briefly(text)}… has {len(text):,} characters; the limit is {LONGEST_TEXT:,}.")
    return text


def _require(condition: Any) -> None:
    if not condition:
        raise ValueError


def as_text(value: Any) -> str:
    """A value as `Parameter.parse` reads it, in links and on the command line.

    Parameters
    ----------
    value : any
        A parameter's value.

    Examples
    --------
    >>> dc.as_text((3, 5)), dc.as_text(2.0), dc.as_text(None)
    ('3x5', '2', 'auto')
    """
    if value is None:
        return "auto"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, tuple | list):
        if not value:
            return "none"
        if isinstance(value[0], tuple | list) and isinstance(value[0][-1], dict):  # the steps of a chain
            return " then ".join(f"{name}:{describe(params)}".rstrip(":") for name, params in value)
        if isinstance(value[0], tuple | list):
            return "/".join(",".join(map(as_text, row)) for row in value)
        return "x".join(map(as_text, value))
    return "(measured)" if isinstance(value, np.ndarray) else str(value)


def tidy(number: float) -> float:
    """Round to three significant figures, so that the number on screen is exactly the number used.

    Parameters
    ----------
    number : float

    Examples
    --------
    >>> dc.tidy(24.9712)
    25.0
    """
    return float(f"{number:.3g}")


def describe(params: Mapping[str, Any]) -> str:
    """Parameters as a line of text.

    Parameters
    ----------
    params : mapping
        Values by name.

    Examples
    --------
    >>> dc.describe({"size": 5, "border": "zero"})
    'size=5, border=zero'
    """
    return ", ".join(f"{name}={as_text(value)}" for name, value in params.items())


def unknown(what: str, name: object, known: Iterable[str], listed: bool = True) -> ValueError:
    """The ValueError for a name that does not exist, suggesting the nearest.

    Parameters
    ----------
    what : str
        What the name should have been the name of.
    name : any
    known : iterable of str
        The names that exist.
    listed : bool
        Whether the message lists them all.

    Examples
    --------
    >>> print(dc.unknown("filter", "medain", dc.FILTERS, listed=False))
    Unknown filter 'medain'. Did you mean 'median'?
    """
    names = list(known)
    nearest = difflib.get_close_matches(briefly(name).strip("'").lower(), names, n=1, cutoff=0.5)
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    choices = f" Choose from: {', '.join(names)}." if listed else ""
    return ValueError(f"Unknown {what} {briefly(name)}.{hint}{choices}")
