"""One filter at a time: its result, its scores, and its arithmetic at any pixel."""

from functools import partial

import streamlit as st

from denoise_ui.components.chain import chain_controls
from denoise_ui.components.controls import filter_picker
from denoise_ui.components.sheet import Sheet
from denoise_ui.experiment import state
from denoise_ui.experiment.scene import Scene
from denoise_ui.export.code import filter_code
from denoise_ui.filters import automatic, best_settings, check_my_work, notches
from denoise_ui.frame import shell
from denoise_ui.frame.tabs import Tab, reported, show_tabs
from denoise_ui.results import formula_and_code
from denoise_ui.results.inspector import along_the_row
from denoise_ui.results.result import counts, in_short, show_result
from denoise_ui.results.whole_picture import whole_picture
from denoise_ui.server.streamlit_internals import Container

screen = shell.begin_screen("Filters")
by_hand = not state.experiment()["auto"]


def controls(scene: Scene) -> None:
    if by_hand:
        chain_controls(scene)
    else:
        automatic.automatic_controls(scene)


def result(sheet: Sheet, stage: Container) -> None:
    scene = sheet.scene
    filter, params = automatic.chosen_filter(scene)
    with stage:
        banner = st.container(key="verdict")
        homework = partial(check_my_work.stage, sheet, banner) if by_hand else lambda _: None
        shown = show_result(sheet, filter, params, homework, notches.toggle if by_hand else None)
    if shown is None:
        return
    run = shown.run
    tabs = [
        Tab("In short", partial(in_short, run=run)),
        Tab(
            "Formula and code",
            partial(formula_and_code.draw, run=run),
            partial(formula_and_code.record, run=run),
            ignores=("Picture", "Noise"),
        ),
        reported("Counts", partial(counts, run=run)),
        reported("Along the row", partial(along_the_row, run=run)),
    ]
    if by_hand and best_settings.can_search(scene, filter):
        tabs.append(best_settings.tab(scene, filter, params))
    if by_hand:
        tabs.append(Tab("Check my work", partial(check_my_work.draw, run=run), check_my_work.recorder(run)))
    if scene.source.is_large:
        tabs.insert(1, Tab("Whole picture", partial(whole_picture, run=run)))
    show_tabs(sheet, tabs, shown.pictures, filter_code(scene, filter, run.params))


if by_hand:
    with screen.controls:
        filter_picker()
screen.keep_live(controls, result)
if by_hand:
    screen.controls.button(
        "Clean it for me",
        key="automatic",
        icon=":material/auto_fix_high:",
        width="stretch",
        type="primary" if state.experiment()["already_noisy"] else "secondary",
        on_click=state.change,
        args=({"auto": True},),
    )
