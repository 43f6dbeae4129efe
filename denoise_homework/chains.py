"""Checking a chain, whose steps each have a border rule and a rounding of their own."""

from itertools import product

from .mistakes import TRUNCATION, Mistakes, border_mistakes, program_of
from .simulation import PADDINGS, Simulator
from .task import Task

_LONGEST = 0.25  # estimated seconds for one run of the chain


def in_every_step(task: Task) -> Mistakes | None:
    """The border rule and the truncation that reproduce their result, if every step has them."""
    stages = task.declared.stages(task.params) if task.declared.stages else []
    windowed = next((declared for declared, _ in stages if declared.windowed), None)
    if windowed is None or task.image.size * task.declared.cost(task.params) / 1e9 > _LONGEST:
        return None
    # A window that shrinks is worked out pixel by pixel, which would take too long.
    rules = [
        each
        for each in border_mistakes(windowed, "", False)
        if each.changes.get("border") in (None, *PADDINGS)
    ]
    for ending, rule in product([(), (TRUNCATION,)], [(), *zip(rules)]):
        image, exact = task.image, task.exact
        for declared, params in stages:
            simulator = Simulator(image, declared, params)
            program = program_of((rule if declared.windowed else ()) + ending)
            image = simulator.stored(program, exact := simulator.everywhere(program))
        if task.theirs.fits(program_of(ending), exact, task.theirs.values).all():
            return rule + ending
    return None
