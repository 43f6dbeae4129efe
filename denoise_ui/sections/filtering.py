"""Waiting for filters, and showing several results of one noisy picture side by side."""

from collections.abc import Iterable, Sequence

from denoise_core import Array
from denoise_core.support import Method, describe, timed

from ..blocks import Pictures, Text, Waiting, Work
from ..experiment import cleaning, compute
from ..experiment.compute import Run
from ..experiment.scene import Scene
from ..rendering import panes
from ..rendering.scores import scores_of
from ..server import cache


def _running(given: Array, step: Method, name: str) -> Work[Run]:
    key = compute.run_filter.key(given, step)
    seconds = 0 if cache.has(key) else step.expected_seconds(given.shape)
    return Work(name, key, seconds, lambda progress: compute.run_filter(given, step, progress=progress))


def filtered(noisy: Array, method: Method, name: str = "Filtering") -> Waiting[Run | None]:
    """The result, unless the settings conflict, or a step fails or waits for the user."""
    if problem := method.problem_in_words:
        yield Text(problem, "error")
        return None
    runs: list[Run] = []
    for number, step in enumerate(steps := method.steps or [method], 1):
        given = runs[-1].image if runs else noisy
        yield (work := _running(given, step, name + f", step {number}" * (len(steps) > 1)))
        if (run := work.result()) is None:
            return None
        runs.append(run)
    return compute.chained(runs)


def cleaned(scene: Scene, method: Method) -> Waiting[Run | None]:
    """The page's region of the automatic result, as the Clean page shows it."""
    subject, settings = cleaning.subject_in(scene), scene.experiment.cleaning
    key = cache.digest("cleaned", subject[1:], settings, scene.region)

    def run() -> Run:
        result, seconds = timed(lambda: subject.cleaned(settings, scene.region))
        return Run(method, cleaning.as_shown(result.picture, scene.noisy), seconds, method)

    seconds = 0 if cache.has(key) else method.expected_seconds(scene.noisy.shape)
    yield (work := Work("Cleaning", key, seconds, lambda _: cache.get_or_compute(key, run)))
    return work.result()


def run_each(noisy: Array, methods: Iterable[Method], purpose: str) -> Waiting[list[Run]]:
    """Those that have no result are left out."""
    runs = []
    for method in methods:
        if run := (yield from filtered(noisy, method, f"{method.in_words()} for {purpose}")):
            runs.append(run)
    return runs


def exact_filter(asked: Method, used: Method, also: str = "") -> tuple[str, str]:
    """For the report's table of settings."""
    steps = ({name: value for name, value in each.params.items() if value is not None} for each in used.steps)
    return asked.in_words(also), " → ".join(map(describe, steps)) or "It has no parameters."


def gallery(
    scene: Scene, name: str, runs: Sequence[Run], caption: str, noisy: Array | None = None, also: str = ""
) -> Pictures:
    """The clean and the noisy picture, and then each result. Its title gives the parameter `also` too."""
    noisy = scene.noisy if noisy is None else noisy
    shown = [
        *panes.inputs(scene)[:-1],
        panes.picture(scene, "noisy", "Noisy", noisy, scores_of(scene, noisy)),
    ]
    for number, run in enumerate(runs, 1):
        title, scores = run.asked.in_words(also), scores_of(scene, run.image)
        shown.append(
            panes.picture(scene, f"{number}-{run.method.name}", title, run.image, scores, ringed=True)
        )
    return Pictures(
        name,
        scene,
        shown,
        caption=caption,
        exact={"": [exact_filter(each.asked, each.method, also) for each in runs]},
    )
