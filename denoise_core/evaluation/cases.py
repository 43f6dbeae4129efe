"""The noisy pictures of a comparison, and the protocols by which they are made."""

import hashlib
import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from .._base.declarations import look_up
from .._base.parameters import Params, as_text, unknown
from .._base.pixels import Array, convert
from .._base.running import SEED
from ..adding_noise import add_noise
from ..noises import NOISES

DEFAULT, PAPER, PAIRS = "default", "paper", "pairs"
_UNCLIPPED = "unclipped"  # the default protocol, with `clip=False` among the noise's parameters
PROTOCOLS = {
    DEFAULT: "Default protocol: the noisy picture is clipped and rounded to the clean one's depth, and "
    "pictures of one size get the same noise. Papers use another protocol.",
    PAPER: "Paper protocol: unclipped floating-point noise, with a separate draw for each picture.",
    _UNCLIPPED: "Default protocol without clipping: pictures of one size get the same noise.",
    PAIRS: "Noisy and clean pairs: no noise was added.",
}
REAL_NOISE, UNNAMED_DATASET = "real", "Pictures"


def as_json(value: Any) -> str:
    return json.dumps(value, default=lambda each: each.tolist() if hasattr(each, "tolist") else repr(each))


def digest_of(*values: Any) -> str:
    return hashlib.sha256(as_json(values).encode()).hexdigest()


class _Shared:
    def __getstate__(self) -> dict[str, Any]:
        """A copy, since a pool pickles in a thread of its own, while ours may fill a cached property."""
        return vars(self).copy()


@dataclass(frozen=True, eq=False)
class Subject(_Shared):
    """A clean picture. In a pair, it comes with its `noisy` one."""

    name: str
    clean: Array
    noisy: Array | None = None
    dataset: str = UNNAMED_DATASET

    @cached_property
    def digest(self) -> str:
        hasher = hashlib.sha256()
        for pixels in (self.clean, self.noisy):
            if pixels is not None:
                hasher.update(f"{pixels.shape}{pixels.dtype}".encode())
                hasher.update(np.ascontiguousarray(pixels).data)
        return hasher.hexdigest()


@dataclass(frozen=True)
class Draw:
    """How a noisy picture is made from a clean one. `Draw()` stands for the real noise of a pair."""

    noise: str = REAL_NOISE
    params: Params = field(default_factory=dict)
    seed: int = 0
    protocol: str = PAIRS

    @property
    def true_sigma(self) -> float | None:
        """What the methods are told."""
        return self.params.get("sigma") if self.protocol == PAPER else None

    @property
    def shown_params(self) -> Params:
        return {
            name: value for name, value in self.params.items() if NOISES[self.noise].parameter(name).shown
        }

    @property
    def tag(self) -> str:
        """For a file's name, such as gaussian_sigma25_seed0. It is empty for a pair."""
        if self.protocol == PAIRS:
            return ""
        declared = NOISES[self.noise]
        settings = [
            name + as_text(value).replace("-", "minus")
            for name, value in self.shown_params.items()
            if name == declared.level.name or value != declared.parameter(name).default
        ]
        return "_".join(
            [self.noise, *settings, *[self.protocol] * (self.protocol != DEFAULT), f"seed{self.seed}"]
        )


def draws_of(
    noise: str,
    levels: Iterable[float],
    seeds: Iterable[int],
    noise_params: Mapping[str, Any] | None = None,
    protocol: str = DEFAULT,
) -> list[Draw]:
    """One for each level and seed, with every value checked."""
    declared, others = look_up("noise", noise, NOISES), dict(noise_params or {})
    level = declared.level
    levels, seeds = list(map(level.check, listed("levels", levels))), listed("seeds", seeds)
    if protocol not in (DEFAULT, PAPER):
        raise unknown("protocol", protocol, (DEFAULT, PAPER))
    if protocol == PAPER and others.get("clip"):
        raise ValueError("The paper protocol never clips the noise. Leave out clip=True.")
    if not others.pop("clip", True) and protocol == DEFAULT:
        protocol = _UNCLIPPED
    if level.name in others and {level.check(others[level.name])} != set(levels):
        raise ValueError(
            f"The noise's {level.name}={as_text(others[level.name])} conflicts with the levels, which are "
            f"values of {level.name}. Leave it out of the noise's settings."
        )
    return [
        Draw(noise, declared.check(others | {level.name: value}), SEED.check(seed), protocol)
        for value, seed in product(levels, seeds)
    ]


def listed(what: str, values: Any) -> list[Any]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise ValueError(f"{what} must be a list, not {values!r}.")
    return list(values)


@dataclass(frozen=True, eq=False)
class Case(_Shared):
    """One noisy picture, which every method of a comparison is given."""

    subject: Subject
    draw: Draw = field(default_factory=Draw)

    @property
    def noise_seed(self) -> int:
        """In the paper protocol, it follows from the picture itself and not from its place in a list."""
        if self.draw.protocol != PAPER:
            return self.draw.seed
        file_name = str(self.subject.name).rpartition("/")[2]
        return int(digest_of(self.draw.seed, file_name, self.subject.digest)[:8], 16)

    @cached_property
    def clean(self) -> Array:
        return convert(self.subject.clean, np.float32) if self.draw.protocol == PAPER else self.subject.clean

    @cached_property
    def noisy(self) -> Array:
        if self.subject.noisy is not None:
            return self.subject.noisy
        draw = self.draw
        return add_noise(
            self.clean, draw.noise, self.noise_seed, clip=draw.protocol == DEFAULT, **draw.params
        )

    @cached_property
    def key(self) -> str:
        """The same for any case with the same pixels."""
        return digest_of(
            self.subject.digest, self.draw.noise, self.draw.params, self.draw.protocol, self.noise_seed
        )

    @property
    def columns(self) -> dict[str, Any]:
        draw, is_pair = self.draw, self.draw.protocol == PAIRS
        return {
            "dataset": self.subject.dataset,
            "image": self.subject.name,
            "noise": draw.noise,
            "level": math.nan if is_pair else draw.params[NOISES[draw.noise].level.name],
            "seed": math.nan if is_pair else draw.seed,
            "noise_seed": math.nan if is_pair else self.noise_seed,
            "noise_params": as_json(draw.shown_params),
            "protocol": draw.protocol,
        }
