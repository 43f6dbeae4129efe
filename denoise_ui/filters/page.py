"""The Filters page: one filter at a time, with its result, its scores and its arithmetic at any pixel."""

from functools import partial

from ..blocks import Tab
from ..components.chain import chain_controls
from ..components.picker import filter_picker
from ..experiment import state
from ..experiment.compute import Run
from ..experiment.scene import Scene
from ..frame import shell
from ..frame.result_view import show_result
from ..sections.counts import counts
from ..sections.inspector import along_the_row
from ..server.streamlit_internals import Container
from . import automatic, check_my_work, notches


@shell.page("Filters")
def page() -> None:
    screen = shell.begin_screen("Filters")
    if state.experiment()["auto"]:
        screen.keep_live(automatic.automatic_controls, _result)
        return
    with screen.controls:
        filter_picker()
    screen.keep_live(chain_controls, _result)
    screen.controls.button(
        "Clean it for me",
        key="automatic",
        icon=":material/auto_fix_high:",
        width="stretch",
        type="primary" if state.experiment()["already_noisy"] else "secondary",
        on_click=state.change,
        args=({"auto": True},),
    )


def _tabs(scene: Scene, run: Run) -> list[Tab]:
    tabs = [
        Tab("Counts", partial(counts, scene, run)),
        Tab("Along the row", partial(along_the_row, scene, run)),
    ]
    if scene.experiment["auto"]:
        return tabs
    return [
        *tabs,
        Tab("Check my work", above=partial(check_my_work.ask, scene, run)),
    ]


def _result(scene: Scene, stage: Container) -> None:
    banner, beside = stage.container(key="verdict"), scene.experiment.methods("beside")
    if scene.experiment["auto"]:
        show_result("Filters", scene, automatic.chosen_method(scene), stage, _tabs, beside)
    else:
        verdict = partial(check_my_work.show_verdict, banner, scene)
        show_result("Filters", scene, scene.experiment.method, stage, _tabs, beside, notches.toggled, verdict)
