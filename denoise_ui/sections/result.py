"""One method's result, as the Filters and NLM pages show it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from denoise_core.support import Method, distinct

from ..blocks import Pictures, Section, Text, Waiting
from ..experiment.compute import Run
from ..experiment.scene import Scene
from ..rendering import maps, panes
from ..rendering.panes import LazyPane, Pane
from ..rendering.scores import Score, headline_scores, scores_of
from ..rendering.text import COUNTS, HEADINGS, about_filter, figure, listed
from . import inspector
from .counts import changed_and_noisy
from .filtering import filtered


def run_beside(scene: Scene, methods: Sequence[Method]) -> Waiting[dict[str, Run]]:
    """By label, those of the other filters that come before any that fails or waits."""
    runs = {}
    for label, method in zip(distinct([each.in_words() for each in methods]), methods, strict=True):
        if not (run := (yield from filtered(scene.noisy, method, label))):
            break
        runs[label] = run
    return runs


def result_pictures(page: str, scene: Scene, run: Run, others: Mapping[str, Run]) -> Pictures:
    shown = _panes(scene, run, others)
    return Pictures(
        page,
        scene,
        shown,
        panes.opening(page, scene, "noisy", "result", shown),
        _scores(scene, run),
        caption=f"{listed([run.asked.in_words(), *others])} on {scene.in_words}.",
        pixel=inspector.marked_pixel(scene),
        why=inspector.why(scene, run, list(others.values())),
    )


def _scores(scene: Scene, run: Run) -> list[Score]:
    scores = scene.all_scores(run.image) if scene.has_impulses else scene.scores(run.image)
    shown = headline_scores(scores, scene.scores(scene.noisy))
    if scene.has_impulses:
        shown += [
            Score(HEADINGS[name], figure(name, scores[name]), help=COUNTS[name])
            for name in ("remaining", "unrepaired")
        ]
    return [*shown, Score("Time", figure("seconds", run.seconds))]


def _panes(scene: Scene, run: Run, others: Mapping[str, Run]) -> list[Pane | LazyPane]:
    def of(each: Run, name: str, title: str) -> Pane:
        about = scores_of(scene, each.image) if others or run.parts else each.asked.in_words()
        pane = panes.picture(scene, name, title, each.image, about, ringed=True)
        return replace(pane, label=each.asked.in_words()) if title == "Result" else pane

    given = panes.inputs(scene)
    titles = [f"Step {number}: {each.asked.in_words()}" for number, each in enumerate(run.parts, 1)]
    earlier = [of(each, f"step-{at + 1}", titles[at]) for at, each in enumerate(run.steps[:-1])]
    result = of(run, "result", titles[-1] if titles else run.asked.in_words() if others else "Result")
    shown: list[Pane | LazyPane] = [*given, *earlier, result]
    shown += [of(each, f"beside-{number}", label) for number, (label, each) in enumerate(others.items(), 1)]
    shown += [*maps.comparing(scene, given, result), *maps.declared(scene, run)]
    if run.method.declared.selective:
        shown.append(
            LazyPane("replaced", "Replaced pixels", lambda: maps.replaced(*changed_and_noisy(scene, run)))
        )
    notches = [peak for each in run.method.steps if each.name == "notch" for peak in each.params["peaks"]]
    return [
        *shown,
        maps.spectrum(scene, given[-1], "spectrum", "Spectrum", notches),
        maps.spectrum(scene, result, "result_spectrum", "Result's spectrum", notches),
    ]


def in_short(run: Run) -> Section:
    """The tab that is open at first. It is a single block, since every moved slider sends it again."""
    labels = [f"{each.label}." for each in run.method.filters if run.parts]
    about = [f"{each.label}. " * bool(labels) + about_filter(each) for each in run.method.filters]
    method_noise = (
        "Method noise is what the filter removed. Ideally it looks like pure noise: any outline in it is "
        "lost detail."
    )
    paragraphs = [*(about or ["No filter is applied."]), method_noise]
    yield Text("\n\n".join(paragraphs), "body", bold=[*labels, "Method noise"])
