"""A result of another shape than the picture: padded, turned, grey, colour-mapped, or in a figure."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from PIL import Image
from scipy import ndimage

from denoise_core import Array, convert
from denoise_core.support import Method, planes_of, white_of
from denoise_files import Picture

from .greys import nearest_first
from .mistakes import SAVE_VALUES, Mistake, Mistakes
from .task import correlation

_ALIKE = 0.6  # the least correlation with the right result, for a result of this picture
_MOST_PADDING = 64  # rows or columns
_COMPARED_SIDE = 96
_COLOUR_MAP = 256  # colours, as in matplotlib and OpenCV
_SAME_COLOUR = 4  # grey levels that may share one colour of a map


class Form(NamedTuple):
    findings: Mistakes
    image: Array  # the picture that they seem to have filtered
    theirs: Array | None  # in the shape of `image`, and NaN where it is missing. None if it has no such form.


def form_of(theirs: Array, given: Picture, expected: Array, method: Method) -> Form:
    """`theirs` is in the picture's units."""
    image = given.pixels
    findings: Mistakes = ()
    if theirs.ndim == 3 and np.array_equal(theirs, theirs[..., :1].repeat(3, axis=2), equal_nan=True):
        is_grey_too = image.ndim == 2 or np.ptp(expected, axis=2).any()
        theirs = theirs[..., 0] if is_grey_too else theirs
    if theirs.shape[:2] != image.shape[:2]:
        findings, fitted = _in_size(theirs, expected)
        if fitted is None:
            return Form(findings, image, None)
        theirs = fitted
    elif turned := _turned(theirs, expected):
        findings, theirs = turned
    if theirs.ndim > image.ndim:
        return Form((*findings, *_colour_map(theirs, expected)), image, None)
    if theirs.ndim < image.ndim:
        how = nearest_first(given, theirs, method)[0][1]
        sentence = (
            f"The result is grey, and the picture is not. It is checked against the nearest grey: {how.name}."
        )
        likely = "The picture was read as grey, as cv2.imread(name, 0) does. Filter all three channels."
        grey = convert(how.of(image), image.dtype)
        return Form((*findings, Mistake("grey", sentence, likely=likely)), grey, theirs)
    return Form(findings, image, theirs)


_TURNS: dict[str, Callable[[Array], Array]] = {
    "Rows and columns are swapped.": lambda image: image.swapaxes(0, 1),
    "The result is upside down.": lambda image: image[::-1],
    "The result is mirrored from left to right.": lambda image: image[:, ::-1],
    "The result is turned by 180°.": lambda image: image[::-1, ::-1],
}


def _finite(values: Array) -> Array:
    return np.nan_to_num(values, posinf=0)


def _likeness(theirs: Array, right: Array) -> float:
    """The correlation of two pictures of one size, in grey."""
    first, second = (np.atleast_3d(each).mean(axis=2) for each in (theirs, right))
    return correlation(first[np.isfinite(first)], second[np.isfinite(first)])


def _turned(theirs: Array, expected: Array) -> tuple[Mistakes, Array] | None:
    if theirs.shape[:2] == expected.shape[:2] and abs(_likeness(theirs, expected)) > 0.9:
        return None
    for sentence, turn in _TURNS.items():
        if (
            turn(theirs).shape == expected.shape
            and expected.size > 64
            and _likeness(turn(theirs), expected) > 0.98
        ):
            return (Mistake("orientation", f"{sentence} It is checked after undoing that."),), turn(theirs)
    return None


def _in_size(theirs: Array, expected: Array) -> tuple[Mistakes, Array | None]:
    if turned := _turned(theirs, expected):
        return turned
    if panel := _among_panels(theirs, expected):
        return panel
    extra = np.subtract(theirs.shape[:2], expected.shape[:2])
    if extra.max() <= 0 and not (extra % 2).any() and extra.min() >= -_MOST_PADDING:
        corner = -extra // 2
        if _likeness(_placed(theirs, corner, expected), expected) >= _likeness(
            _resized(theirs, expected), expected
        ):
            finding = Mistake(
                "border", "The frame was cropped off, so the result is smaller.", convention=True
            )
            return (finding,), _placed(theirs, corner, expected)
    if np.abs(extra).max() <= _MOST_PADDING and extra.min() * extra.max() >= 0:
        # The difference lies on both sides, or all on one.
        rows, cols = (dict.fromkeys((-each // 2, -(each // 2), 0, -each)) for each in extra)
        placed = [_placed(theirs, np.array((row, col)), expected) for row in rows for col in cols]
        best = max(placed, key=lambda each: _likeness(each, expected))
        if _likeness(best, expected) > max(_ALIKE, _likeness(_resized(theirs, expected), expected)):
            return (_wrong_size(*extra),), best
    return _figure(_finite(theirs), expected), None


def _among_panels(theirs: Array, expected: Array) -> tuple[Mistakes, Array] | None:
    """Several pictures side by side, as np.hstack([noisy, result]) makes them. The last is the result."""
    (height, width), (rows, cols) = expected.shape[:2], theirs.shape[:2]
    count, last = (rows // height) * (cols // width), theirs[-height:, -width:]
    if rows % height or cols % width or count < 2 or _likeness(last, expected) < _ALIKE:
        return None
    if _likeness(_resized(theirs, expected), expected) > _likeness(last, expected):
        return None
    sentence = f"The file is as large as {count} pictures side by side. The last one is checked."
    return (Mistake("figure", f"{sentence} Hand in the result alone."),), last


def _wrong_size(rows: int, cols: int) -> Mistake:
    sentence = f"The result has {abs(rows)} rows and {abs(cols)} columns too "
    if rows + cols < 0:
        return Mistake("border", f"{sentence}few.", likely="The loops or a slice stop one short.")
    likely = 'The padding was left on, or a convolution used mode="full". Cut it off.'
    return Mistake("padding", f"{sentence}many. It is checked without them.", likely=likely)


def _placed(theirs: Array, corner: Array, expected: Array) -> Array:
    """`theirs` with its first pixel at `corner` of the picture, which may lie outside."""
    by = int(np.abs(corner).max()) + _MOST_PADDING
    padded = np.pad(theirs, [(by, by), (by, by), (0, 0)][: theirs.ndim], constant_values=np.nan)
    return padded[by - corner[0] :, by - corner[1] :][: len(expected), : expected.shape[1]]


def _resized(picture: Array, like: Array) -> Array:
    grey = np.atleast_3d(_finite(picture)).mean(axis=2).astype(np.float32)
    return np.asarray(Image.fromarray(grey).resize(like.shape[1::-1], Image.Resampling.BOX))


def _figure(theirs: Array, expected: Array) -> Mistakes:
    """A picture that was resized, perhaps inside a margin of one colour."""
    step = max(expected.shape[:2]) // _COMPARED_SIDE + 1
    small = _resized(expected, expected[::step, ::step])
    is_drawn = (np.abs(np.atleast_3d(theirs - theirs[0, 0])) > 0.02 * white_of(expected.dtype)).any(axis=2)
    outline = np.concatenate([is_drawn[0], is_drawn[-1], is_drawn[:, 0], is_drawn[:, -1]])
    # Opening removes the axes' ticks and labels.
    parts = ndimage.find_objects(ndimage.label(ndimage.binary_opening(is_drawn, np.ones((5, 5))))[0])
    parts = sorted(parts, key=lambda part: -is_drawn[part].size)[:6] if outline.mean() < 0.1 else []
    part = max([np.s_[0:, 0:], *parts], key=lambda each: abs(_likeness(_resized(theirs[each], small), small)))
    likeness = abs(_likeness(_resized(theirs[part], small), small))
    if likeness < _ALIKE and not parts:
        return ()
    height, width = theirs[part].shape[:2]
    measured = f"has a correlation of {likeness:.2f} with the right result. Its values cannot be checked."
    if part not in parts and likeness >= _ALIKE:
        return (
            Mistake(
                "figure",
                f"It was resized. Brought to the picture's size, it {measured}",
                likely=f"It is a screenshot, or a figure without a margin. {SAVE_VALUES}",
            ),
        )
    inside = f" A part of {width}×{height} pixels {measured}" if likeness >= _ALIKE else ""
    likely = f"It is a figure from plt.savefig, or a screenshot. {SAVE_VALUES}"
    return (Mistake("figure", f"It has a blank margin around its content.{inside}", likely=likely),)


def _colour_map(theirs: Array, expected: Array) -> Mistakes:
    """`theirs` is in colour, and `expected` is grey."""
    white, frame = white_of(expected.dtype), min(expected.shape) // 8
    inside = np.s_[frame : len(expected) - frame, frame : expected.shape[1] - frame]
    colours, right = _finite(theirs[inside]), expected[inside] * (255 / white)
    codes = sum(np.rint(plane * (255 / white)) * 256**index for index, plane in enumerate(planes_of(colours)))
    distinct, labels = np.unique(codes, return_inverse=True)
    likely = f"It was saved through a colour map, as plt.imsave does by default. {SAVE_VALUES}"
    if len(distinct) <= min(_COLOUR_MAP, right.size // 4):
        index, labels = np.arange(len(distinct)), labels.reshape(right.shape)
        spread = np.max(ndimage.maximum(right, labels, index) - ndimage.minimum(right, labels, index))
        follows = (
            f"In the interior, each stands for one value of the right result, to within {_SAME_COLOUR}."
            if spread <= _SAME_COLOUR
            else "They are too coarse, or too far from the right result, to confirm the filter."
        )
        return (Mistake("colour_map", f"It has only {len(distinct)} colours. {follows}", likely=likely),)
    # JPEG adds colours, but each brightness keeps its typical one.
    levels = np.rint(right).clip(0, 255).astype(int)
    typical = [np.bincount(levels.ravel(), plane.ravel()) for plane in planes_of(colours)]
    predicted = np.dstack([each[levels] for each in typical]) / np.bincount(levels.ravel())[levels, None]
    if right.size > 4 * _COLOUR_MAP and np.var(colours - predicted) < 0.2 * colours.var(axis=(0, 1)).mean():
        return (
            Mistake("colour_map", "Its colours follow the brightness of the right result.", likely=likely),
        )
    return ()
