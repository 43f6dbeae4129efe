"""The tab "Check my work", and the banner that shows its verdict."""

from pathlib import Path

import streamlit as st

from ..blocks import Block, Group, Pictures
from ..components import uploads
from ..components.screen import draw
from ..experiment import state
from ..experiment.compute import Run
from ..experiment.scene import Scene, Source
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


def _use_as_input(source: Source) -> None:
    uploads.hold("picture", source)
    uploads.drop("reference")
    fresh = dict.fromkeys(("row", "col", "top", "left"))
    state.change({"picture": "upload", "already_noisy": True, "colour": True} | fresh)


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
        uploads.picture_uploader(
            _SLOT,
            "**2.** Your result, best as PNG or .npy",
            lambda _: state.change(dict.fromkeys(("row", "col", "why"))),
        )
    if uploads.held(_SLOT):
        st.caption("Your result and its verdict are shown above.")


def show_verdict(banner: Container, scene: Scene, run: Run) -> list[Block]:
    """It returns all the blocks of the verdict, and leaves their pictures to the stage."""
    if (theirs := uploads.held(_SLOT)) is None:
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
        _scroll_to_verdict(key="scroll-to-verdict", data={"upload": uploads.slot_of(_SLOT).boxes})
    return blocks
