"""Looking for the fewest mistakes that reproduce a result.

There are thousands of combinations, so each is first tried on a few probe pixels. Those away from the
border come first, since no border rule affects them. Only a combination that passes is tried on every
pixel, and a pixel that refutes it becomes a probe too.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations, product

import numpy as np

from denoise_core import Array, PluginError
from denoise_core.support import in_any_channel

from .agreement import truly_named
from .frame import unexplained_frame
from .mistakes import (
    CHANNELS,
    TRUNCATION,
    WRAPPING,
    Mistakes,
    Program,
    border_mistakes,
    interior_mistakes,
    program_of,
)
from .task import Task, sample

# In estimated seconds, for up to `_USUAL_PIXELS`. A larger picture gets more.
_TIME_LIMIT = 0.7  # after this, no further combination is started
_LONGEST = 2  # for trying one program on every pixel
_USUAL_PIXELS = 512**2


class Search:
    def __init__(self, task: Task, only: str | None = None) -> None:
        """With `only`, no other kind of mistake is tried in the interior."""
        simulator, theirs, differs = task.simulator, task.theirs, task.misfits
        self.simulator, self.theirs, self.known, self.depth = simulator, theirs, task.present, task.depth
        self.task, self.gave_up = task, False
        self.share_tried = 1.0  # of the pixels, in the last reproduction
        self._patience = max(task.depth.size / _USUAL_PIXELS, 1)
        self._fit_deep_probes: list[Mistakes] = []
        self.allow_time()
        self._whole = lru_cache(2)(simulator.everywhere)
        image, declared = simulator.image, simulator.declared
        whole = image.dtype.kind != "f" and theirs.step == 1
        self.inner = [
            mistake
            for mistake in interior_mistakes(
                declared, simulator.params, simulator.unweighted, image.dtype.kind != "f"
            )
            if self._is_possible((mistake,))
            and (image.ndim == 2 or declared.by_channel or mistake.name != "overflow")
            and only in (None, mistake.name)
        ]
        self.borders = list(border_mistakes(declared, simulator.border, simulator.unweighted))
        self.finishes = [TRUNCATION] * (theirs.step > 0) + [WRAPPING] * whole + [CHANNELS] * (image.ndim == 3)
        self._unrounded_past = np.where(np.isnan(theirs.values), image, theirs.values)
        self._past = simulator.stored(Program(), self._unrounded_past)
        self._frame = task.frame if task.can_measure() else 0
        deep = self.depth >= min(self.depth.max() // 2, 32)
        groups = (deep & differs, differs, deep, differs & (self.depth == 0), self.depth == 0, self.depth < 4)
        self._probes = np.concatenate([self.sample(each, 8) for each in groups])
        self._values: dict[tuple[Program, bytes], Array] = {}

    def sample(self, mask: Array, count: int) -> Array:
        """Flat positions of some of the marked pixels that were handed in."""
        return sample(mask & self.known, count)

    def fewest(self) -> Mistakes | None:
        waiting: list[Mistakes] = []
        late = False
        for count in range(3):
            for inner in filter(self._is_possible, combinations(() if late else self.inner, count)):
                if self.is_out_of_time():
                    break
                waiting += self._promising(inner)
            waiting.sort(key=len)
            if self.is_out_of_time():
                late = True
                self.allow_time()  # for what was found so far
            # Longer lists are tried later, because a shorter explanation may still be found.
            while waiting and (count == 2 or len(waiting[0]) <= count + 1):
                mistakes = waiting.pop(0)
                if self.is_out_of_time():
                    return None
                for program in self.variants(mistakes):
                    if found := self._confirmed(mistakes, program, self.known):
                        return found[0] + self.halves_cut_off(program, found[1])
        return None

    def interior_alone(self) -> Mistakes | None:
        """After `fewest` has failed: mistakes that reproduce the interior, and what is left at the frame."""
        self.allow_time()
        for mistakes in sorted(self._fit_deep_probes, key=len):
            program = program_of(mistakes)
            margin = self.simulator.margin(program)
            interior = self.task.interior(margin)
            if self.is_out_of_time() or not self.task.can_measure(margin):
                break
            if found := self._confirmed(mistakes, program, interior):
                mistakes, exact = found
                near = np.flatnonzero(self.known & ~interior)
                exact[np.unravel_index(near, interior.shape)] = self.at(program, near)
                misfits = in_any_channel(~self.theirs.fits(program, exact, self.theirs.seen_by(program)))
                return (
                    (*mistakes, unexplained_frame(self.task, misfits, margin)) if misfits.any() else mistakes
                )
        return None

    def _confirmed(self, mistakes: Mistakes, program: Program, where: Array) -> tuple[Mistakes, Array] | None:
        """The mistakes and the program's exact values, if those fit the marked pixels."""
        if not self._passes(program, self._probes[where.take(self._probes)]):
            return None
        if (exact := self.reproduction(program, where)) is None:
            return None
        named = truly_named(self.task, mistakes, exact[where], self.theirs.seen_by(program)[where])
        return None if named is None else (named, exact)

    def variants(self, mistakes: Mistakes) -> Iterator[Program]:
        program = program_of(mistakes)
        for chosen in product(*(({}, *mistake.variants) for mistake in mistakes)):
            variant = program._replace(**{key: value for each in chosen for key, value in each.items()})
            if not (variant.frame_follows_shift and variant.shift == (0, 0)):
                yield variant

    def reproduction(self, program: Program, where: Array) -> Array | None:
        """The program's exact values, if they fit every one of the marked pixels."""
        is_by_pixel = (program.scan and not program.keeps_fractions) or program.cut
        if not (is_by_pixel or self.can_afford(program)):
            self.gave_up = True
            return None
        theirs = self.theirs.seen_by(program)
        self.share_tried = min(self._patience * _LONGEST / self.simulator.seconds_for(program), 1)
        if is_by_pixel:
            # Slow, so stop at the first misfit. In place, their own results serve as the earlier ones:
            # if each pixel follows from those before it, the whole picture does.
            exact, places = theirs.copy(), self.sample(where, math.ceil(self.share_tried * where.sum()))
            for batch in np.array_split(
                places, 1 + len(places) // min(self.simulator.batch_size(program), 8000)
            ):
                at = np.unravel_index(batch, self.known.shape)
                exact[at] = self.at(program, batch)
                if not self.theirs.fits(program, exact[at], theirs[at]).all():
                    break
        else:
            exact = self.whole(program).copy()
        misfits = in_any_channel(~self.theirs.fits(program, exact, theirs)) & where
        self._probes = np.concatenate([self.sample(misfits, 3), self._probes])
        return None if misfits.any() else exact

    def halves_cut_off(self, program: Program, exact: Array) -> Mistakes:
        """Where every fraction is a half, as the midpoint's are, truncating passes for rounding."""
        known, step = self.known, self.theirs.step
        exact, theirs = exact[known], self.theirs.seen_by(program)[known]
        if (
            program.truncates
            or step != 1
            or self.theirs.slack >= step / 2  # a half cannot be told from a whole number
            or not self.theirs.fits(program._replace(truncates=True), exact, theirs).all()
        ):
            return ()
        return (
            ()
            if np.array_equal(self.simulator.stored(program, exact), theirs.clip(0, self.theirs.white))
            else (TRUNCATION,)
        )

    def _is_possible(self, mistakes: Mistakes) -> bool:
        changed = [
            key for mistake in mistakes for key in dict(mistake.changes.get("params", ())) or mistake.changes
        ]
        program = program_of(mistakes)
        if len(set(changed)) < len(changed) or (program.cut and (program.overflow or any(program.shift))):
            return False
        try:
            self.simulator.params_of(program)
        except ValueError:
            return False
        return True

    def _promising(self, inner: Mistakes) -> Iterator[Mistakes]:
        """The ways to complete `inner` that fit the probe pixels away from the border."""
        margin = self.simulator.margin(program_of(inner))
        deep = self._probes[self.depth.take(self._probes) >= max(margin, self._frame)]
        self._values.clear()
        for count in range(len(self.finishes) + 1):
            for finish in combinations(self.finishes, count):
                if self._passes(program_of(inner + finish), deep):
                    self._fit_deep_probes.append(inner + finish)
                    yield inner + finish
                    yield from ((border, *inner, *finish) for border in self.borders)

    def _passes(self, program: Program, places: Array) -> bool:
        """Two pixels first, since they refute most programs."""
        return all(self._fits_at(program, each) for each in (places[:2], places[2:]) if len(each))

    def _fits_at(self, program: Program, places: Array) -> bool:
        bare = program._replace(truncates=False, wraps=False, swaps=program.swaps and bool(program.scan))
        key = bare, places.tobytes()
        if key not in self._values:
            self._values[key] = self.at(bare, places)
        theirs = self.theirs.seen_by(program)[np.unravel_index(places, self.known.shape)]
        # The earlier results that it kept unrounded are known only as they were rounded.
        slack = self.theirs.step * program.keeps_fractions
        return bool(self.theirs.fits(program, self._values[key], theirs, slack).all())

    def whole(self, program: Program) -> Array:
        """The last few are kept, since rounding and swapping come after them."""
        return self._whole(
            program if program.scan else program._replace(truncates=False, wraps=False, swaps=False)
        )

    def is_out_of_time(self) -> bool:
        self.gave_up |= (late := self.simulator.seconds > self._deadline)
        return late

    def can_afford(self, program: Program) -> bool:
        return self.simulator.seconds_for(program) <= self._patience * _LONGEST

    def allow_time(self) -> None:
        self._deadline = self.simulator.seconds + self._patience * _TIME_LIMIT

    def at(self, program: Program, places: Array) -> Array:
        """The program's values at some flat positions, with their results as the earlier ones."""
        past = self._unrounded_past if program.keeps_fractions else self._past
        past = past[..., ::-1] if program.swaps else past
        rows, cols = np.divmod(places, self.simulator.image.shape[1])
        try:
            return self.simulator.at(program, rows, cols, past)
        except PluginError:  # a guessed parameter that the function does not take
            return np.full((len(places), *self.simulator.image.shape[2:]), np.nan)
