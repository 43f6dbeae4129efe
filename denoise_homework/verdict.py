"""`check_work`: whether a result is a filter's, and if not, why."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from denoise_core import FILTERS, Array, denoise, resolve_params
from denoise_core.support import (
    check_picture,
    check_scale,
    describe,
    in_any_channel,
    is_in_range,
    is_off_scale,
    level_of,
    likely_white,
    look_up,
    number,
    quantize,
    white_of,
)
from denoise_files import Picture, needs_rescaling, require_memory, rescaled

from .jpeg import with_jpeg
from .mistakes import NAMES, Program
from .readings import closest
from .search import Mistakes, Search
from .simulation import Simulator
from .submission import Submission, as_picture, submission_of

_TO_COMPARE, _TO_SEARCH = 40, 80  # bytes a value


@dataclass(frozen=True)
class Check:
    """The result of `check_work`.

    Attributes
    ----------
    matches : bool
        Whether their result is this filter's, with these parameters.
    mistakes : list of str
        The causes. It is empty if the result matches, or if the cause is unknown.
    explanation : str
        The verdict, in sentences.
    differs : (H, W) array of bool
        The pixels that differ or are missing.
    expected : array
        The right result.
    theirs : array or None
        Their result as floats, in the picture's shape and units. It is NaN where it was cropped, and
        None if its shape does not fit.
    conventional : bool
        Whether every cause is another valid convention, and none is an error.
    noisy : array or None
        The values that were filtered to give `expected`.
    unit : float
        What a difference of 1 between pixels is in the file's own numbers. It is 1 unless the noisy
        picture is a Picture whose numbers were stretched.
    """

    matches: bool
    mistakes: list[str]
    explanation: str
    differs: Array
    expected: Array
    theirs: Array | None
    conventional: bool = False
    noisy: Array | None = None
    unit: float = 1.0

    @property
    def verdict(self) -> str:
        """In one word: matches, convention, mistake or unknown."""
        if self.matches:
            return "matches"
        return "convention" if self.conventional else "mistake" if self.mistakes else "unknown"


def check_work(noisy: Array | Picture, theirs: Array | Picture, filter: str, **params: Any) -> Check:
    """Tell whether someone's result is a filter's, where it differs, and why.

    A mistake is named only if making it on purpose reproduces their whole picture, and the fewest
    that do so are named. A value that lies halfway may be rounded either way.

    Parameters
    ----------
    noisy : array or Picture
        The picture that their program was given. For a file of signed or floating-point numbers, pass
        two Pictures, so that both get one scale.
    theirs : array or Picture
        What it returned: of any dtype, rounded or not, floats from 0 to 1 or in `noisy`'s own values.
    filter : str
        One of `FILTERS`.
    **params
        The parameters that they were meant to use, as for `denoise`.

    Returns
    -------
    Check
        Its `mistakes` are among "border", "shift", "in_place", "overflow", "truncation",
        "parameter", "channels" and "jpeg".

    Examples
    --------
    >>> from scipy.signal import medfilt2d
    >>> noisy = dc.noises.salt_pepper(dc.sample("text"))
    >>> found = dc.check_work(noisy, medfilt2d(noisy, 3), "median", size=3)
    >>> found.matches, found.mistakes, found.verdict
    (False, ['border'], 'convention')
    """

    def check(noisy: Array | Picture, theirs: Array | Picture) -> Check:
        given = noisy if isinstance(noisy, Picture) else Picture(_as_image(noisy))
        scale = given.origin.scale if given.is_stretched else None
        unit = abs(scale.white - scale.black) / white_of(given.pixels.dtype) if scale else 1.0
        return replace(_check(given, theirs, unit, filter, params), noisy=given.pixels, unit=unit)

    if isinstance(noisy, Picture) and isinstance(theirs, Picture):
        return closest(noisy, theirs, check)
    return check(noisy, theirs)


def _as_image(noisy: Array) -> Array:
    image = check_picture(noisy, "noisy picture")
    if is_off_scale(image):  # as after astype(float)
        whole = quantize(image, np.min_scalar_type(likely_white(image)))
        image = whole if np.array_equal(whole, image) else check_scale(image, "noisy picture")
    return image


def _check(
    given: Picture, theirs: Array | Picture, unit: float, filter: str, params: dict[str, Any]
) -> Check:
    image, file_step = given.pixels, None
    is_jpeg = isinstance(theirs, Picture) and theirs.origin.format == "JPEG"
    if isinstance(theirs, Picture) and _is_read_on_scale_of(given, theirs):
        theirs, file_step = rescaled(theirs, given)
    theirs = as_picture(theirs, image)
    declared, used = look_up("filter", filter, FILTERS), resolve_params(image, filter, **params)
    require_memory(_TO_COMPARE * image.size, "Checking this picture")
    expected = denoise(image, filter, **used)
    # Right programs differ a little before rounding, and more where sums are in float32.
    precise = declared.windowed and declared.by_channel and image.dtype != np.float32
    slack = (1e-7 if precise else 2e-3) * level_of(image.dtype)
    if file_step is not None and image.dtype.kind != "f":
        slack += 1  # stretching has rounded the input, and the filter rounds its result
    handed = submission_of(theirs, image, slack, is_in_range(image), file_step)
    if handed is None:
        sentence = (
            f"The result is {_shape(theirs)}, but the picture is {_shape(image)}, so they cannot be compared."
        )
        return Check(False, [], sentence, np.ones(image.shape[:2], bool), expected, None)

    if given.missing is not None:  # no-data has no right result
        handed.values[given.missing] = expected[given.missing]
    aligned = np.full(image.shape, np.nan)
    aligned[handed.known] = handed.values[handed.known]
    shown = {each.name: used[each.name] for each in declared.params if each.shown}
    asked = declared.label + (f" ({describe(shown)})" if shown else "")
    same = np.abs(aligned - expected) <= slack
    if same.all():
        return Check(
            True, [], f"It matches {asked} at every pixel.", in_any_channel(~same), expected, aligned
        )

    require_memory(_TO_SEARCH * image.size, "Finding out why this picture differs")
    simulator = Simulator(image, declared, used)
    exact = simulator.everywhere(Program())
    differs = in_any_channel(~(same | handed.fits(Program(), exact, aligned)))
    search = Search(simulator, handed, differs)
    mistakes: Mistakes | None = _causes(search) if differs.any() else search.halves_cut_off(Program(), exact)
    if mistakes == ():
        sentence = (
            f"It matches {asked}, up to how halves are rounded."
            if handed.step == 1
            else f"It matches {asked}, to the precision that it was saved with."
        )
        return Check(True, [], sentence, differs, expected, aligned)
    if handed.step == 1:
        differs = in_any_channel(~same)
    sentences = [_where(differs, (aligned - expected) * unit, search.depth, asked)]
    if mistakes:
        mistakes = tuple(sorted(mistakes, key=lambda mistake: NAMES.index(mistake.name)))
        sentences += [
            mistake.sentence + (" That is a convention, not an error." * mistake.convention)
            for mistake in mistakes
        ]
        sentences.append(f"Doing {'that' if len(mistakes) == 1 else 'all that'} reproduces the whole result.")
    else:
        sentences.append(_unknown(image, handed, search.gave_up))
        sentences += ["The file is a JPEG, which can hide the cause: hand in a PNG."] * is_jpeg
    names = list(dict.fromkeys(mistake.name for mistake in mistakes or ()))
    conventional = bool(mistakes) and all(mistake.convention for mistake in mistakes or ())
    return Check(False, names, " ".join(sentences), differs, expected, aligned, conventional)


def _is_read_on_scale_of(given: Picture, theirs: Picture) -> bool:
    """If only their file was stretched, `as_picture` undoes that."""
    is_only_theirs = theirs.is_stretched and given.origin.scale is None
    return (given.is_bilevel and theirs.is_bilevel) or (needs_rescaling(theirs, given) and not is_only_theirs)


def _causes(search: Search) -> Mistakes | None:
    if not np.ptp(search.theirs.values):  # enough mistakes together make anything black
        mistakes = search.fewest()
        return mistakes if mistakes and len(mistakes) == 1 else None
    return with_jpeg(search, alone=True) or search.fewest() or with_jpeg(search)


def _shape(image: Array) -> str:
    return f"{image.shape[1]}×{image.shape[0]} in {'grey' if image.ndim == 2 else 'colour'}"


def _where(differs: Array, gaps: Array, depth: Array, asked: str) -> str:
    count, largest = int(differs.sum()), float(np.nanmax(np.abs(gaps)))
    sentence = f"{count:,} of {differs.size:,} pixels {'differs' if count == 1 else 'differ'} from {asked}"
    if largest:
        sentence += f", by up to {number(largest)}"
    if (deepest := int(depth[differs].max()) + 1) <= depth.max() // 4:
        sentence += f", all within {deepest} {'pixel' if deepest == 1 else 'pixels'} of the frame"
    return sentence + "."


def _unknown(image: Array, handed: Submission, gave_up: bool) -> str:
    if np.array_equal(handed.values, image):
        return "The result is the noisy picture itself, unfiltered."
    if not np.ptp(handed.values):
        return f"Every value of the result is {number(handed.values.flat[0])}, and the cause is unknown."
    tried = (
        "none of the common mistakes that there was time to try"
        if gave_up
        else "no common mistake or pair of mistakes"
    )
    return f"The cause is unknown: {tried} reproduces the result. Was it made from this very picture?"
