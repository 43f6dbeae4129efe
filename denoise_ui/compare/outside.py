"""Handing the noisy pictures to another tool, and taking its results."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import streamlit as st

import denoise_files
from denoise_core.support import Case, distinct, few_of
from denoise_files import pairing

from ..components import uploads
from ..components.controls import removable_list
from ..components.downloads import download
from ..components.widgets import bound
from ..experiment import state
from ..experiment.scene import Source
from ..experiment.settings import SETTINGS
from ..export.archive import zip_files
from ..rendering.text import plain
from .comparison import Comparison, Result

_SLOT, _MOST = "outside", 72
_MOST_IN_A_ZIP = 128 * 2**20  # bytes of pixels


@dataclass
class _Naming:
    method: str = ""


def uploaded_results() -> list[Result]:
    return [Result(each.value, each.group, each.made_from) for each in uploads.slot_of(_SLOT).gathered]


def _keep(comparison: Comparison, sources: Iterable[Source]) -> None:
    slot, sources, named = uploads.slot_of(_SLOT), list(sources), state.lasting(_Naming).method.strip()
    subjects = {each.name: each for each in (comparison.pictures.first, *comparison.subjects)}
    find = pairing.origin_finder(comparison.noisy_files)
    untold = [each.name for each in sources if not (pairing.names_a_draw(each.name) or find(each.name))]
    partners = pairing.pair_by_name(untold, list(subjects), shared=True).partners

    def origin(name: str) -> tuple[Case | None, str]:
        """Its noisy picture, if that is in use now, and a name for its method."""
        if name not in untold:
            found = find(name)
            return (comparison.noisy_files[found[0]], found[1]) if found else (None, "")
        if name not in partners and len(untold) > 1 and len(subjects) > 1:
            raise ValueError("Its name matches none of the pictures.")
        subject = subjects[partners[name]] if name in partners else comparison.pictures.first
        is_of_a_set = name in partners and len(subjects) > 1
        method = pairing.other_words(name, subject.name) if is_of_a_set else name
        return Case(subject, comparison.draw), method

    for source in sources:
        try:
            case, method = origin(source.name)
            slot.gathered.append(_checked(comparison, source, case, named or method))
        except ValueError as error:
            slot.problems.append(f"{source.name}: {error}")


def _checked(comparison: Comparison, source: Source, case: Case | None, method: str) -> uploads.Kept:
    """It is tied to its `case` now, since the pictures' names may change. With none, its name must tell."""
    held = uploads.slot_of(_SLOT).gathered
    tie = case.key if case else ""
    namesakes = (
        each for each in held if (each.name, each.made_from, each.group) == (source.name, tie, method)
    )
    if any(np.array_equal(each.value.picture.pixels, source.picture.pixels) for each in namesakes):
        raise ValueError("It is in the list already.")
    if len(held) == _MOST:
        raise ValueError(f"It is left out: the limit is {_MOST} results. Remove some of the others first.")
    if case is None:
        if source.size[0] * source.size[1] > SETTINGS["region"].high ** 2:
            raise ValueError("It is larger than any noisy picture that this page scores.")
        return uploads.kept(_SLOT, source, group=method)
    comparison.pictures.as_result(source, replace(case))  # it may refuse the picture
    is_of_main = comparison.pictures.member(case.subject) is comparison.pictures.main
    return uploads.kept(_SLOT, source, comparison.scene.source.upload if is_of_main else "", tie, method)


def _downloads(comparison: Comparison) -> None:
    cases, scene = comparison.noisy_files, comparison.shown
    stem, own = next(iter(cases.items()))
    format, suffix = denoise_files.exact_format(own.clean)

    def files() -> Iterator[tuple[str, bytes]]:
        for name, case in cases.items():
            suffix, data = denoise_files.exact_file(replace(case).noisy)
            yield name + suffix, data

    label = f"Noisy picture{scene.region_note} ({format})"
    download(label, stem + suffix, lambda: next(files())[1], "outside.noisy", type="secondary")
    if len(cases) > 1:
        size = sum(each.subject.clean.size for each in cases.values()) * own.clean.itemsize
        help = (
            "That is too much for one file. Choose fewer levels or seeds." if size > _MOST_IN_A_ZIP else None
        )
        label = f"All {len(cases)} noisy pictures (ZIP)"
        download(label, "noisy.zip", lambda: zip_files("noisy", files()), help=help, disabled=bool(help))


def _say_what_is_unused(comparison: Comparison) -> None:
    used = {result.source for own in comparison.outside.values() for result in own.values()}
    if unused := few_of(each.source.name for each in comparison.results if each.source not in used):
        advice = "To see it, choose that picture, noise, level and seed again."
        st.warning(plain(f"Not used, since made from another noisy picture: {unused}. {advice}"))


def _list_of_results() -> None:
    held = uploads.slot_of(_SLOT).gathered
    texts = distinct([each.name + f" ({each.group})" * (each.group not in ("", each.name)) for each in held])
    names = dict(zip((each.upload for each in held), texts, strict=True))

    def choose(kept: list[str]) -> None:
        uploads.remove(_SLOT, names.keys() - kept)

    with st.container(key="outside-list"):
        help = "Remove any with its cross."
        removable_list("outside.results", "Uploaded results", names, list(names), choose, help=help)


def outside_results(comparison: Comparison) -> None:
    naming = state.lasting(_Naming)
    st.subheader("Outside results", anchor=False)
    st.caption(
        "Download noisy pictures, clean them in any other tool, and upload its results: they join the tables "
        "and the pictures. Keep each file's name, which gives its noise, level and seed. You may add to it."
    )
    save, load = st.columns([1, 2])
    with save:
        _downloads(comparison)
    with load:
        binding = bound("outside.method", naming.method, lambda text: setattr(naming, "method", text))
        st.text_input("The tool's name, for the next upload", max_chars=60, placeholder="Optional", **binding)
        uploads.gathering_uploader(_SLOT, "The other tool's results", partial(_keep, comparison))
    _say_what_is_unused(comparison)
    if comparison.results:
        _list_of_results()
        uploads.forget_button(_SLOT, "Forget outside results")
