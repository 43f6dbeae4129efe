"""The full-size result of a picture that pages show a region of."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import streamlit as st

import denoise_core as dc
from denoise_core.support import Method

from ..components import uploads
from ..components.job_progress import job_progress
from ..components.saving import save_picture
from ..experiment import cleaning, state
from ..experiment.compute import Run
from ..experiment.scene import Scene
from ..rendering.text import decibels, duration, plain
from ..server import cache, memory
from ..server.jobs import Job


class Whole(NamedTuple):
    picture: dc.Picture
    gain: str


@dataclass
class _WholePicture:
    subject: str = ""  # of the job that was last asked for


def _process(scene: Scene, method: Method, is_automatic: bool, progress: dc.Progress) -> Whole:
    given, clean = scene.inputs(np.s_[:, :])
    noisy = (
        dc.add_noise(given, scene.noise.name, scene.seed, **scene.noise_params) if scene.adds_noise else given
    )
    if is_automatic:
        subject = cleaning.subject_in(scene)
        whole = subject.cleaner(scene.experiment.cleaning).clean(subject.picture, progress=progress).picture
        result = cleaning.as_shown(whole, noisy)
    else:
        result = dc.denoise_tiled(noisy, method.name, progress=progress, **method.params)
        whole = scene.source.picture.with_pixels(result)
    gain = (
        ""
        if clean is None
        else f" PSNR over the whole picture: {decibels(dc.psnr(clean, noisy))} "
        f"before, {decibels(dc.psnr(clean, result))} after."
    )
    return Whole(whole, gain)


def whole_picture(scene: Scene, run: Run, is_automatic: bool = False) -> None:
    shape = scene.source.size + scene.given.shape[2:]
    values = int(np.prod(shape))
    seconds = run.method.expected_seconds(shape) + 5e-8 * values
    noise = (scene.noise.name, scene.seed, scene.noise_params) if scene.adds_noise else None
    # Unlike the tokens, this is the same in the tab's next session.
    files = scene.source.upload, scene.source.stored.plane, scene.reference and scene.reference.name
    subject = cache.digest(files, shape, noise, run.method)
    key = cache.digest(scene.source.token, scene.reference and scene.reference.token, subject)
    job_queue, asked = uploads.slot_of("picture").jobs, state.lasting(_WholePicture)

    def start() -> None:
        asked.subject = subject
        result, working = memory.to_clean(values * scene.given.itemsize)
        needs = (
            memory.Need(2 * result, max(working, 4 * values))
            if scene.adds_noise
            else memory.Need(result, working)
        )
        job_queue.start(key, partial(_process, scene, run.method, is_automatic), needs)

    def give_up() -> None:
        asked.subject = ""

    drawn = " The noise is drawn afresh over the whole picture." if scene.adds_noise else ""
    st.caption(
        f"All {shape[1]}×{shape[0]} pixels, in tiles, with the strengths used "
        f"above: about {duration(seconds)}.{drawn}"
    )
    if asked.subject == subject and not job_queue.find(key):  # it was lost with an earlier session
        start()
    job: Job[Whole] | None = job_queue.find(key)
    if job and job.result:
        st.success(plain(f"Done.{job.result.gain}"))
        with st.container(width=360):
            save_picture(job.result.picture, [job.result.picture], f"{scene.stem}-full", "Full size", key)
    elif job and job.state == "running":
        job_progress(job, "Processing the whole picture", give_up)
    else:
        if job and job.state == "failed":
            st.error(plain(job.problem))
        st.button("Process the whole picture", type="primary", on_click=start)
        if earlier := job_queue.running():
            job_progress(earlier, "Still working with earlier settings", give_up)
