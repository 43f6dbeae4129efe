"""The core's functions, cached between runs."""

import time
from collections.abc import Sequence
from typing import NamedTuple

import denoise_core as dc
from denoise_core import Array, Params, Progress, support
from denoise_core.support import NO_FILTER, timed

from ..server.cache import cached
from . import noise_draws

add_noise = cached(noise_draws.add_noise)
choose_filter = cached(dc.choose_filter)
count_unrepaired = cached(support.count_unrepaired)
diagnose = cached(dc.diagnose)
estimate_sigma = cached(dc.estimate_sigma)
explain = cached(dc.explain)
fit_noise = cached(dc.fit_noise)
flattest_region = cached(support.flattest_region)
impulse_mask = cached(dc.impulse_mask)
landmarks = cached(support.landmarks)
score = cached(dc.score)
tune = cached(dc.tune)
_resolve_params = cached(dc.resolve_params)


class Run(NamedTuple):
    filter: str
    params: Params  # as used: estimated strengths are filled in
    image: Array
    seconds: float
    parts: tuple["Run", ...] = ()  # of a chain

    @property
    def steps(self) -> tuple["Run", ...]:
        return self.parts or (self,)

    def inputs(self, noisy: Array) -> list[Array]:
        """What each of the steps was given."""
        return [noisy, *(each.image for each in self.steps[:-1])]


def chained(runs: Sequence[Run]) -> Run:
    if len(runs) == 1:
        return runs[0]
    steps = tuple((each.filter, each.params) for each in runs)
    return Run(
        support.own_name("chain"),
        {"steps": steps},
        runs[-1].image,
        sum(each.seconds for each in runs),
        tuple(runs),
    )


def _apart_from_estimates(filter: str) -> set[str]:
    """The parameters that no estimated strength depends on.

    The built-in estimates read only choices and other strengths; a test holds them to that.
    """
    declared = dc.FILTERS[filter]
    if declared.strengths and not declared.strengths.__module__.startswith(dc.__name__):
        return set()
    return {each.name for each in declared.params if each.default is not None and each.kind != "choice"}


def resolve(noisy: Array, filter: str, params: Params) -> Params:
    """`dc.resolve_params`, with an estimate cached while sliders move that it does not depend on."""
    if filter == NO_FILTER:
        return {}
    if support.is_chain(filter):
        return _resolve_params(noisy, filter, **params)
    checked = dc.FILTERS[filter].check(params)
    if not dc.FILTERS[filter].strengths:
        return checked
    apart = {name: checked[name] for name in _apart_from_estimates(filter)}
    bearing = {name: value for name, value in checked.items() if name not in apart}
    return _resolve_params(noisy, filter, **bearing) | apart


@cached
def run_filter(noisy: Array, filter: str, params: Params, *, progress: Progress | None = None) -> Run:
    """With `progress`, a windowed filter runs in tiles, so that it can be cancelled."""
    used = resolve(noisy, filter, params)
    if progress and dc.FILTERS[filter].windowed:
        start = time.perf_counter()
        image = dc.denoise_tiled(noisy, filter, progress=progress, **used)
        return Run(filter, used, image, time.perf_counter() - start)
    return Run(filter, used, *timed(lambda: dc.denoise(noisy, filter, **used)))
