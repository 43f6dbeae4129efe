"""Cleaning the whole upload in the background, and downloading it."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import streamlit as st

import denoise_core as dc
from denoise_files import stack_bytes

from ..components import uploads
from ..components.job_progress import job_progress
from ..components.saving import SUFFIXES, Saving, download_button, save_picture, saving_controls
from ..experiment import cleaning, state
from ..experiment.scene import Source
from ..experiment.settings import Cleaning
from ..rendering.text import file_size, plain
from ..server import cache, memory
from ..server.jobs import JobFunction
from . import batch
from .upload import SLOT

_REST = 1.0  # seconds for which the settings must stay the same before the whole picture is begun


@dataclass
class _Cancelled:
    subject: str = ""  # the files and the settings, so that the tab's next session does not start them again


def _job_key(settings: Cleaning) -> str:
    """The jobs of an earlier upload are gone with it, so the key need not name the upload."""
    return cache.digest(settings, state.lasting(Saving) if uploads.slot_of(SLOT).batch else None)


def finished_plane(source: Source, settings: Cleaning) -> dc.Picture | None:
    """The whole result for the plane on screen, if it is ready. Work with other settings is paused."""
    slot = uploads.slot_of(SLOT)
    slot.jobs.pause_all_but(_job_key(settings))
    if slot.batch:
        cleaned = batch.cleaned_earlier(slot.batch, slot.shown, settings)
    else:
        job = slot.jobs.find(_job_key(settings))
        cleaned = job.result if job else None
    return cleaned.plane(source.stored.plane) if cleaned else None


def download(source: Source, settings: Cleaning, in_view: dc.Picture) -> list[str]:
    """It returns the warnings about the file's other planes, once they are read."""
    picture, count = source.stored, len(source.stored.planes)
    cleaned: cleaning.CleanedFile | None = cleaning.CleanedFile([in_view], [], [])
    if source.is_large or count > 1:
        what = "the whole picture" if count == 1 else f"all {count} parts of the file"
        work = partial(cleaning.clean_planes, picture, settings)
        cleaned = _in_background(settings, work, memory.to_clean(stack_bytes(picture)), what)
    planes = cleaned.planes if cleaned else None
    save_picture(picture, planes, f"{source.stem}-clean", "Download", cache.digest(source.token, settings))
    return cleaned.warnings if cleaned else []


def download_batch(files: uploads.Batch, settings: Cleaning) -> list[batch.Outcome]:
    """It returns what is known so far of each file."""
    button = st.container()
    saving = saving_controls("As is", list(SUFFIXES), files.has_location)
    with button:
        work, needs = partial(batch.clean_batch, files, settings, saving), batch.memory_needed(files, saving)
        archive: batch.Archive | None = _in_background(
            settings, work, needs, f"all {len(files.files)} pictures"
        )
        label = f"Download all {archive.pictures if archive else len(files.files)} (ZIP)"
        download_button(label, "clean.zip", lambda: archive.data if archive else b"", archive is not None)
    if not archive:
        return batch.outcomes_so_far(files)
    st.caption(f"The file has {file_size(len(archive.data))}. It also holds {batch.LIST_NAME}.")
    with st.expander("What happened to each file", type="compact"):
        st.caption("\n".join(f"- {plain(each.line)}" for each in archive.outcomes))
    return archive.outcomes


def say_what_is_not_whole(outcomes: list[batch.Outcome]) -> None:
    if lines := [f"\n- {plain(each.line)}" for each in outcomes if not each.is_whole]:
        count = "One file" if len(lines) == 1 else f"{len(lines)} files"
        st.warning(f"**{count} did not come through whole.**{''.join(lines)}")


def _in_background(settings: Cleaning, work: JobFunction[Any], needs: memory.Need, what: str) -> Any:
    """The result of `work`, which starts by itself. Until then it is None, and the progress is shown."""
    slot, key, cancelled = uploads.slot_of(SLOT), _job_key(settings), state.lasting(_Cancelled)
    subject, job = cache.digest(slot.files, key), slot.jobs.find(key)
    if not job and cancelled.subject != subject:
        job = slot.jobs.start(key, work, needs, delay=_REST)
    result = job.result if job else None

    def start_again() -> None:
        cancelled.subject = ""
        slot.jobs.start(key, work, needs)

    def give_up() -> None:
        cancelled.subject = subject

    with st.container():
        if job and job.state == "failed":
            st.error(plain(job.problem))
        if not job or job.state in ("failed", "cancelled"):
            st.button(f"Clean {what}", on_click=start_again, width="stretch")
        elif result is None:
            job_progress(job, f"Preparing {what}", give_up)
    return result
