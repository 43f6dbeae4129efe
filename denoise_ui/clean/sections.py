"""The parts of the Clean page."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import streamlit as st

import denoise_core as dc

from ..components import uploads, waiting
from ..components.job_progress import job_progress
from ..components.saving import SUFFIXES, Saving, download_button, save_picture, saving_controls
from ..components.widgets import bound
from ..experiment import state
from ..experiment.scene import Source
from ..experiment.settings import UPLOAD
from ..frame import inputs, navigation
from ..rendering.text import plain
from ..results.diagnosis import verdict
from ..server import cache, memory
from ..server.jobs import Job, Work
from ..server.streamlit_internals import Container
from . import cleaning, wipe
from .cleaning import Archive, Strengths

STYLE = Path(__file__).with_name("page.css").read_text(encoding="utf-8")

_SLOT = "picture"
_REST = 1.0  # seconds for which the strengths must stay before the whole picture is begun
_HELP = {
    "brightness": "Grain. 1 removes what was measured; less keeps more texture, and more is smoother.",
    "colour": "Coloured speckles and blotches. 1 removes what was measured.",
}


@dataclass
class _Sliders:
    strengths: Strengths = field(default_factory=Strengths)


def upload() -> Source:
    """The visitor's picture, or the sample."""

    def received() -> None:
        state.part(_Sliders).strengths = Strengths()
        inputs.choose_upload(already_noisy=True)

    uploads.batch_uploader(
        _SLOT,
        "Your noisy picture, or several",
        received,
        "JPEG, HEIC, PNG, TIFF and more. It is never written to disk, and no noise is added.",
    )
    if not (source := uploads.held(_SLOT)):
        st.caption(f"This is a **sample with simulated camera noise** ({dc.SAMPLES[cleaning.SAMPLE]}).")
        return cleaning.sample()
    uploads.file_picker(_SLOT)
    uploads.slice_picker(_SLOT)
    return source


@contextmanager
def refusals_told(place: Container) -> Iterator[None]:
    """For a picture that the server has no memory for."""
    try:
        yield
    except ValueError as error:
        place.error(plain(str(error)))
        place.button("Try again")


def diagnosis(source: Source) -> dc.Diagnosis:
    """Draws the verdict."""
    with st.container(), waiting.spinner("Measuring the noise"):
        found = cleaning.diagnosis_of(source)
    st.subheader(plain(verdict(found)), anchor=False)
    if found.kind == "none":
        st.caption("It is left as it is, unless you raise a strength above 1.")
    return found


def strengths(source: Source) -> Strengths:
    """Other files of a batch may need a strength that this one does not."""
    sliders = state.part(_Sliders)

    def move(name: str, value: float) -> None:
        sliders.strengths = sliders.strengths._replace(**{name: value})

    names = Strengths._fields if uploads.slot_of(_SLOT).batch else cleaning.strengths_that_matter(source)
    with st.container():
        for name in names:
            binding = bound(f"clean.{name}", getattr(sliders.strengths, name), partial(move, name))
            label = f"{name.capitalize()} noise: strength"
            st.slider(label, 0.0, 2.0, step=0.1, format="%g", help=_HELP[name], **binding)
    return Strengths(**{name: getattr(sliders.strengths, name) for name in names})


def _in_background(key: str, work: Work[Any], needs: memory.Need, doing: str, again: str) -> Any:
    """The result of `work`, which starts by itself; until then None, and its progress on screen."""
    job_queue = uploads.slot_of(_SLOT).jobs
    job: Job[Any] = job_queue.find(key) or job_queue.start(key, work, needs, delay=_REST)
    result = job.result

    def start_again() -> None:
        job_queue.start(key, work, needs)

    with st.container():
        if job.state == "failed":
            st.error(plain(job.problem))
        if job.state in ("failed", "cancelled"):
            st.button(again, on_click=start_again, width="stretch")
        elif result is None:
            job_progress(job, doing)
    return result


def _download_batch(batch: uploads.Batch, strengths: Strengths) -> None:
    button = st.container()
    saving = saving_controls("As they came", list(SUFFIXES), batch.has_location)
    with button:
        archive: Archive | None = _in_background(
            _key(strengths),
            partial(cleaning.clean_batch, batch, strengths, saving),
            _to_clean(batch, saving),
            f"Cleaning {len(batch.files)} pictures",
            f"Clean all {len(batch.files)} pictures",
        )
        label = f"Download all {archive.pictures if archive else len(batch.files)} (ZIP)"
        download_button(label, "clean.zip", lambda: archive.data if archive else b"", archive is not None)
    if archive:
        for failure in archive.failures:
            st.warning(plain(failure))
        st.caption(plain(" ".join(archive.notes)))


def _to_clean(batch: uploads.Batch, saving: Saving) -> memory.Need:
    largest = memory.to_filter(max(batch.sizes))
    archive = sum(batch.sizes) * 2 // 3 if saving.format else 3 * sum(len(file.data) for file in batch.files)
    return memory.Need(2 * largest.result + archive, largest.working)


def _key(strengths: Strengths) -> str:
    """Of the job that these settings ask for. The jobs of an earlier upload are gone with it."""
    return cache.digest(strengths, state.part(Saving) if uploads.slot_of(_SLOT).batch else None)


def before_and_after(source: Source, strengths: Strengths) -> dc.Array:
    """Cut from the whole result, if that is there. Returns the cleaned pixels in view."""
    slot, region = uploads.slot_of(_SLOT), wipe.region_in_view(source)
    slot.jobs.pause_all_but(_key(strengths))
    job = None if slot.batch else slot.jobs.find(_key(strengths))
    with st.container(), waiting.while_compiling("Cleaning"):
        if planes := job and job.result:
            after = planes[source.picture.plane].pixels[region]
        else:
            after = cleaning.clean_part(source, cleaning.choice_for(source, strengths), region)
    wipe.show(source, region, after)
    return after


def download(source: Source, strengths: Strengths, in_view: dc.Array) -> None:
    picture, count = source.picture, len(source.picture.planes)
    if batch := uploads.slot_of(_SLOT).batch:
        _download_batch(batch, strengths)
        return
    planes: list[dc.Picture] | None
    if source.is_large or count > 1:
        what = "the whole picture" if count == 1 else f"all {count} parts of the file"
        planes = _in_background(
            _key(strengths),
            partial(cleaning.clean_planes, picture, strengths, known=cleaning.choice_for(source, strengths)),
            memory.to_filter(picture.pixels.nbytes * count),
            f"Cleaning {what}",
            f"Clean {what}",
        )
    else:
        planes = [picture.with_pixels(in_view)]
    save_picture(planes or [picture], f"{source.stem}-clean", "Download", bool(planes))


def about(source: Source) -> None:
    """What was read, and the ways on."""
    if source.is_sample:
        return
    facts = [f"{source.name}, {source.size[1]}×{source.size[0]}.", *source.picture.notes]
    if source.narrow_range:
        facts.append(
            "Shown with {:g} as black and {:g} as white; the values stay.".format(*source.narrow_range)
        )
    st.caption(plain(" ".join(facts)))
    with st.container(horizontal=True, vertical_alignment="center"):
        uploads.forget_button(_SLOT, "Forget my picture", inputs.forget_upload)
        navigation.link(
            "See how, in Filters", "Filters", {"picture": UPLOAD, "already_noisy": True, "auto": True}
        )
