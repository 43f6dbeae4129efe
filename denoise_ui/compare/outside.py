"""Handing the noisy pictures to another tool, and taking its results."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import streamlit as st

import denoise_files
from denoise_core.support import Case, few_of
from denoise_files import pairing

from ..components import uploads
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
    slot, sources = uploads.slot_of(_SLOT), list(sources)
    subjects = {each.name: each for each in (comparison.pictures.first, *comparison.subjects)}
    untold = [each.name for each in sources if not pairing.names_a_draw(each.name)]
    partners = pairing.pair_by_name(untold, list(subjects)).partners
    find = pairing.origin_finder(comparison.noisy_files)
    for source in sources:
        found, method = find(source.name), state.lasting(_Naming).method.strip()
        case = found and comparison.noisy_files[found[0]]
        try:
            if source.name in untold and not case:
                if source.name not in partners and len(untold) > 1 and len(subjects) > 1:
                    raise ValueError("Its name matches none of the pictures.")
                subject = (
                    subjects[partners[source.name]] if source.name in partners else comparison.pictures.first
                )
                case, is_of_a_set = Case(subject, comparison.draw), len(set(partners.values())) > 1
                method = method or (f"{next(iter(partners))} and others" if is_of_a_set else source.name)
            slot.gathered.append(_checked(comparison, source, case, method))
        except ValueError as error:
            slot.problems.append(f"{source.name}: {error}")


def _checked(comparison: Comparison, source: Source, case: Case | None, method: str) -> uploads.Kept:
    """A name that gives the noise, level and seed ties a result. Any other file is tied to `case`."""
    if len(uploads.slot_of(_SLOT).gathered) == _MOST:
        raise ValueError(f"It is left out: the limit is {_MOST} results. Forget the others first.")
    if case is None:
        if source.size[0] * source.size[1] > SETTINGS["region"].high ** 2:
            raise ValueError("It is larger than any noisy picture that this page scores.")
        return uploads.kept(_SLOT, source, group=method)
    member = comparison.pictures.member(case.subject)
    denoise_files.as_result(source.picture, member.picture, replace(case).noisy)  # it may refuse the picture
    owner = comparison.scene.source.upload if member is comparison.pictures.main else ""
    return uploads.kept(_SLOT, source, owner, "" if pairing.names_a_draw(source.name) else case.key, method)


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


def _say_what_is_not_ranked(comparison: Comparison) -> None:
    keys = {result.source: key for own in comparison.outside.values() for key, result in own.items()}
    in_view = {each.key for each in (comparison.shown_case, *comparison.at_the_level.cases)}
    if unused := few_of(each.source.name for each in comparison.results if each.source not in keys):
        advice = "To see it, choose that picture, noise, level and seed again."
        st.warning(plain(f"Not used, since made from another noisy picture: {unused}. {advice}"))
    if elsewhere := few_of(source.name for source, key in keys.items() if key not in in_view):
        where = "It is scored under Table, at its own level and seed."
        st.caption(plain(f"Not in the ranking, since made from another noisy picture: {elsewhere}. {where}"))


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
    _say_what_is_not_ranked(comparison)
    if comparison.results:
        uploads.forget_button(_SLOT, "Forget outside results")
