"""The tab "Check my work", and the banner that shows its verdict."""

from dataclasses import dataclass
from pathlib import Path

import streamlit as st

from ..blocks import Block, Group, Pictures
from ..components import uploads
from ..components.screen import draw
from ..experiment import state
from ..experiment.compute import Run
from ..experiment.scene import Scene, Source
from ..experiment.settings import UPLOAD
from ..export.pictures import picture_files
from ..rendering import panes
from ..rendering.text import plain
from ..server.streamlit_internals import Container
from .verdict import verdict_on

_SLOT, _INPUT_SLOT = "homework", "homework-input"
_scroll_to_verdict = st.components.v2.component(
    "denoise_scroll_to_verdict",
    js=Path(__file__).with_name("scroll_to_verdict.js").read_text(encoding="utf-8"),
)


@dataclass
class _Homework:
    task: str = ""  # stands for the picture and the lesson that the result was handed in for


def _task() -> str:
    experiment, upload = state.experiment(), uploads.held("picture")
    picture = upload.upload if upload and experiment["picture"] == UPLOAD else experiment["picture"]
    return f"{picture} {experiment['lesson']}"


def _hand_in(_: object = None) -> None:
    state.lasting(_Homework).task = _task()
    uploads.slot_of(_SLOT).problems.clear()
    state.change(dict.fromkeys(("row", "col", "why")))


def _result_to_check() -> Source | None:
    """After a refused file there is none: the last file's verdict would be taken for the new one's."""
    is_current = state.lasting(_Homework).task in ("", _task()) and not uploads.slot_of(_SLOT).problems
    return uploads.held(_SLOT) if is_current else None


def _use_as_input(source: Source) -> None:
    uploads.hold("picture", source)
    uploads.drop("reference")
    fresh = dict.fromkeys(("row", "col", "top", "left"))
    state.change({"picture": "upload", "already_noisy": True, "colour": True} | fresh)
    _hand_in()


def ask(scene: Scene, run: Run) -> None:
    given, made = st.columns(2, gap="medium")
    with given:
        asked = run.method.in_words(*(name for step in run.method.steps for name in step.params))
        st.markdown(f"**1.** Filter the noisy picture with your own program: {plain(asked)}.")
        with st.container(horizontal=True, vertical_alignment="center"):
            draw(picture_files(scene, panes.inputs(scene)[-1], "homework", style="secondary"))
            with st.popover("Or bring your own input", type="tertiary"):
                uploads.picture_uploader(
                    _INPUT_SLOT, "The picture that your program was given", _use_as_input, holds=False
                )
    with made:
        uploads.picture_uploader(_SLOT, "**2.** Your result, best as PNG or .npy", _hand_in)
    if _result_to_check():
        st.caption("Your result and its verdict are shown above.")
    elif earlier := uploads.held(_SLOT):
        st.button(plain(f"Check {earlier.name} again"), on_click=_hand_in, type="tertiary")


def show_verdict(banner: Container, scene: Scene, run: Run) -> list[Block]:
    """It returns all the blocks of the verdict, and leaves their pictures to the stage."""
    if (theirs := _result_to_check()) is None:
        return []
    message, buttons = banner.container(), banner.container(horizontal=True, vertical_alignment="center")
    blocks = []
    for block in verdict_on(scene, run, theirs):
        blocks.append(block)
        if not isinstance(block, Pictures):
            with buttons if isinstance(block, Group) else message:
                draw(block.blocks if isinstance(block, Group) else [block])
    with buttons:
        uploads.forget_button(_SLOT, plain(f"Forget {theirs.name}"))
        _scroll_to_verdict(key="scroll-to-verdict", data={"upload": theirs.upload})
    return blocks
