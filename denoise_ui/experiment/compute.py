"""The core's functions, cached between runs."""

import time
from collections.abc import Sequence
from typing import NamedTuple

import denoise_core as dc
from denoise_core import Array, Progress, support
from denoise_core.support import Method, timed

from ..server.cache import cached
from . import noise_draws

add_noise = cached(noise_draws.add_noise)
all_scores = cached(support.all_scores)
count_unrepaired = cached(support.count_unrepaired)
estimate_sigma = cached(dc.estimate_sigma)
explain = cached(Method.explain)
fit_noise = cached(dc.fit_noise)
flattest_region = cached(support.flattest_region)
impulse_mask = cached(dc.impulse_mask)
landmarks = cached(support.landmarks)
score = cached(dc.score)
tune = cached(dc.tune)
_resolved = cached(Method.resolved)


class Run(NamedTuple):
    method: Method  # as used: estimated strengths are filled in
    image: Array
    seconds: float
    asked: Method  # as it was chosen, which gives it its name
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
    method = Method().then(*(each.method for each in runs))
    asked = Method().then(*(each.asked for each in runs))
    return Run(method, runs[-1].image, sum(each.seconds for each in runs), asked, tuple(runs))


def resolve(noisy: Array, method: Method) -> Method:
    """`method.resolved`, with an estimate cached while sliders move that it does not depend on.

    That saves a sixth of the server's time for such a move. Our own estimates read only choices and other
    strengths, and a test holds them to that.
    """
    declared = method.declared
    if len(method.steps) != 1 or not getattr(declared.strengths, "__module__", "").startswith(dc.__name__):
        return _resolved(method, noisy)
    checked = declared.check(method.params)
    apart = {each.name: checked.pop(each.name) for each in declared.params if _is_apart(each)}
    return Method([(declared, _resolved(Method([(declared, checked)]), noisy).params | apart)])


def _is_apart(parameter: dc.Parameter) -> bool:
    return parameter.default is not None and parameter.kind != "choice"


@cached
def run_filter(noisy: Array, method: Method, *, progress: Progress | None = None) -> Run:
    """With `progress`, a windowed filter runs in tiles, so that it can be cancelled."""
    used = resolve(noisy, method)
    if progress and used.declared.windowed:
        start = time.perf_counter()
        image = dc.denoise_tiled(noisy, used.name, progress=progress, **used.params)
        return Run(used, image, time.perf_counter() - start, method)
    return Run(used, *timed(lambda: used.run(noisy)), method)
