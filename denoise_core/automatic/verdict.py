"""What a diagnosis says."""

from dataclasses import dataclass, field

from .._base.parameters import Params
from .._base.pixels import Array
from ..noises import NOISES


@dataclass(frozen=True)
class Diagnosis:
    """`kind` is a noise's name, or "none" if nothing is worth removing; `level` is its first parameter."""

    kind: str
    level: float
    evidence: str
    params: Params = field(default_factory=dict)  # the noise's other parameters, where measured
    correlated: bool = False  # grain smeared over neighbours, as a camera's is
    threshold: float = 0.0  # how far impulses are from black and white, as after JPEG
    white: float = 255.0  # the grey level of salt, which is lower where data fills only part of its range
    profile: Array | None = field(default=None, repr=False, compare=False)  # of a camera's noise

    @property
    def family(self) -> str:
        """One of none, impulse, grain, mixed and periodic."""
        return NOISES[self.kind].family if self.kind in NOISES else "none"
