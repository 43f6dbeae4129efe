"""Finding the model that gives their interior, and then judging their frame.

Each model is first tried on a small patch. Only one that agrees there is run on the whole picture.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import ndimage, optimize

from denoise_core import Array, Params
from denoise_core.support import as_text, in_any_channel, tidy

from . import models
from .agreement import Agreement, close, is_only_rounding
from .frame import border_rule, unexplained_frame
from .mistakes import Mistake, Mistakes, Program, program_of
from .models import Model
from .nlm_variants import nlm_variants
from .simulation import Simulator
from .task import Task
from .variants import variants

Test = Callable[[Task, Array, Array], Agreement | None]

_PATCH, _SLOW_PATCH = 32, 20  # pixels along a side
_SLOW = 100  # nanoseconds for each value
_WHOLE_RUNS = 8  # for models that agree on the patch by chance
_FITTED_MODELS, _FITTING_STEPS = 2, 10


class Measured(NamedTuple):
    findings: Mistakes
    largest_gap: float  # between the model's result and theirs, where they agree
    is_whole: bool  # the findings explain the frame too


class Trial(NamedTuple):
    """A model's values and theirs, on the patch."""

    model: Model
    exact: Array
    theirs: Array

    @property
    def error(self) -> float:
        return float(np.sqrt(np.mean((self.exact - self.theirs) ** 2)))

    @property
    def spread(self) -> float:
        """The error without its mean, which truncation adds."""
        return float(np.std(self.exact - self.theirs))


class Measurer:
    def __init__(self, task: Task) -> None:
        self.task, self._runs_left = task, _WHOLE_RUNS
        self.is_slow = task.declared.cost(task.params) > _SLOW
        side = _SLOW_PATCH if self.is_slow else _PATCH
        # Where the result differs most, far enough inside for wider windows.
        inside = task.interior(min(task.frame + side // 2 + 7, int(task.depth.max()))) * 1.0
        density = ndimage.uniform_filter(task.misfits & task.interior(), side, np.float32)
        centre = np.unravel_index(np.argmax((density + 1) * inside + task.depth * 1e-6), inside.shape)
        self._patch = [(max(int(at) - side // 2, 0), int(at) + side // 2) for at in centre]

    @cached_property
    def asked(self) -> list[Trial]:
        """It is empty if the picture is too small to measure."""
        return self.trials([models.as_asked(self.task)])

    @cached_property
    def variants(self) -> list[Trial]:
        return self.trials([*variants(self.task), *nlm_variants(self.task)])

    @cached_property
    def changed(self) -> list[Trial]:
        return self.trials([*models.with_other_parameters(self.task), *models.filtered_again(self.task)])

    @cached_property
    def others(self) -> list[Trial]:
        return self.trials(models.other_filters(self.task, same_size=True))

    @cached_property
    def every(self) -> list[Trial]:
        other_sizes = self.trials(models.other_filters(self.task, same_size=False))
        return self.asked + self.variants + self.changed + self.others + other_sizes

    def trials(self, candidates: Iterable[Model]) -> list[Trial]:
        return [trial for model in candidates if (trial := self._trial(model))]

    def first_agreeing(self, trials: Sequence[Trial], *tests: Test) -> Measured | None:
        """The strictest test comes first, and is tried with every model before the next."""
        for test, trial in product(tests, trials):
            agreement = test(self.task, trial.exact, trial.theirs) if self._runs_left else None
            if agreement and (measured := self._confirmed(trial.model, test, agreement)):
                return measured
        return None

    @cached_property
    def fitted(self) -> list[Trial]:
        """The nearest forms of the filter, with their real parameters fitted to the patch."""
        conventions = [each for each in self.changed if each.model.findings[0].convention]
        others = self.variants + [each for each in conventions if each.model.reach < self.task.reach]
        # A slow filter's variants are in NumPy, and too slow for many trials.
        nearest = [] if self.is_slow else sorted(others, key=lambda each: each.error)[:_FITTED_MODELS]
        return self.trials(
            filter(None, (self._with_fitted_parameters(each.model) for each in self.asked + nearest))
        )

    def _trial(self, model: Model) -> Trial | None:
        task, reach = self.task, model.reach
        patch = tuple(slice(*each) for each in self._patch)
        if not task.can_measure(reach) or not (compared := task.interior(reach)[patch]).any():
            return None
        if model.declared is task.declared and model.params == task.params:
            exact = task.exact[patch]
        else:
            read = tuple(slice(max(start - reach, 0), stop + reach) for start, stop in self._patch)
            exact = Simulator(task.image[read], model.declared, model.params).everywhere(Program())
            top, left = (own.start - wide.start for own, wide in zip(patch, read, strict=True))
            exact = exact[top : top + len(compared), left : left + compared.shape[1]]
        return Trial(model, exact[compared], task.theirs.values[patch][compared])

    def _confirmed(self, model: Model, test: Test, on_patch: Agreement) -> Measured | None:
        task, interior = self.task, self.task.interior(model.reach)
        rule = border_rule(task, model, on_patch)
        if model.findings or rule:
            self._runs_left -= 1
            exact = Simulator(task.image, model.declared, model.params).everywhere(program_of(rule))
        else:
            exact = task.exact
        agreement = test(task, exact[interior], task.theirs.values[interior])
        if not agreement or (test is close and not is_only_rounding(task, exact)):
            return None
        fits = ~in_any_channel(~agreement.fits(exact, task.theirs.values))
        if (fits < task.present)[interior].any():
            return None
        if not (is_whole := bool(fits[task.present].all())):
            rule = (unexplained_frame(task, ~fits & task.present, model.reach),)
        gaps = np.abs(task.theirs.values - task.theirs.as_stored(exact))[fits & task.present]
        return Measured((*model.findings, *rule, *agreement.findings), float(gaps.max()), is_whole)

    def _with_fitted_parameters(self, model: Model) -> Model | None:
        free = [each for each in model.declared.params if each.kind == "float" and model.params[each.name]]
        if not free or not model.declared.windowed:
            return None

        def scaled(logarithms: Array) -> Model:
            values = {
                each.name: float(np.clip(model.params[each.name] * np.exp(power), each.low, each.high))
                for each, power in zip(free, logarithms - 1, strict=True)
            }
            return model._replace(params=model.params | values)

        # Only pixels that every trial has can be compared, and a Gaussian's window grows with its width.
        count = len(first.exact) if (first := self._trial(model)) else 0

        def gaps(logarithms: Array) -> Array:
            trial = self._trial(scaled(logarithms))
            if trial is None or len(trial.exact) != count:
                return np.full(count * self.task.image[0, 0].size, self.task.theirs.white)
            return (self.task.theirs.in_range(trial.exact) - trial.theirs).ravel()

        # The solver's steps are relative, so the values that were asked for lie at 1, and not at 0.
        start = min(
            (np.full(len(free), each) for each in (1.0, 0.65, 0.0, -0.6, 1.35, 2.0)),
            key=lambda at: np.sum(gaps(at) ** 2),
        )
        best = scaled(optimize.least_squares(gaps, start, diff_step=1e-2, max_nfev=_FITTING_STEPS).x)
        changed = [
            each.name for each in free if abs(best.params[each.name] / model.params[each.name] - 1) > 0.01
        ]
        findings = tuple(_fitted_parameter(name, best.params[name], model.params) for name in changed)
        return best._replace(findings=model.findings + findings) if findings else None


def _fitted_parameter(name: str, value: float, params: Params) -> Mistake:
    asked = params[name]
    reasons = [
        (2**0.5, "A factor of 2 is extra in the exponent's denominator."),
        (2**-0.5, "A factor of 2 is missing in the exponent's denominator."),
        (abs(asked) ** -0.5, "A standard deviation was used where its square belongs."),
        (abs(asked), "A value was squared twice."),
    ]
    if "patch" in params:
        reasons.append((1 / params["patch"], "The patch's squared differences are summed, not averaged."))
    likely = next((text for ratio, text in reasons if abs(value / asked / ratio - 1) < 0.01), "")
    sentence = f"It behaves as if {name} were {as_text(tidy(value))}, not {as_text(asked)}."
    return Mistake("parameter", sentence, likely=likely)
