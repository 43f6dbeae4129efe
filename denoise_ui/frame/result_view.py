"""What Filters and NLM have in common: one method's result on the stage, and the tabs that both have."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import streamlit as st

from denoise_core.support import Method

from ..blocks import Block, InFiles, Pictures, Tab, Text, View
from ..components import viewer, waiting
from ..components.screen import draw
from ..experiment import cleaning
from ..experiment.compute import Run
from ..experiment.scene import Scene
from ..export.code import cleaning_code, filter_code
from ..rendering import panes
from ..sections import inspector, result
from ..sections.filtering import cleaned, exact_filter, filtered
from ..sections.formula_and_code import formula_and_code
from ..sections.scores import every_score
from ..server.streamlit_internals import Container
from . import vary_tab
from .tabs import show_tabs
from .whole_picture import whole_picture


def show_result(
    page: str,
    scene: Scene,
    method: Method,
    stage: Container,
    own_tabs: Callable[[Scene, Run], list[Tab]],
    beside: Sequence[Method] = (),
    on_wave: Callable[..., dict[str, Any]] | None = None,
    in_its_place: Callable[[Run], list[Block]] = lambda _: [],
) -> None:
    """Draw the stage and the tabs. While there is no result, it shows the noisy picture alone.

    `in_its_place` may give other blocks for the stage. It draws all of them but their pictures itself.
    """
    with stage, waiting.inputs_meanwhile(scene, "status") as place:
        is_of_file = page == "Filters" and cleaning.needs_the_file(scene)
        run = draw(cleaned(scene, method) if is_of_file else filtered(scene.noisy, method))
        others = draw(result.run_beside(scene, beside)) if run else {}
        with waiting.while_compiling("Scoring"):
            pictures = result.result_pictures(page, scene, run, others) if run else None
    if run is None or pictures is None:
        given = panes.inputs(scene)[-1:]
        with place:
            viewer.show(Pictures(page, scene, given, panes.opening(page, scene, "noisy", "noisy", given)))
        with st.container(key="no-result"):  # a reader of the tabs cannot see the stage
            draw([Text(f"There is no result yet. {method.problem_in_words or 'See above.'}", "body")])
        return
    theirs = in_its_place(run)
    shown = next((each for each in theirs if isinstance(each, Pictures)), pictures)
    with place:
        viewer.show(shown._replace(on_wave=on_wave and partial(on_wave, scene, run)))

    ours: list[Block] = [pictures, InFiles([inspector.arithmetic(scene, run, list(others.values()))])]
    in_view = [] if shown is not pictures else ours if inspector.is_open(scene) else ours[:1]
    tabs = [*_shared_tabs(page, scene, run, is_of_file), *own_tabs(scene, run)]
    code = partial(cleaning_code, scene) if is_of_file else partial(filter_code, scene, run.method)
    used = [exact_filter(each.asked, each.method) for each in (run, *others.values())]
    title, setting = run.asked.in_words(), scene.setting | {"Filter": used}
    first = vary_tab.TITLE if scene.experiment["vary"] else None
    show_tabs(
        View(page, title, scene, tabs, code, pictures.panes, setting, in_view + theirs, ours + theirs), first
    )


def _shared_tabs(page: str, scene: Scene, run: Run, is_of_file: bool) -> list[Tab]:
    return [
        Tab("In short", partial(result.in_short, run), is_in_report=False),
        *([] if scene.experiment["auto"] and page == "Filters" else vary_tab.tabs(scene, run)),
        *[Tab("Scores", partial(every_score, scene, run))] * (scene.clean is not None),
        *[Tab("Whole picture", above=partial(whole_picture, scene, run, is_of_file))] * scene.source.is_large,
        Tab("Formula and code", partial(formula_and_code, scene, run), ignores=("Picture", "Noise")),
    ]
