"""Every score of one result, with the formulas."""

from denoise_core import support

from ..blocks import Heading, Section, Table, Text
from ..experiment import compute
from ..experiment.compute import Run
from ..experiment.scene import Scene
from ..export.formulas import score_definitions
from ..server.lazy_imports import pd


def every_score(scene: Scene, run: Run) -> Section:
    assert scene.clean is not None, "without a truth there is no such tab"
    between = {f"Step {number}": each.image for number, each in enumerate(run.steps[:-1], 1)}
    rows = [
        {"Picture": name} | compute.all_scores(scene.clean, scene.noisy, image, scene.per_channel)
        for name, image in {"Noisy": scene.noisy, **between, "Result": run.image}.items()
    ]
    columns = ["Picture", *(name for name, each in support.SCORES.items() if each.formula)]
    yield Heading("Scores against the clean picture")
    yield Table.of(
        "scores",
        pd.DataFrame(rows)[columns],
        caption=f"The scores of {run.asked.in_words()} on {scene.in_words}.",
    )
    yield Text(f"They cover {scene.coverage}.")
    yield from score_definitions()
