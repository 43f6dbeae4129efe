"""The pixel inspector: one pixel's arithmetic, and the row that it lies on."""

from collections.abc import Sequence
from functools import partial

import numpy as np

import denoise_core as dc
from denoise_core import Array, support

from ..blocks import Chart, Drawing, Heading, Section
from ..experiment import compute
from ..experiment.compute import Run
from ..experiment.scene import Scene
from ..experiment.settings import SETTINGS
from ..rendering import charts
from ..rendering.panes import Why, Working
from ..rendering.text import listed
from ..server.lazy_imports import pd

_PROFILE_REACH = 60
_WEIGHTS_SIDE = 21  # of the grids that set several filters' weights side by side


def _landmarks(scene: Scene) -> dict[str, tuple[int, int]]:
    return compute.landmarks(scene.noisy if scene.clean is None else scene.clean)


def has_chosen(scene: Scene) -> bool:
    return scene.experiment["row"] is not None and scene.experiment["col"] is not None


def is_open(scene: Scene) -> bool:
    asked = scene.experiment["why"]
    return (has_chosen(scene) or scene.opens_explained) if asked is None else asked


def chosen_pixel(scene: Scene) -> tuple[int, int]:
    """Within the region. Until the user chooses, a pixel on an edge: there filters differ most."""
    if not has_chosen(scene):
        return _landmarks(scene)["edge"]
    wanted = np.subtract((scene.experiment["row"], scene.experiment["col"]), scene.origin)
    row, col = np.clip(wanted, 0, np.subtract(scene.noisy.shape[:2], 1))
    return int(row), int(col)


def marked_pixel(scene: Scene) -> tuple[int, int] | None:
    return chosen_pixel(scene) if has_chosen(scene) or is_open(scene) else None


def channel_of(scene: Scene) -> int:
    return SETTINGS["channel"].choices.index(scene.experiment["channel"]) if scene.noisy.ndim == 3 else 0


def _planes(scene: Scene, run: Run) -> dict[str, Array]:
    pictures = {"Clean": scene.clean, "Noisy": scene.noisy, "Result": run.image}
    return {
        name: support.planes_of(image)[channel_of(scene)]
        for name, image in pictures.items()
        if image is not None
    }


def _step_number(scene: Scene, run: Run) -> int:
    return min(scene.experiment["step"], len(run.steps))


def _explanation(scene: Scene, run: Run, number: int) -> dc.Explanation:
    given, method = run.inputs(scene.noisy)[number - 1], run.steps[number - 1].method
    return compute.explain(method, given, *chosen_pixel(scene), channel_of(scene))


def _weights_side_by_side(workings: Sequence[tuple[Run, dc.Explanation]]) -> list[dc.Step]:
    """The final weights of each filter that has some, to one scale in space."""
    grids = []
    for run, explanation in workings:
        drawn = [grid for step in explanation.steps for grid in step.grids if grid.kind == "weights"]
        if drawn and "weights" in explanation.details:
            roomy = np.pad(np.nan_to_num(drawn[-1].values), _WEIGHTS_SIDE)
            top, left = (side // 2 - _WEIGHTS_SIDE // 2 for side in roomy.shape)
            near = roomy[top : top + _WEIGHTS_SIDE, left : left + _WEIGHTS_SIDE]
            total = np.nansum(explanation.details["weights"]) or 1  # also of those beyond the grid
            grids.append(dc.Grid(run.asked.in_words(), near / total, "weights"))
    text = f"Each neighbour's share in this pixel, over the {_WEIGHTS_SIDE}×{_WEIGHTS_SIDE} around it."
    return [dc.Step(text, tuple(grids))] if len(grids) > 1 else []


def _arithmetic(scene: Scene, run: Run, others: Sequence[Run], of_every_step: bool = False) -> Working:
    """Of a chain, the screen explains only the chosen step."""
    row, col = chosen_pixel(scene)
    where = f"Row {row + scene.origin[0]}, column {col + scene.origin[1]}"
    if scene.noisy.ndim == 3:
        where += f", {scene.experiment['channel']}"

    def value(image: Array) -> str:
        return support.number(float(support.planes_of(image)[channel_of(scene)][row, col]))

    way = [f"noisy <b>{value(scene.noisy)}</b>", *(f"<b>{value(each.image)}</b>" for each in run.steps[:-1])]
    truth = "" if scene.clean is None else f" (clean <b>{value(scene.clean)}</b>)"
    outcome = f"{where}: {' → '.join(way)} → result <b>{value(run.image)}</b>{truth}"
    chosen, parts = [], []
    for each in (run, *others):
        for number in range(1, len(each.steps) + 1) if of_every_step else [_step_number(scene, each)]:
            step, explanation = each.steps[number - 1], _explanation(scene, each, number)
            if number == _step_number(scene, each):
                chosen.append((each, explanation))
            heading = (
                f"Step {number}: " * bool(each.parts) + f"{step.asked.in_words()} gives {value(step.image)}"
            )
            parts.append((heading * bool(others or each.parts), explanation.steps))
    return Working(outcome, [("", _weights_side_by_side(chosen)), *parts], scene.display_range)


def why(scene: Scene, run: Run, others: Sequence[Run]) -> Why:
    if not is_open(scene):
        return Why()
    channel = scene.experiment["channel"] if scene.noisy.ndim == 3 else None
    return Why(
        _arithmetic(scene, run, others), channel, _landmarks(scene), _step_number(scene, run), len(run.steps)
    )


def arithmetic(scene: Scene, run: Run, others: Sequence[Run]) -> Drawing:
    row, col = np.add(chosen_pixel(scene), scene.origin)
    names = listed([each.asked.in_words() for each in (run, *others)])
    caption = f"The arithmetic of {names} at row {row}, column {col}."
    return Drawing("arithmetic", partial(_arithmetic, scene, run, others, True), caption)


def along_the_row(scene: Scene, run: Run) -> Section:
    row, col = chosen_pixel(scene)
    columns = np.arange(max(col - _PROFILE_REACH, 0), min(col + _PROFILE_REACH + 1, scene.noisy.shape[1]))
    values = {name: plane[row, columns] for name, plane in _planes(scene, run).items()}
    profile = pd.DataFrame({"Column": columns + scene.origin[1]} | values)
    yield Heading(f"Along row {row + scene.origin[0]}")
    caption = f"The values along row {row + scene.origin[0]}, before and after {run.asked.in_words()}."
    released = profile.rename(columns={"Result": "Restored"})  # programs may read the CSV by its columns
    yield Chart("row-profile", released, partial(charts.row_profile, profile, col + scene.origin[1]), caption)
