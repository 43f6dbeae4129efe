"""Running a filter on a picture, whole or in tiles, and explaining one pixel of its result."""

from typing import Any

import numpy as np

from ._base.declarations import NO_FILTER, Filter, look_up
from ._base.explanations import Explanation, PixelContext, Step, with_padding_marked
from ._base.parameters import Parameter, Params
from ._base.pixels import Array, check_picture, is_in_range, planes_of, quantize, refuse_swapped
from ._base.running import Progress, over_channels, resolved, run_filter, run_in_tiles
from .filters import FILTERS

NO_WINDOW = (
    "This filter has no single-window explanation: each pixel depends on many overlapping blocks "
    "or on the whole picture. Its method noise shows what it removed."
)


def denoise(image: Array, filter: str, *, progress: Progress | None = None, **params: Any) -> Array:
    """Filter a picture. One of over 4 megapixels goes through `denoise_tiled`.

    Parameters
    ----------
    image : array
        (H, W) or (H, W, 3), of uint8, uint16, or float with black 0 and white 1.
    filter : str
        One of `FILTERS`, or "none" for a copy.
    progress : callable, optional
        As for `denoise_tiled`. It is not called for a picture under 4 megapixels.
    **params
        Those that `FILTERS[filter].params` lists. Brightnesses are in 8-bit grey levels whatever the
        dtype, and a strength that is left out follows from the noise estimated in the picture.

    Returns
    -------
    array
        A new picture of the same shape and dtype, rounded to nearest.

    Examples
    --------
    >>> clean = dc.sample("camera")
    >>> noisy = dc.add_noise(clean, "salt_pepper", density=0.2)
    >>> round(dc.psnr(clean, noisy)), round(dc.psnr(clean, dc.denoise(noisy, "median", size=3)))
    (12, 27)
    """
    refuse_swapped(image, filter, "filter")
    if filter == NO_FILTER and not params:
        check_picture(image)
        return image.copy()
    return run_filter(look_up("filter", filter, FILTERS), image, progress, **params)


def denoise_tiled(
    image: Array, filter: str, *, tile: int | None = None, progress: Progress | None = None, **params: Any
) -> Array:
    """`denoise` in overlapping tiles.

    Strengths are estimated once, for the whole picture, so every windowed filter, `wavelet` and the
    networks give exactly the untiled result.

    Parameters
    ----------
    image : array
        (H, W) or (H, W, 3), of uint8, uint16, or float with black 0 and white 1.
    filter : str
        One of `FILTERS`.
    tile : int, optional
        A tile's side in pixels. By default at most 1024, and less for a slow windowed filter.
    progress : callable, optional
        Called with the fraction completed, from 0 to 1. Raise an exception in it to cancel.
    **params
        The filter's parameters, as for `denoise`.

    Examples
    --------
    >>> clean = dc.sample("camera")
    >>> noisy = dc.add_noise(clean, "salt_pepper", density=0.2)
    >>> np.array_equal(dc.denoise_tiled(noisy, "median", tile=100), dc.denoise(noisy, "median"))
    True
    """
    refuse_swapped(image, filter, "filter")
    if filter == NO_FILTER and not params:
        check_picture(image)
        return image.copy()
    declared = look_up("filter", filter, FILTERS)
    return run_in_tiles(declared, image, tile, progress, params)


def resolve_params(image: Array, filter: str, **params: Any) -> Params:
    """Every parameter that `denoise` would use, estimated strengths included.

    Parameters
    ----------
    image : array
        (H, W) or (H, W, 3), of uint8, uint16, or float with black 0 and white 1.
    filter : str
        One of `FILTERS`.
    **params
        The filter's parameters, as for `denoise`.

    Examples
    --------
    >>> dc.resolve_params(dc.sample("camera"), "median", size=5)
    {'size': 5, 'border': 'symmetric'}
    """
    refuse_swapped(image, filter, "filter")
    return params_used(look_up("filter", filter, FILTERS), image, params)


def params_used(declared: Filter, image: Array, params: Params) -> Params:
    pixels = check_picture(image)
    used = resolved(declared, pixels, params)
    return {"steps": _resolved_steps(pixels, declared.stages(used))} if declared.stages else used


def _resolved_steps(image: Array, stages: list[tuple[Filter, Params]]) -> tuple[tuple[str, Params], ...]:
    """A step is run only if a later one estimates something from its input."""
    used: list[tuple[str, Params]] = []
    done = 0
    for declared, params in stages:
        if declared.strengths and any(each is None for each in declared.check(params).values()):
            for name, earlier in used[done:]:
                image = denoise(image, name, **earlier)
            done = len(used)
        used.append((declared.name, resolved(declared, image, params)))
    return tuple(used)


def expected_seconds(shape: tuple[int, ...], filter: str, **params: Any) -> float:
    """A rough guess at the time of `denoise` on two cores: enough to warn of a long wait.

    Parameters
    ----------
    shape : tuple of int
        The picture's.
    filter : str
        One of `FILTERS`.
    **params
        The filter's parameters, as for `denoise`.

    Examples
    --------
    >>> dc.expected_seconds((3000, 4000, 3), "nlm") > 1 > dc.expected_seconds((512, 512), "median")
    True
    """
    if filter == NO_FILTER:
        return 0.0
    declared = look_up("filter", filter, FILTERS)
    return float(np.prod(shape, dtype=float)) * declared.cost(declared.check(params)) / 1e9


def explain(image: Array, filter: str, row: int, col: int, *, channel: int = 0, **params: Any) -> Explanation:
    """How `denoise` arrives at one pixel, worked out from the filter's definition.

    Parameters
    ----------
    image : array
        (H, W) or (H, W, 3), of uint8, uint16, or float with black 0 and white 1.
    filter : str
        One of `FILTERS`.
    row, col : int
        The pixel, counted from 0 at the top left.
    channel : int
        In colour, the channel that the steps follow. `.output` has all three.
    **params
        The filter's parameters, as for `denoise`.

    Returns
    -------
    Explanation

    Examples
    --------
    >>> why = dc.explain(np.uint8([[10, 20, 30], [40, 255, 60], [70, 80, 90]]), "median", 1, 1)
    >>> print(why.output, why.steps[0].text)
    60 The middle one of the 9 sorted values is 60.
    """
    refuse_swapped(image, filter, "filter")
    pixels = check_picture(image)
    planes = planes_of(pixels)
    row, col, channel = (
        Parameter(name, name, "int", 0, 0, count - 1).check(value)
        for name, value, count in (
            ("row", row, len(pixels)),
            ("col", col, pixels.shape[1]),
            ("channel", channel, len(planes)),
        )
    )
    declared = None if filter == NO_FILTER else look_up("filter", filter, FILTERS)
    if declared and declared.stages:
        return _explained_steps(pixels, row, col, channel, declared.stages(declared.check(params)))
    if declared is None or declared.explain is None:
        return Explanation(denoise(image, filter, **params)[row, col], [Step(NO_WINDOW)], windowed=False)
    values = declared.in_units_of(pixels, resolved(declared, pixels, params))
    if declared.by_channel:
        workings = [declared.explain(PixelContext(plane, row, col), **values) for plane in planes]
        exact, working = [each.value for each in workings], workings[channel]
    else:
        working = declared.explain(PixelContext(pixels, row, col, channel), **values)
        exact = working.value
    output = quantize(np.array(exact, np.float64).ravel(), pixels.dtype, is_in_range(pixels))
    steps = [with_padding_marked(step, PixelContext(pixels, row, col)) for step in working.steps]
    return Explanation(output[0] if pixels.ndim == 2 else output, steps, working.details or {})


def _explained_steps(
    image: Array, row: int, col: int, channel: int, stages: list[tuple[Filter, Params]]
) -> Explanation:
    every, windowed = [], True
    for number, (declared, params) in enumerate(stages, 1):
        own = explain(image, declared.name, row, col, channel=channel, **params)
        every += [Step(f"Step {number}: {declared.label}."), *own.steps]
        image, windowed = run_filter(declared, image, **params), windowed and own.windowed
    return Explanation(image[row, col], every, windowed=windowed)


def can_explain(filter: str) -> bool:
    """Whether `explain` gives a filter's arithmetic, rather than the sentence `NO_WINDOW`.

    Parameters
    ----------
    filter : str
        One of `FILTERS`.

    Examples
    --------
    >>> dc.can_explain("median"), dc.can_explain("wavelet")
    (True, False)
    """
    return filter in FILTERS and bool(FILTERS[filter].stages or FILTERS[filter].explain)


def layers(image: Array, filter: str, **params: Any) -> dict[str, Array]:
    """The maps that a filter keeps of its decisions, by name. `FILTERS[filter].layers` describes them.

    Parameters
    ----------
    image : array
        (H, W) or (H, W, 3), of uint8, uint16, or float with black 0 and white 1.
    filter : str
        One of `FILTERS`.
    **params
        The filter's parameters, as for `denoise`.

    Examples
    --------
    >>> clean = dc.sample("camera")
    >>> noisy = dc.add_noise(clean, "salt_pepper", density=0.2)
    >>> np.unique(dc.layers(noisy, "adaptive_median", max_window=5)["window_size"]).tolist()
    [3, 5]
    """
    declared, pixels = look_up("filter", filter, FILTERS), check_picture(image)
    values = declared.in_units_of(pixels, resolved(declared, pixels, params))
    return {each.name: over_channels(declared, each.compute, pixels, values) for each in declared.layers}
