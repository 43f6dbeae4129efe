"""A standard lab: sections of Compare and NLM, one after the other."""

from collections.abc import Mapping
from dataclasses import replace

from denoise_core.support import Method

from ..blocks import Exact, Heading, InFiles, Pictures, Section, Text
from ..experiment.labs import Lab
from ..experiment.settings import Experiment
from ..rendering import panes
from ..rendering.scores import scores_of
from ..sections import inspector
from ..sections.filtering import exact_filter, filtered
from .comparison import Comparison
from .gallery import pictures
from .noises import noises_against_filters


def is_as_set(lab: Lab, comparison: Comparison) -> bool:
    """Whether the task still describes what is shown."""
    own, wanted = comparison.scene.experiment, Experiment(lab.settings)
    noises = wanted["compare.noises"] if wanted["compare.rows"] == "noises" else [wanted["noise"]]
    of_the_noises = tuple(f"noise.{each}." for each in noises)
    keys = {*lab.settings, "compare.rows", "compare.columns", "compare.tune"} - {"compare.clean"}
    keys |= {key for key in own.changed if key.startswith(of_the_noises)}
    return all(own[key] == wanted[key] for key in keys)


def lab_section(lab: Lab, comparison: Comparison, colours: Mapping[str, str]) -> Section:
    yield InFiles([Heading(lab.title, is_main=True), *[Text(lab.task, "body")] * is_as_set(lab, comparison)])
    parts = {
        "clean": lambda: _clean(comparison),
        "heat_map": lambda: noises_against_filters(comparison, with_files=False),
        "sheet": lambda: pictures(comparison, colours),
        "weights": lambda: _weights(comparison),
    }
    for part in lab.parts:
        yield from parts[part]()


def _clean(comparison: Comparison) -> Section:
    """On the screen it would push the results out of view, so it stands in the report alone."""
    scene = comparison.shown
    if not scene.experiment["compare.clean"]:
        caption = f"{scene.source.in_words.replace('the', 'The', 1)}, before any noise is added."
        # Under the gallery's name, it gets the gallery's zoom.
        clean = Pictures("gallery", scene, panes.inputs(scene)[:1], caption=caption)
        yield InFiles([Heading("The clean picture"), Exact(scene.setting["Picture"]), clean])


def _weights(comparison: Comparison) -> Section:
    scene = comparison.shown
    method = next((each for each in comparison.methods.values() if each.name == "nlm"), Method.of("nlm"))
    yield Heading("The weights of non-local means at one pixel")
    yield Text("Click a picture to choose another pixel.")
    if not (run := (yield from filtered(scene.noisy, method))):
        return
    clean, noisy = panes.inputs(scene)
    result = panes.picture(scene, "result", method.in_words(), run.image, scores_of(scene, run.image))
    shown = [clean, replace(noisy, caption=scores_of(scene, scene.noisy)), result]
    caption = f"Non-local means on {scene.in_words}. The small square marks the pixel that is explained next."
    yield Exact([*scene.setting["Picture"], *scene.setting["Noise"], exact_filter(method, run.method)])
    yield Pictures("pixel", scene, shown, caption=caption, pixel=inspector.chosen_pixel(scene))
    yield inspector.arithmetic(scene, run, [])
