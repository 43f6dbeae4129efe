"""What a diagnosis says."""

from dataclasses import dataclass, field

from .._base.parameters import Params
from .._base.pixels import Array
from ..noises import NOISES

SURE, DOUBTFUL = 0.8, 0.5  # confidences
DENSE = 0.5  # a share of impulses
FAINT, STRONG = 5.0, 8.0  # grey levels, root mean square; removing less than that by mistake does little harm


@dataclass(frozen=True)
class Diagnosis:
    """The noise that `diagnose` found in a picture.

    Attributes
    ----------
    kind : str
        A key of `NOISES`, or "none" if nothing is worth removing.
    level : float
        The first parameter of that noise, such as σ or the density.
    evidence : str
        What was measured, in sentences.
    params : dict
        The noise's other parameters, where they were measured.
    correlated : bool
        Whether neighbouring pixels share their noise, as they do in a camera's photo.
    threshold : float
        How far the impulses are from black and white. It is above 0 after JPEG compression.
    white : float
        The grey level of salt. It is below 255 where the data fills only part of its range.
    profile : array or None
        The noise by brightness and scale, for the filter `network`.
    treatment : str or None
        The key of `TREATMENTS` that suits the picture.
    confidence : float
        From 0 to 1. It is below 0.8 if the picture may have no noise, or if what the treatment removed in
        a trial did not look like that noise. It is not a calibrated probability.
    rms : float
        How strong the noise looks: its root mean square in grey levels, after any contrast stretch.
    has_graphics : bool
        Whether the picture has parts without any noise, such as a margin or a caption.
    has_few_counts : bool
        Whether the values are such small counts that cleaning must take care to keep their total.
    pattern : tuple of (str, dict)
        The filters that remove waves or stripes, with their parameters.
    rest : Diagnosis or None
        The noise that is left once that pattern is removed.
    is_smoothed : bool
        Whether a camera, resizing or compression has already smoothed the noise.
    reduction : dict
        For false colour or empty channels: the parameters of the filter `by_intensity`. All the other
        fields are then about the intensity.
    is_uneven : bool
        Whether the result keeps the noise in some places and not in others. Only `auto_denoise` sets it.
    """

    kind: str
    level: float
    evidence: str
    params: Params = field(default_factory=dict)
    correlated: bool = False
    threshold: float = 0.0
    white: float = 255.0
    profile: Array | None = field(default=None, repr=False, compare=False)
    treatment: str | None = None
    confidence: float = 1.0
    rms: float = 0.0
    has_graphics: bool = False
    has_few_counts: bool = False
    pattern: tuple[tuple[str, Params], ...] = ()
    rest: "Diagnosis | None" = None
    is_smoothed: bool = False
    reduction: Params = field(default_factory=dict, repr=False)
    is_uneven: bool = False

    @property
    def family(self) -> str:
        """One of none, impulse, grain, mixed and periodic."""
        return NOISES[self.kind].family if self.kind in NOISES else "none"

    @property
    def is_sure(self) -> bool:
        """Whether `confidence` is at least 0.8. If not, `evidence` says so."""
        return self.confidence >= SURE
