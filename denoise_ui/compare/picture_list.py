"""The controls for the pictures of a comparison: their list, and uploads of clean and noisy ones."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import streamlit as st

import denoise_core as dc

from ..components import uploads
from ..components.controls import removable_list
from ..components.widgets import bound
from ..experiment import state
from ..experiment.scene import Scene, Source
from ..frame.inputs import sample
from ..rendering.text import word
from .collection import MAIN, Collection, Member, free_name, member_of

_CLEAN, _NOISY = "compared", "compared-noisy"  # slots
_MOST_UPLOADS = 24  # in each
uploads.VALUE_OF |= dict.fromkeys((_CLEAN, _NOISY), member_of)


@dataclass
class _Naming:
    dataset: str = ""


def _uploaded() -> list[Member]:
    return [
        replace(each.value, name=each.alias, dataset=each.group, is_noisy=slot == _NOISY)
        for slot in (_NOISY, _CLEAN)
        for each in uploads.slot_of(slot).gathered
    ]


def other_pictures(scene: Scene) -> list[Member]:
    names = [
        each
        for each in scene.experiment["compare.pictures"]
        if not (scene.source.is_sample and each == scene.source.name and scene.experiment["compare.main"])
    ]
    return [*(member_of(sample(name)) for name in names), *_uploaded()]


def _count_uploads() -> None:
    state.change({"compare.uploads": len(_uploaded())})


def say_if_uploads_are_missing() -> None:
    """A link cannot carry them, so it says how many there were."""
    wanted, held = state.experiment()["compare.uploads"], len(_uploaded())
    if held > wanted:
        _count_uploads()
    elif held < wanted:
        st.warning(
            f"This comparison was made with {wanted} uploaded picture{'s' * (wanted > 1)}, and this tab "
            f"holds {held or 'none'}. A link carries no uploads, so the numbers differ until you upload the "
            "same files."
        )
        st.button("Go on without them", on_click=_count_uploads)


def _keep(slot_name: str, scene: Scene, sources: Iterable[Source]) -> None:
    """A second photo.png gets its number now, so that its partner and its noise stay when others go."""
    slot, dataset = uploads.slot_of(slot_name), " ".join(state.lasting(_Naming).dataset.split())
    for source in sources:
        taken = {each.alias for each in slot.gathered if each.group == dataset}
        is_main = np.array_equal(source.picture.pixels, scene.source.picture.pixels)
        if scene.adds_noise and not (dataset or is_main):
            taken.add(scene.source.name)
        new = uploads.kept(slot_name, source, group=dataset, alias=free_name(source.name, taken))
        if any((each.name, each.value.digest) == (new.name, new.value.digest) for each in slot.gathered):
            slot.problems.append(f"{source.name} is in the list already.")
        elif len(slot.gathered) < _MOST_UPLOADS:
            slot.gathered.append(new)
        else:
            slot.problems.append(f"{source.name} is left out: the limit is {_MOST_UPLOADS} uploads.")
    if len(_uploaded()) > state.experiment()["compare.uploads"]:
        _count_uploads()


def picture_list(scene: Scene, pictures: Collection) -> None:
    names = {name: word(name) for name in dc.SAMPLES} if scene.adds_noise else {}
    for name, each in pictures.listed.items():
        role = "noisy" if each.is_noisy else "clean"
        role = "main" if each.key == MAIN else role * (not scene.adds_noise)
        about = ", ".join(text for text in (role, each.dataset) if text and f"{text}/" not in name)
        names[each.key] = (word(each.name) if each.is_sample else name) + f" ({about})" * bool(about)
    chosen = [each.key for each in pictures.listed.values() if each.key != MAIN or pictures.has_main]
    if scene.source.is_sample and pictures.has_main:
        names.pop(scene.source.name, None)
    if scene.clean is None:
        del names[MAIN]

    def choose(keys: list[str]) -> None:
        for slot in (_CLEAN, _NOISY):
            uploads.remove(slot, set(chosen) - set(keys))
        if len(_uploaded()) < held:
            _count_uploads()
        samples = (
            {"compare.pictures": [each for each in keys if each in dc.SAMPLES]} if scene.adds_noise else {}
        )
        state.change(samples | {"compare.main": MAIN in keys or MAIN not in names or not keys})

    def forget() -> None:
        uploads.drop(_NOISY)
        _count_uploads()

    naming, held = state.lasting(_Naming), len(_uploaded())
    with st.container(key="more-pictures"):
        removable_list(
            "compare.pictures",
            "Pictures to average over",
            names,
            chosen,
            choose,
            placeholder="Upload pairs below",
            help="Remove any with its cross. The main picture is the one that the other pages show.",
        )
        boxes = (
            {_CLEAN: "Or your own pictures"}
            if scene.adds_noise
            else {_NOISY: "Noisy pictures", _CLEAN: "Their clean versions"}
        )
        for slot, label in boxes.items():
            uploads.gathering_uploader(slot, label, partial(_keep, slot, scene))
        binding = bound("compare.dataset", naming.dataset, lambda text: setattr(naming, "dataset", text))
        help = "Each dataset has its own columns in the table. Type a name, and then upload its pictures."
        st.text_input(
            "Dataset of the next upload", max_chars=40, placeholder="Optional", help=help, **binding
        )
        if held:
            uploads.forget_button(_CLEAN, "Forget these pictures", forget)
