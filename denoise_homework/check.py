"""What `check_work` returns."""

from dataclasses import dataclass

from denoise_core import Array

from .kernels import Kernel

LIKELY = "Likely, but not proven:"


@dataclass(frozen=True)
class Check:
    """The result of `check_work`.

    Attributes
    ----------
    matches : bool
        Whether their result is this filter's, with these parameters.
    mistakes : list of str
        The names of what was found. It is empty if the result matches, or if the cause is unknown.
    explanation : str
        The verdict, in sentences. What was measured comes first, and `likely` comes last.
    differs : (H, W) array of bool
        The pixels that differ or are missing.
    expected : array
        The right result.
    theirs : array or None
        Their result as floats, in the picture's shape and units. It is NaN where it has no value, and
        None if it cannot be compared pixel by pixel.
    conventional : bool
        Whether every cause is another valid convention, and none is an error.
    noisy : array or None
        The values that were filtered to give `expected`.
    unit : float
        What a difference of 1 between pixels is in the file's own numbers. It is 1 unless the noisy
        picture is a Picture whose numbers were stretched.
    close : bool
        Whether the result is right except for the rounding inside their program, and for conventions.
    likely : str
        The causes that would explain what was measured, but are not proven.
    kernels : pair of Kernel, or None
        If their result is linear in the input but has other weights: their kernel, and the right one.
        The right one is None if the filter is not linear.
    """

    matches: bool
    mistakes: list[str]
    explanation: str
    differs: Array
    expected: Array
    theirs: Array | None
    conventional: bool = False
    noisy: Array | None = None
    unit: float = 1.0
    close: bool = False
    likely: str = ""
    kernels: tuple[Kernel, Kernel | None] | None = None

    @property
    def measured(self) -> str:
        """The explanation without the causes that are only likely."""
        return self.explanation.removesuffix(f" {LIKELY} {self.likely}")

    @property
    def verdict(self) -> str:
        """In one word: matches, convention, close, mistake or unknown."""
        if self.matches:
            return "matches"
        if self.conventional or self.close:
            return "close" if self.close else "convention"
        return "mistake" if self.mistakes else "unknown"
