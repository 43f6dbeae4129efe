"""Checking a chain, whose steps each have a border rule and a rounding of their own."""

from collections.abc import Iterator

from denoise_core import Filter, Params

from .mistakes import TRUNCATION, Mistake, Mistakes, Program, border_mistakes, program_of
from .simulation import PADDINGS, Simulator
from .task import Task

Stages = list[tuple[Filter, Params]]

_LONGEST = 0.12  # estimated seconds for one run of the chain


def chain_mistakes(task: Task) -> Mistakes | None:
    """A border rule or truncation in every step, or another order of the steps, that gives their result."""
    stages = task.declared.stages(task.params) if task.declared.stages else []
    if not stages or task.image.size * task.declared.cost(task.params) / 1e9 > _LONGEST:
        return None
    windowed = next((declared for declared, _ in stages if declared.windowed), stages[0][0])
    # A window that shrinks is worked out pixel by pixel, which would take too long.
    rules = [
        each
        for each in border_mistakes(windowed, "", False)
        if each.changes.get("border") in (None, *PADDINGS)
    ]
    attempts = [
        *((stages, rule + ending) for ending in ((), (TRUNCATION,)) for rule in [(), *zip(rules)]),
        *((other, (Mistake("parameter", sentence),)) for sentence, other in _other_orders(stages)),
    ]
    return next((mistakes for steps, mistakes in attempts if _reproduces(task, steps, mistakes)), None)


def _other_orders(stages: Stages) -> Iterator[tuple[str, Stages]]:
    for at, stage in enumerate(stages):
        before, after, name = stages[:at], stages[at + 1 :], f"Step {at + 1}, {stage[0].label},"
        yield f"{name} is missing.", before + after
        yield f"{name} was run twice.", [*before, stage, stage, *after]
        if after:
            yield f"Steps {at + 1} and {at + 2} are swapped.", [*before, after[0], stage, *after[1:]]


def _reproduces(task: Task, stages: Stages, mistakes: Mistakes) -> bool:
    program, image, exact = program_of(mistakes), task.image, task.image
    for declared, params in stages:
        simulator = Simulator(image, declared, params)
        exact = simulator.everywhere(program if declared.windowed else Program())
        image = simulator.stored(program, exact)
    return bool(task.theirs.fits(program, exact, task.theirs.values).all())
