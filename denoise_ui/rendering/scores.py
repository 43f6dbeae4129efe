"""The scores that stand above the pictures, or under them."""

import math
from typing import NamedTuple

from denoise_core import Array
from denoise_files.figures import scores_text

from ..experiment.scene import Scene
from .panes import Pane
from .text import decibels, figure


class Score(NamedTuple):
    label: str
    value: str
    change: str | None = None
    help: str | None = None
    is_better: bool | None = None  # whether the change is for the better

    @property
    def text(self) -> str:
        return f"{self.value} ({self.change})" if self.change else self.value


def headline_scores(scores: dict[str, float], before: dict[str, float] | None = None) -> list[Score]:
    """The headline scores, with their gain over `before`; or what can be said without a truth."""

    def gained(label: str, value: str, name: str, pattern: str, help: str, better: int = 1) -> Score:
        change = math.nan if before is None else scores[name] - before[name]
        if not math.isfinite(change):
            return Score(label, value, help=help)
        text = pattern.format(change).replace("-", "−")
        is_nil = not any(digit in text for digit in "123456789")
        return Score(label, value, text, help, None if is_nil else better * change > 0)

    if "psnr" not in scores:
        about = "An estimate of the noise's standard deviation at the finest scale, in grey levels."
        label = "Fine noise left" if before else "Fine noise"
        grain = gained(label, f"σ {scores['grain']:.3g}", "grain", "{:+.3g}", about, better=-1)
        about = "The root mean square of noisy − result, in grey levels."
        return [grain, Score("Removed", f"{scores['removed']:.3g}", help=about)] if before else [grain]
    return [
        gained("PSNR", decibels(scores["psnr"]), "psnr", "{:+.2f}", "How close it is to the clean picture."),
        gained(
            "SSIM", figure("ssim", scores["ssim"]), "ssim", "{:+.3f}", "Structural similarity; 1 is best."
        ),
    ]


def in_one_line(scores: dict[str, float]) -> str:
    return (
        scores_text(scores["psnr"], scores["ssim"])
        if "psnr" in scores
        else f"fine noise σ {scores['grain']:.3g}"
    )


def scores_of(scene: Scene, image: Array) -> str:
    return in_one_line(scene.scores(image))


def scores_under(scene: Scene, pane: Pane) -> str:
    """The truth has none, nor a picture whose values had to be changed to show it."""
    is_scored = pane.name != "clean" and pane.numbers is None
    if pane.values is None or pane.values.shape != scene.noisy.shape or not is_scored:
        return ""
    return scores_of(scene, pane.values)
