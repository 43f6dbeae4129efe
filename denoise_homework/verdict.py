"""`check_work`: whether a result is a filter's, and if not, why."""

from dataclasses import replace
from typing import Any

import numpy as np

from denoise_core import FILTERS, Array, convert, denoise, resolve_params, to_gray
from denoise_core.support import (
    Method,
    check_black,
    check_picture,
    check_scale,
    in_any_channel,
    is_in_range,
    is_off_scale,
    level_of,
    likely_white,
    number,
    quantize,
    tidy,
    white_of,
)
from denoise_files import Picture, in_grey, require_memory
from denoise_files.picture import check_file

from .causes import Causes, causes_of
from .check import LIKELY, Check
from .forms import form_of
from .greys import nearest_first
from .kernels import Kernel, right_kernel, their_kernel
from .mistakes import NAMES, Mistake, Mistakes
from .places import not_numbers
from .readings import closest
from .submission import Submission, values_of
from .task import Task

_TO_COMPARE, _TO_SEARCH = 60, 100  # bytes a value
_GREYS_TRIED = 2
_UNEXPLAINED, _ROUGH, _EXACT = range(3)
_DESCRIPTIONS = {"tone", "kernel", "rank", "decision", "special_case"}  # a wrong input can give these too
_OTHER_WEIGHTS = {"filter", "shift", "parameter", "variant", "kernel"}


def check_work(noisy: Array | Picture, theirs: Array | Picture, filter: str, **params: Any) -> Check:
    """Tell whether someone's result is a filter's, where it differs, and why.

    The explanation says what was measured. A cause that is only likely is marked as such. A value that
    lies halfway may be rounded either way.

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
        Its `verdict` is "matches", "convention", "close", "mistake" or "unknown".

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


def check_in_grey(colour: Picture, theirs: Picture, filter: str, **params: Any) -> Check:
    """`check_work` for a task in grey, whose file is in colour. Their program may have its own grey."""
    check_file(colour)
    ours = in_grey(colour)
    found = check_work(ours, theirs, filter, **params)
    if found.theirs is None or colour.pixels.ndim == 2 or colour.is_stretched or _certainty(found) == _EXACT:
        return found
    used, dtype = resolve_params(ours.pixels, filter, **params), colour.pixels.dtype
    ranking = nearest_first(colour, found.theirs, Method.of(filter, used))
    own_error = next(error for error, grey in ranking if grey.of is to_gray)
    # With a mistake in the filter, no grey is clearly nearest. So the common ones are tried too.
    nearest = [grey for error, grey in ranking[:_GREYS_TRIED] if error < own_error / 2]
    for grey in dict.fromkeys([*nearest, *(grey for _, grey in ranking if grey.is_common)]):
        pixels = grey.of(colour.pixels)
        unit = white_of(dtype) / white_of(pixels.dtype)
        sentence = f"It is checked against {grey.name}, which differs from ours."
        guess = Mistake("grey", sentence, convention=grey.is_convention)
        other = _check(Picture(pixels), theirs, unit, filter, used, guess)
        # Where rounding is allowed for, several greys can fit. Then only the nearest counts.
        is_singled_out = _certainty(other) == _EXACT or grey in nearest
        if other.theirs is not None and is_singled_out and _certainty(other) > _certainty(found):
            noisy, expected = convert(pixels, dtype), convert(other.expected, dtype)
            found = replace(other, theirs=other.theirs * unit, noisy=noisy, expected=expected)
        if _certainty(found) == _EXACT:
            break
    return found


def _certainty(found: Check) -> int:
    if found.verdict == "unknown" or not _DESCRIPTIONS.isdisjoint(found.mistakes):
        return _UNEXPLAINED
    return _ROUGH if {"rounding", "jpeg"} & set(found.mistakes) else _EXACT


def _as_image(noisy: Array) -> Array:
    image = check_picture(noisy, "noisy picture")
    if is_off_scale(image):  # as after astype(float)
        whole = quantize(image, np.min_scalar_type(likely_white(image)))
        image = whole if np.array_equal(whole, image) else check_scale(image, "noisy picture")
    return check_black(image, "noisy picture", is_original=True)


def _check(
    given: Picture,
    theirs: Array | Picture,
    unit: float,
    filter: str,
    params: dict[str, Any],
    guess: Mistake | None = None,
) -> Check:
    """`guess` is a finding about their input. It holds only if the rest is explained."""
    image = given.pixels
    used, declared = resolve_params(image, filter, **params), FILTERS[filter]
    require_memory(_TO_COMPARE * image.size, "Checking this picture")
    handed, is_rescaled = values_of(theirs, given)
    expected = denoise(image, filter, **used)
    form = form_of(handed.values, given, expected, Method.of(filter, used))
    if form.theirs is None:
        sizes = f"The result is {_shape(handed.values)}, but the picture is {_shape(image)}"
        found = Check(False, [], "", np.ones(image.shape[:2], bool), expected, None)
        return _explained(
            found, sizes + ("." if form.findings else ", so they cannot be compared."), Causes(form.findings)
        )

    # Right programs differ a little before rounding, and more where sums are in float32.
    precise = declared.windowed and declared.by_channel and image.dtype != np.float32
    slack = max((1e-7 if precise else 2e-3) * level_of(image.dtype), handed.slack)
    slack += is_rescaled and image.dtype.kind != "f"  # stretching has rounded the input too
    slack += level_of(image.dtype) * (form.image.ndim < image.ndim)  # libraries round their grey differently
    holes = np.isinf(form.theirs)
    values = np.where(holes, np.nan, form.theirs)
    aligned = values.copy() if values.ndim == image.ndim else np.dstack([values] * 3)
    if given.missing is not None:  # no-data has no right result
        holes[given.missing], values[given.missing] = False, np.nan
        aligned[given.missing] = expected[given.missing]
    differs = in_any_channel(~(np.abs(aligned - expected) <= slack))
    found, asked = Check(False, [], "", differs, expected, aligned), Method.of(filter, used).full_label
    if not differs.any() and not form.findings and not guess:
        return replace(found, matches=True, explanation=f"It matches {asked} at every pixel.")

    require_memory(_TO_SEARCH * image.size, "Finding out why this picture differs")
    submission = Submission(values, handed.step, white_of(image.dtype), slack, is_in_range(image))
    task = Task(form.image, declared, used, submission)
    causes = causes_of(task) if task.present.any() else Causes(())
    known = (
        *([guess] if guess else []),
        *form.findings,
        *([not_numbers(task, holes)] if holes.any() else []),
    )
    is_right = not causes.findings and not task.misfits.any()
    if (handed.step != 1 or is_right) and values.ndim == image.ndim:
        found = replace(found, differs=task.misfits | in_any_channel(np.isnan(aligned)))
    if is_right and not known:
        how = (
            "up to how halves are rounded" if handed.step == 1 else "to the precision that it was saved with"
        )
        return replace(found, matches=True, explanation=f"It matches {asked}, {how}.")
    if is_right:
        causes = Causes((), "Apart from that, the result is right." * bool(task.present.any()))
    elif not causes.findings and all(each.convention or each is guess for each in known):
        known = ()  # the verdict must stay unknown
    where = _where(found.differs, (aligned - expected) * unit, task.depth, asked)
    causes = causes._replace(findings=known + causes.findings, largest_gap=causes.largest_gap * unit)
    return replace(_explained(found, where, causes), kernels=_kernels(task, causes.findings))


def _explained(found: Check, opening: str, causes: Causes) -> Check:
    findings = sorted(causes.findings, key=lambda each: NAMES.index(each.name))
    likely = " ".join(filter(None, dict.fromkeys([*(each.likely for each in findings), causes.likely])))
    sentences = [
        opening,
        *(_sentence(each, causes.largest_gap, len(findings) == 1) for each in findings),
        causes.summary,
    ]
    is_valid = bool(findings) and all(each.convention or each.close for each in findings)
    is_close = is_valid and any(each.close for each in findings)
    return replace(
        found,
        mistakes=list(dict.fromkeys(each.name for each in findings)),
        explanation=" ".join(filter(None, [*sentences, likely and f"{LIKELY} {likely}"])),
        conventional=is_valid and not is_close,
        close=is_close,
        likely=likely,
    )


def _sentence(finding: Mistake, largest_gap: float, is_alone: bool) -> str:
    if finding.close:
        opening = "The values" if is_alone else "Allowing for that, the values"
        return f"{opening} agree to within {number(tidy(largest_gap))}."
    return finding.sentence + " That is a convention, not an error." * finding.convention


def _kernels(task: Task, findings: Mistakes) -> tuple[Kernel, Kernel | None] | None:
    has_other_weights = any(each.name in _OTHER_WEIGHTS for each in findings)
    kernel = their_kernel(task) if has_other_weights else None
    return (kernel, right_kernel(task)) if kernel else None


def _shape(image: Array) -> str:
    is_grey = image.ndim == 2 or (image == image[..., :1]).all()
    return f"{image.shape[1]}×{image.shape[0]} in {'grey' if is_grey else 'colour'}"


def _where(differs: Array, gaps: Array, depth: Array, asked: str) -> str:
    if not (count := int(differs.sum())):
        return f"The task is {asked}."
    sentence = f"{count:,} of {differs.size:,} pixels {'differs' if count == 1 else 'differ'} from {asked}"
    if largest := float(np.nan_to_num(np.abs(gaps[differs])).max()):
        sentence += f", by up to {number(largest)}"
    if (deepest := int(depth[differs].max()) + 1) <= depth.max() // 4:
        outer = "outermost pixels" if deepest == 1 else f"outer {deepest} pixels"
        return f"{sentence}. The interior is right; only the {outer} differ."
    rows, cols = (np.flatnonzero(differs.any(axis=axis))[[0, -1]] for axis in (1, 0))
    if count == 1:
        return f"{sentence}. It is in row {rows[0]}, column {cols[0]}."
    if (np.ptp(rows) + 1) * (np.ptp(cols) + 1) < differs.size / 2:
        return f"{sentence}. All lie in rows {rows[0]} to {rows[1]}, and columns {cols[0]} to {cols[1]}."
    return f"{sentence}."
