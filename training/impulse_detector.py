"""`python -m training.impulse_detector FOLDER PAIRS` trains the detector of salt and pepper.

It starts as the blind network, and then sees only exact salt and pepper, often beside lettering and margins.
Its gate then tells impulses from real black and white. Run the command again to resume.
"""

from pathlib import Path

import numpy as np
from numpy.random import Generator

from .blind import edits, noises
from .blind.draws import as_bytes, log_uniform, normal
from .blind.edits import Example, example
from .blind.examples import ExampleMix
from .blind.lettering import Lettering
from .blind.loop import train
from .blind.objective import shipped_weights
from .command import options_for
from .scenes import Array


class ImpulseSource(ExampleMix):
    def __init__(self, photos: list[Path], pairs: list[Array], lettering: Lettering) -> None:
        super().__init__(photos, pairs, lettering)
        self.mix = {self.plain: (0.3, 0.3), self.captioned: (0.45, 0.45), self.framed: (0.25, 0.25)}

    def plain(self, rng: Generator, side: int) -> Example:
        choice = rng.random()
        scene = self._drawing(rng, side) if choice < 0.22 else self._photo(rng, side)
        if choice > 0.9:  # lettering that was there before the noise
            scene = edits.with_caption(example(scene, scene, "clean"), self._lettering, rng).clean
        if rng.random() < 0.12:  # other noise is left for another filter
            scene = scene + log_uniform(rng, 4, 35) * normal(rng, scene.shape)
        noisy, _ = noises.impulses(scene.astype(np.float32), rng, any_value=False)
        is_right = (as_bytes(noisy) == as_bytes(scene)).all(axis=2, keepdims=True)
        return example(noisy, scene, "salt_pepper", np.asarray(is_right))

    def captioned(self, rng: Generator, side: int) -> Example:
        made = self.plain(rng, side)
        for _ in range(rng.integers(1, 3)):
            made = edits.with_caption(made, self._lettering, rng)
        return made

    def framed(self, rng: Generator, side: int) -> Example:
        return edits.with_margin(self.plain(rng, side), self._lettering, self._grainless.crop(rng, side), rng)


if __name__ == "__main__":
    options = options_for("python -m training.impulse_detector", __doc__, steps=4_000, further_steps=1_000)
    train("impulse_detector", ImpulseSource, shipped_weights, gate_weight=60, **options)
