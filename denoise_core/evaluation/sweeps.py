"""Scoring filters over pictures, noise levels and seeds."""

import json
import math
from collections.abc import Iterable, Mapping
from itertools import product
from typing import TYPE_CHECKING, Any

from .._base.declarations import PluginError, look_up
from .._base.parameters import Params
from .._base.pixels import Array, check_picture
from .._base.running import SEED, Progress
from .._fast.jit import timed
from ..adding_noise import add_noise
from ..denoising import NO_FILTER, denoise, resolve_params
from ..filters._chain import NamedFilter
from ..methods import check_choice, label_of
from ..noises import NOISES
from .scores import count_unrepaired, score
from .tuning import tune as tune_filter

if TYPE_CHECKING:
    import pandas as pd


def sweep_cell(
    clean: Array,
    noisy: Array,
    filter: str,
    params: Params,
    tune: str | None = None,
    progress: Progress | None = None,
    per_channel: bool = False,
) -> dict[str, Any]:
    """One row of a sweep as a dict, without the columns that describe the noisy picture.

    Parameters
    ----------
    clean, noisy : array
        The truth, and the picture to filter.
    filter : str
        One of `FILTERS`.
    params : dict
        The filter's parameters.
    tune : {None, "psnr", "ssim"}
        Search each filter's parameters for this score first.
    progress : callable, optional
        Called with the fraction completed, from 0 to 1. Raise an exception in it to cancel.
    per_channel : bool
        Count black and white channel values rather than pixels.

    Examples
    --------
    >>> clean = dc.sample("text")
    >>> noisy = dc.add_noise(clean, "salt_pepper", density=0.5)
    >>> dc.sweep_cell(clean, noisy, "median", {})["params_used"]
    '{"size": 3, "border": "symmetric"}'
    """
    label = label_of(filter, params)
    try:
        if tune and filter != NO_FILTER:
            params = tune_filter(clean, noisy, filter, tune, progress, **params).params
        result, seconds = (
            (noisy, 0.0) if filter == NO_FILTER else timed(lambda: denoise(noisy, filter, **params))
        )
        scores, failure = score(clean, result, per_channel), {}
        unrepaired: float = count_unrepaired(clean, noisy, result, per_channel)
    except PluginError as error:  # the other filters still run
        scores, seconds, unrepaired = dict.fromkeys(score(clean, noisy), math.nan), math.nan, math.nan
        failure = {"error": str(error)}
    used = {} if filter == NO_FILTER else resolve_params(noisy, filter, **params)
    return {
        "filter": filter,
        "params": _as_json(params),
        "label": label,
        **scores,
        "seconds": seconds,
        "params_used": _as_json(used),
        "unrepaired": unrepaired,
        **failure,
    }


def _as_json(params: Params) -> str:
    return json.dumps(
        params, default=lambda value: value.tolist() if hasattr(value, "tolist") else repr(value)
    )


def sweep(
    images: Mapping[str, Array],
    noise: str,
    levels: Iterable[float],
    filters: Iterable[NamedFilter],
    seeds: Iterable[int] = (0,),
    *,
    noise_params: Mapping[str, Any] | None = None,
    tune: str | None = None,
    progress: Progress | None = None,
) -> "pd.DataFrame":
    """Score filters over pictures, noise levels and seeds.

    Every filter of a cell sees the same noisy picture, the one that `add_noise` gives, and the row
    with `filter == "none"` scores that picture itself.

    Parameters
    ----------
    images : mapping
        Clean pictures by name.
    noise : str
        One of `NOISES`.
    levels : list of float
        Values of the noise's first parameter.
    filters : list
        Each a name, or (name, {parameters}). A chain is ("chain", {"steps": ["median", "nlm"]}).
    seeds : list of int
    noise_params : mapping, optional
        The noise's other parameters.
    tune : {None, "psnr", "ssim"}
        Search each filter's parameters for this score first.
    progress : callable, optional
        Called with the fraction completed, from 0 to 1. Raise an exception in it to cancel.

    Returns
    -------
    DataFrame
        A row for each picture, level, seed and filter. `params` is JSON text of the parameters given
        or found, and `params_used` of all of them. `unrepaired` counts the pixels that the noise changed
        and that are still over 32 grey levels from the truth. Where a plugin fails its scores are NaN, and a
        column `error` says why.

    Examples
    --------
    >>> table = dc.sweep({"text": dc.sample("text")}, "salt_pepper", [0.1], ["median", "wiener"])
    >>> table.sort_values("psnr")["filter"].tolist()
    ['none', 'wiener', 'median']
    """
    import pandas as pd  # slow to import, and the rest of the core does without it

    if not isinstance(images, Mapping):
        raise ValueError('images must map names to pictures, as in {"camera": clean}.')
    level = look_up("noise", noise, NOISES).level
    others = dict(noise_params or {})
    choices = [check_choice(choice) for choice in _listed("filters", filters)]
    choices = [(NO_FILTER, {}), *(choice for choice in choices if choice[0] != NO_FILTER)]
    cells = list(
        product(images, map(level.check, _listed("levels", levels)), map(SEED.check, _listed("seeds", seeds)))
    )
    if not cells:
        raise ValueError("A sweep needs at least one picture, one level and one seed.")
    rows = []
    for name, value, seed in cells:
        clean = check_picture(images[name], f"picture {name!r}")
        noisy = add_noise(clean, noise, seed, **others | {level.name: value})
        for filter, params in choices:
            where = {"image": name, "noise": noise, "level": value, "seed": seed}
            rows.append(
                where
                | sweep_cell(clean, noisy, filter, params, tune, per_channel=bool(others.get("per_channel")))
            )
            if progress:
                progress(len(rows) / (len(cells) * len(choices)))
    return pd.DataFrame(rows)


def _listed(what: str, values: Any) -> list[Any]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise ValueError(f"{what} must be a list, not {values!r}.")
    return list(values)
