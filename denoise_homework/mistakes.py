"""The ways in which someone's program may depart from the definition."""

from collections.abc import Callable, Iterator, Mapping
from types import MappingProxyType
from typing import Any, Literal, NamedTuple

import numpy as np

from denoise_core import Filter, Parameter, Params
from denoise_core.support import Overflow, as_text, sides

# In the order in which they are listed.
NAMES = (
    *("figure", "colour_map", "padding", "orientation", "grey", "nan", "unfiltered", "constant", "filter"),
    *("border", "shift", "in_place", "overflow", "truncation", "parameter", "variant", "kernel", "rank"),
    *("decision", "special_case", "channels", "tone", "rounding", "jpeg"),
)

SAVE_VALUES = "Save the values themselves, as with Image.fromarray(result).save(name) or np.save."

# From half a window's side and half the largest one's: its first and last offset from the pixel.
Cut = Callable[[int, int], tuple[int, int]]


class Program(NamedTuple):
    """Someone's program. The defaults are the definition."""

    params: tuple[tuple[str, Any], ...] = ()  # those that differ
    border: str | None = None
    frame: Literal["untouched", "black"] | None = None  # for the pixels that its loops skip
    frame_follows_shift: bool = False
    shift: tuple[int, int] = (0, 0)  # from a pixel to its window's centre
    refill: str | None = None  # the finished picture was moved, and this border rule filled the gap
    cut: Cut | None = None  # windows are cut otherwise, though the pixel itself is read rightly
    middle: Literal["upper", "lower"] | None = None  # the median of an even count, if not their mean
    scan: Literal["rows", "columns"] | None = None  # in place, in this order
    live_border: bool = False  # in place, and the border rule reads new values too
    keeps_fractions: bool = False  # in place, in floats that are rounded at the end
    overflow: Overflow | None = None
    wraps: bool = False
    truncates: bool = False
    swaps: bool = False


class Mistake(NamedTuple):
    name: str  # one of NAMES
    sentence: str  # it says only what was measured
    changes: Mapping[str, Any] = MappingProxyType({})  # to a Program
    variants: tuple[dict[str, Any], ...] = ()  # further changes that matter near the frame alone
    convention: bool = False  # another valid choice, not an error
    close: bool = False  # it concerns rounding alone
    likely: str = ""  # a cause that would explain it, but is not proven


Mistakes = tuple[Mistake, ...]


def program_of(mistakes: Mistakes) -> Program:
    changes = {key: value for mistake in mistakes for key, value in mistake.changes.items()}
    params = tuple(pair for mistake in mistakes for pair in mistake.changes.get("params", ()))
    return Program(**changes)._replace(params=params)


TRUNCATION = Mistake(
    "truncation",
    "Fractions were cut off instead of rounded, as // and astype do. Round first.",
    {"truncates": True},
)
LOWERED = Mistake(
    "rounding",
    "",
    close=True,
    likely=(
        "The result went through matplotlib's grey map, which lowers some levels by one. So does dividing by "
        f"255, multiplying again and cutting off. {SAVE_VALUES}"
    ),
)
WRAPPING = Mistake(
    "overflow",
    "Overflow: results below black or above white wrapped around. Clip them before converting.",
    {"wraps": True},
)
CHANNELS = Mistake(
    "channels",
    "Red and blue are swapped. OpenCV keeps pictures as BGR, and most other libraries as RGB.",
    {"swaps": True},
)

_PADDINGS = {
    "zero": "zeros, as by default in MATLAB",
    "edge": "the nearest pixel repeated, as in OpenCV's medianBlur",
    "symmetric": "a mirror image, as in scipy.ndimage",
    "reflect": "a mirror image without the edge pixel, as in OpenCV's blur",
    "wrap": "the opposite side of the picture, as with np.roll or an FFT",
}
_SHRINKS = "At the frame the window shrinks to the pixels inside the picture"


def _middles(mistake: Mistake) -> Iterator[Mistake]:
    yield mistake._replace(sentence=f"{mistake.sentence}.")
    for middle in ("upper", "lower"):
        yield mistake._replace(
            sentence=f"{mistake.sentence}; of two middle values it takes the {middle} one.",
            changes={**mistake.changes, "middle": middle},
        )


def border_mistakes(declared: Filter, own: str, unweighted: bool) -> Iterator[Mistake]:
    """`own` is the definition's border rule."""
    if not declared.windowed:
        return
    for border, seen in _PADDINGS.items():
        if border != own:
            # "As if", because another rule can give the very same frame.
            sentence = f"It is as if, beyond the frame, the window saw {seen}."
            yield Mistake("border", sentence, {"border": border}, convention=True)
    follows = ({"frame_follows_shift": True},)
    skipped = "Where the window does not fit, the pixels were"
    yield Mistake("border", f"{skipped} left as they were.", {"frame": "untouched"}, follows, convention=True)
    yield Mistake("border", f"{skipped} left black: the output began as zeros.", {"frame": "black"}, follows)
    if unweighted:
        yield from _middles(Mistake("border", _SHRINKS, {"border": "shrink"}, convention=True))
    elif not declared.selective:
        border = "reweigh" if declared.by_channel else "unlike"
        yield Mistake("border", f"{_SHRINKS}.", {"border": border}, convention=True)


def interior_mistakes(
    declared: Filter, params: Params, unweighted: bool, unsigned: bool
) -> Iterator[Mistake]:
    """Those that change the arithmetic all over the picture."""
    yield from other_parameters(declared, params)
    yield from _shifts(declared, params)
    if not declared.windowed:
        return
    for scan in ("rows", "columns"):
        sentence = (
            f"The picture was filtered in place, by {scan}, so later windows saw earlier results. "
            "Read from the input and write to a second array."
        )
        for fractions in (False,) if declared.selective else (False, True):
            yield Mistake(
                "in_place", sentence, {"scan": scan, "keeps_fractions": fractions}, ({"live_border": True},)
            )
    for overflow in declared.overflows if unsigned else ():
        sentence = f"Overflow: {overflow.what}. Convert the picture to float before any arithmetic."
        yield Mistake("overflow", sentence, {"overflow": overflow})
    if unweighted:
        sentence = "The window lacks its last row and column (a slice stops before its end)"
        yield from _middles(Mistake("parameter", sentence, {"cut": lambda half, _: (-half, half - 1)}))
    if unweighted and declared.selective:
        cuts: dict[str, Cut] = {
            "has the pixel in its top left corner": lambda half, _: (0, 2 * half),
            "starts at the corner of the largest window": lambda half, most: (-most, 2 * half - most),
            "lies one pixel down and right": lambda half, _: (1 - half, 1 + half),
            "lies one pixel up and left": lambda half, _: (-1 - half, half - 1),
        }
        for where, cut in cuts.items():
            yield Mistake("shift", f"The window is off centre: it {where}.", {"cut": cut})


def half_sides(declared: Filter, params: Params) -> tuple[int, int]:
    """How far the window reaches down and across."""
    for each in declared.params:
        if each.kind in ("window", "table") and params[each.name] is not None:
            rows, cols = sides(params[each.name]) if each.kind == "window" else np.shape(params[each.name])
            return rows // 2, cols // 2
    return (declared.reach(params),) * 2 if declared.windowed else (1, 1)


def direction(down: float, across: float) -> str:
    """Such as "1 up and 2 right"."""
    ways = ((down, ("up", "down")), (across, ("left", "right")))
    return " and ".join(f"{abs(by):g} {names[bool(by > 0)]}" for by, names in ways if by)


def _shifts(declared: Filter, params: Params) -> Iterator[Mistake]:
    down, across = half_sides(declared, params)
    signs = [(dy, dx) for dy in (1, -1, 0) for dx in (1, -1, 0)]
    refills = tuple({"refill": each} for each in ("wrap", "edge", "symmetric", "zero"))
    for dy, dx in dict.fromkeys([*((dy * down, dx * across) for dy, dx in signs), *signs]):
        if dy or dx:
            sentence = (
                f"The window is off centre, {direction(dy, dx)} of its pixel, so the picture has moved. "
                "Check the indices against the padding."
            )
            yield Mistake("shift", sentence, {"shift": (dy, dx)}, refills)


def other_parameters(declared: Filter, params: Params) -> Iterator[Mistake]:
    for each in declared.params:
        if not each.shown or (each.name == "border" and declared.windowed):
            continue
        asked = params[each.name]
        for value in dict.fromkeys(_other_values(each, asked)):
            if value == asked:
                continue
            sentence = f"It is the result for {each.name}={as_text(value)}, not {as_text(asked)}."
            turned = each.kind == "table" and value == _table(np.flip(asked))
            if turned:
                sentence = "The table was not turned by 180°: that is correlation, as in OpenCV's filter2D."
            if is_open := asked is None:  # the task leaves it to them
                sentence = f"It is the result for {each.name}={as_text(value)}."
            name = "border" if each.name == "border" else "parameter"
            is_convention = turned or is_open or each.kind == "choice"
            yield Mistake(name, sentence, {"params": ((each.name, value),)}, convention=is_convention)


def _other_values(parameter: Parameter, asked: Any) -> list[Any]:
    match parameter.kind:
        case "window" if asked is None:
            return list(range(3, 33, 2))
        case "window":
            return [*range(3, 17, 2), asked[::-1] if isinstance(asked, tuple) else asked + 2]
        case "odd":
            return [*range(3, 17, 2), asked - 2, asked + 2, *parameter.tries]
        case "choice":
            return list(parameter.choices)
        case "table":
            return [_table(np.flip(asked)), _table(np.transpose(asked))]
        case "float" | "int" | "even":
            usual = [] if parameter.default is None else [parameter.default, *parameter.tries]
            lowest = (parameter.usual or (parameter.low,))[0]
            return [*(value for value in (-asked, 0) if lowest < 0 or lowest == value), *usual]
    return list(parameter.tries)


def _table(weights: Any) -> tuple[tuple[float, ...], ...]:
    return tuple(map(tuple, weights.tolist()))
