"""Lessons: a question, the experiment that opens on its evidence, and an answer with live figures."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

import denoise_core as dc
from denoise_core.support import Method

from ..server import cache
from .lesson_pictures import LessonPictures

_THUMBNAIL = (120, 280)  # rows and columns of screen pixels
_CONTEXT = 24  # pixels around a thumbnail's part that its filter sees too


@dataclass(frozen=True, kw_only=True)
class Lesson:
    title: str
    question: str
    next_step: str
    control: str  # the setting that the lesson is about
    given: dict[str, Any]
    explain: Callable[[LessonPictures], str]
    pages: tuple[str, ...] = ("Filters",)  # where it opens, then where older links show its question

    @property
    def settings(self) -> dict[str, Any]:
        """They name our own filter, even if a plugin has taken its name."""
        if not (name := self.given.get("filter")):
            return self.given
        ours = Method.built_in(name).name
        return {key.replace(f"{name}.", f"{ours}."): value for key, value in self.given.items()} | {
            "filter": ours
        }

    @property
    def page(self) -> str:
        return self.pages[0]

    def answer(self) -> str:
        return cache.get_or_compute(
            cache.digest("lesson", self.title), lambda: self.explain(LessonPictures(self.settings))
        )

    def thumbnail(self, filtered: bool = True) -> dc.Array:
        """The place in question, before and after; or twice before, which needs no compiled filter."""
        pictures, zoom = LessonPictures(self.settings), min(self.settings["view.zoom"], 5)
        height, width = _THUMBNAIL[0] // zoom, _THUMBNAIL[1] // 2 // zoom
        top, left = max(pictures.pixel[0] - height // 2, 0), max(pictures.pixel[1] - width // 2, 0)
        above, before = min(top, _CONTEXT), min(left, _CONTEXT)
        near = pictures.noisy[top - above : top + height + _CONTEXT, left - before : left + width + _CONTEXT]
        pair = (near, pictures.method.run(near) if filtered else near)
        return np.hstack([each[above:, before:][:height, :width] for each in pair])


def _impulses(density: float) -> dict[str, Any]:
    return {"noise": "salt_pepper", "noise.salt_pepper.density": density}


def _at(row: int, col: int, zoom: int, why: bool = False) -> dict[str, Any]:
    return {"row": row, "col": col, "view.zoom": zoom, "why": why}


# Links name a lesson by its place here, counted from 1: add new ones at the end.
LESSONS = (
    Lesson(
        title="Mean against median",
        question="Why does the median remove specks that the mean only smears?",
        next_step="Click the marked speck to see both at work. Then choose Median in the right pane's menu.",
        control="noise.salt_pepper.density",
        pages=("Filters", "Compare"),
        given=_impulses(0.1) | {"filter": "arithmetic_mean", "beside": ["median"]} | _at(114, 284, zoom=8),
        explain=lambda b: (
            "An outlier shifts the mean, but it only goes to one end of a sorted "
            "list. At 10% salt and pepper the 3×3 mean reaches "
            f"{b.db('arithmetic_mean')} and the median {b.db('median')}."
        ),
    ),
    Lesson(
        title="Why the window must grow",
        question="When does a 3×3 median give back an impulse?",
        next_step="Count the black cells around the marked pixel, then raise the largest window.",
        control="adaptive_median.max_window",
        given=_impulses(0.6)
        | {"filter": "adaptive_median", "adaptive_median.max_window": 3}
        | _at(124, 274, zoom=12, why=True),
        explain=lambda b: (
            "When five of its nine values are impulses of one colour. Black and white go to opposite ends "
            "of the sorted list, so being mostly noise is not enough: at 60% noise, only "
            f"{b.failing_share_of_noisy_windows()} of the mostly noisy windows fail. A larger window is less "
            f"often half one colour. Stopping at 3×3 leaves {b.left('adaptive_median', max_window=3)} "
            f"impulses; growing to 11×11 leaves {b.left('adaptive_median', max_window=11)}."
        ),
    ),
    Lesson(
        title="The sign of q",
        question="Why does the contraharmonic mean need to know the colour of the noise?",
        next_step="Drag q below zero, then change the noise to salt.",
        control="contraharmonic_mean.q",
        given={"noise": "pepper", "filter": "contraharmonic_mean"} | _at(120, 275, zoom=6),
        explain=lambda b: (
            "Each value is weighted by its q-th power, so q > 0 ignores black and q < 0 is dominated by "
            f"it. Pepper at {b.db('none')} becomes {b.db('contraharmonic_mean', q=1.5)} with q = "
            f"1.5, and {b.db('contraharmonic_mean', q=-1.5)} with q = −1.5."
        ),
    ),
    Lesson(
        title="Clusters shield each other",
        question="Why does conservative smoothing miss so many impulses?",
        next_step="The marked speck survived, because of the outlined one. Try Adaptive conservative.",
        control="filter_picker",
        given=_impulses(0.1) | {"filter": "conservative"} | _at(57, 387, zoom=16, why=True),
        explain=lambda b: (
            "A speck beside one of its own colour lies within its neighbours' range. Of "
            f"{b.left('none')} impulses it leaves {b.left('conservative')}; ignoring black and "
            f"white neighbours leaves {b.left('adaptive_conservative')}."
        ),
    ),
    Lesson(
        title="Zero padding's black frame",
        question="Where do the black specks along the frame come from?",
        next_step="The marked pixel was clean before the filter. Hatched cells are padding. Try symmetric.",
        control="median.border",
        given=_impulses(0.3)
        | {"filter": "median", "median.size": 5, "median.border": "zero"}
        | _at(0, 16, zoom=9, why=True),
        explain=lambda b: (
            "Padding with zeros fills 10 of a window's 25 cells with black along an edge, so three specks "
            "of pepper make a majority; in a corner it fills 16. The 5×5 median "
            f"leaves {b.black_on_frame(size=5, border='zero')} black pixels in the outer two rows "
            f"and columns; with a mirrored border, {b.black_on_frame(size=5)}."
        ),
    ),
    Lesson(
        title="Bilateral's two sigmas",
        question="What do σs and σr each decide?",
        next_step="Move σr and watch the brightness weights.",
        control="bilateral.sigma_range",
        given={"filter": "bilateral", "bilateral.sigma_range": 60} | _at(125, 112, zoom=8, why=True),
        explain=lambda b: (
            "σs says how far to look and σr how much the brightness may differ. With σr = 10 noise "
            f"is mistaken for edges ({b.db('bilateral', sigma_range=10)}); 60 is about right "
            f"({b.db('bilateral', sigma_range=60)}); at 200 it is nearly a plain blur "
            f"({b.db('bilateral', sigma_range=200)}). With σs = 0.5 too few pixels count "
            f"({b.db('bilateral', sigma_range=60, sigma_space=0.5)})."
        ),
    ),
    Lesson(
        title="What h does",
        question="How alike must two patches be to be averaged?",
        next_step="Move h and watch the weights, then look at the method noise.",
        control="nlm.h",
        pages=("NLM",),
        given={"nlm.sigma": 0, "nlm.h": 22} | _at(163, 166, zoom=5, why=True),
        explain=lambda b: (
            "h is the tolerance. At h = 8 almost no patch passes and the noise stays "
            f"({b.db('nlm', h=8, sigma=0)}); at 22 the true matches pass "
            f"({b.db('nlm', h=22, sigma=0)}); at 60 poor matches pass too, and detail goes "
            f"({b.db('nlm', h=60, sigma=0)})."
        ),
    ),
    Lesson(
        title="PSNR and SSIM disagree",
        question="Can one picture be both better and worse than another?",
        next_step="One score fell and the other rose. Shrink the window until they agree.",
        control="arithmetic_mean.size",
        pages=("Filters", "Compare"),
        given={"noise.gaussian.sigma": 13, "filter": "arithmetic_mean", "arithmetic_mean.size": 9}
        | _at(125, 300, zoom=2),
        explain=lambda b: (
            "PSNR adds up squared errors, which blurred edges make large; SSIM compares local structure, "
            f"which noise on a flat sky ruins. At σ = 13 the noisy picture scores {b.both('none')}. A 9×9 "
            f"mean of it scores {b.both('arithmetic_mean', size=9)}: worse by one, better by the other."
        ),
    ),
    Lesson(
        title="Stripes in the spectrum",
        question="Stripes cover the whole picture. Where are they in its spectrum?",
        next_step="The rings mark two lone dots. Change the period, then look at the result.",
        control="noise.periodic.period",
        given={"noise": "periodic", "filter": "notch"}
        | {"view.left": "spectrum", "view.right": "noisy", "view.zoom": 1},
        explain=lambda b: (
            "In two opposite points, further from the middle the finer the stripes. The picture itself has "
            f"little there, so cutting them out takes {b.db('none')} to {b.db('notch')}. A mean must blur "
            f"away a whole period: 9×9 reaches {b.db('arithmetic_mean', size=9)}."
        ),
    ),
    Lesson(
        title="What the network learnt",
        question="Nobody told the network about edges. Which pixels does it average?",
        next_step="Compare the three filters' weights here, then at Flat, then under more noise.",
        control="noise.gaussian.sigma",
        given={"filter": "network", "beside": ["bilateral", "nlm"]} | _at(270, 295, zoom=6, why=True),
        explain=lambda b: (
            "Those along the edge. In the marked pixel's column, the network's weights add up to "
            f"{b.share_of_column('network')}; elsewhere, positive and negative ones cancel. That column "
            f"holds {b.share_of_column('nlm')} of the weight of non-local means, but only "
            f"{b.share_of_column('bilateral')} of the bilateral filter's. In a flat area the network "
            "spreads its weights widely. "
            f"It reaches about {b.db('network', digits=0)}, against "
            f"{b.db('nlm')} for non-local means and {b.db('bilateral')} for the bilateral filter."
        ),
    ),
    Lesson(
        title="Noise that it never saw",
        question="Why does a 3×3 median beat a neural network here?",
        next_step="Try to rescue the network with σ, then change the noise to Gaussian.",
        control="network.sigma",
        given=_impulses(0.1)
        | {"filter": "network", "beside": ["median"], "view.left": "result", "view.right": "beside-1"}
        | _at(114, 284, zoom=3),
        explain=lambda b: (
            "It was never trained on impulses, so it mistakes them for detail. A σ large enough to "
            "remove the specks removes the detail too. At 10% salt and pepper it reaches about "
            f"{b.db('network', digits=0)}, and the median {b.db('median')}."
        ),
    ),
    Lesson(
        title="Name that noise",
        question="Gaussian and Rayleigh noise look alike. How can you tell which one a picture has?",
        next_step="Drag the rectangle over another grey, then across an edge. Then try other noises.",
        control="noise",
        pages=("Noise",),
        given={"picture": "three_greys", "noise": "rayleigh", "identify": True}
        | {"area.top": 8, "area.left": 96, "area.height": 56, "area.width": 192}
        | {"view.mode": "flip", "view.zoom": 1, "view.row": 100, "view.col": 192},
        explain=lambda b: (
            "By the histogram of a flat part, where all that varies is noise. A Gaussian's is symmetric. "
            f"This one reaches {b.reach_in_area(-1)} grey levels below its mean, but {b.reach_in_area(1)} "
            "above it: it starts suddenly and has a long tail, as Rayleigh's density does."
        ),
    ),
    Lesson(
        title="One filter after another",
        question="This picture has both specks and grain. Which filter should come first?",
        next_step="Click the picture and press 2, 3 and 4 to see each step. Then swap the two filters.",
        control="then1",
        given={"noise": "mixed", "noise.mixed.sigma": 20, "filter": "adaptive_median", "then1": "nlm"}
        | {"view.left": "step-1"}
        | _at(136, 282, zoom=3),
        explain=lambda b: (
            "The one for specks. Non-local means smears them, and the adaptive median then no longer finds "
            f"them all. Alone, the adaptive median reaches {b.db('adaptive_median')} and non-local means "
            f"{b.db('nlm')}. In this order they reach {b.db('adaptive_median then nlm')}, "
            f"and in the other only {b.db('nlm then adaptive_median')}."
        ),
    ),
    Lesson(
        title="The ideal filter rings",
        question="The ideal filter has the cleanest cut. Where do the ripples beside each edge come from?",
        next_step="Change the kind to Butterworth, then to Gaussian. Click a pixel to see the kernel.",
        control="lowpass.kind",
        given={"picture": "three_greys", "noise.gaussian.sigma": 10, "filter": "lowpass"}
        | {"lowpass.kind": "ideal", "lowpass.cutoff": 0.05}
        | _at(192, 61, zoom=2),
        explain=lambda b: (
            "From that cut. A sudden step in the spectrum is a kernel with ripples, some of them negative, "
            "and each edge leaves a copy of them. Even without noise, the marked pixel comes out "
            f"{b.undershoot(kind='ideal')} grey levels darker than anything in the picture. With the "
            f"Butterworth filter it is {b.undershoot(kind='butterworth')}, and a Gaussian never overshoots."
        ),
    ),
)


def lesson_of(number: int) -> Lesson | None:
    return LESSONS[number - 1] if number else None
