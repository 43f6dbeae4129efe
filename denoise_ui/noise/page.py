"""The Noise page: what each noise does to a picture."""

from functools import partial

import streamlit as st

from denoise_core.support import noise_in_words

from ..blocks import Block, Group, Tab, Text, View
from ..components import waiting
from ..components.screen import draw
from ..experiment import cleaning
from ..experiment.scene import Scene
from ..export.code import noise_code
from ..frame import navigation, shell
from ..frame.tabs import show_tabs
from ..rendering.text import plain
from ..sections.counts import counts
from ..sections.formula_and_code import formulas
from ..server.streamlit_internals import Container
from . import identify, sections


@shell.page("Noise")
def page() -> None:
    shell.begin_screen("Noise").keep_live(_controls, _result)


def _controls(scene: Scene) -> None:
    if scene.adds_noise:
        st.caption(plain(scene.noise.summary))
    else:
        st.caption(plain(waiting.diagnosis_of(scene).evidence))
        navigation.link("Clean it for me", "Filters", {"auto": True})


def _tabs(scene: Scene) -> list[Tab]:
    tabs = [Tab("Histograms", partial(sections.histograms, scene)), Tab("Counts", partial(counts, scene))]
    if not scene.adds_noise:
        return tabs
    return [
        Tab("Formula", partial(formulas, [scene.noise]), ("Picture",)),
        *tabs,
        Tab("All noises", partial(sections.all_noises, scene), ("Noise",)),
    ]


def _result(scene: Scene, stage: Container) -> None:
    with stage, waiting.inputs_meanwhile(scene, "status") as place, waiting.while_compiling("Scoring"):
        pictures = sections.noise_pictures(scene)
    with place:
        draw([pictures])
    blocks: list[Block] = [pictures]
    if scene.experiment["identify"]:
        blocks.append(Group("stack", list(identify.identification(scene)), "identified"))
        with stage:
            draw(blocks[1:])
    whole = (
        blocks if scene.adds_noise else [Text(cleaning.subject_in(scene).diagnosis.evidence, "body"), *blocks]
    )
    code = partial(_code, scene)
    title = noise_in_words(scene.noise, scene.noise_params) if scene.adds_noise else "The picture's noise"
    show_tabs(View("Noise", title, scene, _tabs(scene), code, pictures.panes, scene.setting, blocks, whole))


def _code(scene: Scene) -> str:
    return "\n".join(
        [noise_code(scene), *(identify.code_lines(scene) if scene.experiment["identify"] else ())]
    )
