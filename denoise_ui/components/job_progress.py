"""How far a background job is, and its Cancel."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from ..rendering.text import duration
from ..server.jobs import Job


def _roughly(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds < 90 else duration(seconds)


def _in_words(job: Job[Any], doing: str) -> str:
    if not job.share:
        return f"{doing}…"
    left = job.seconds_left
    return f"{doing}: {job.share:.0%}" + (f", about {_roughly(left)} left" if left and left > 2 else "")


@st.fragment(run_every=0.5)
def job_progress(job: Job[Any], doing: str, on_cancel: Callable[[], object]) -> None:
    """Redraws itself alone, and the whole page once the job has ended."""

    def cancel() -> None:
        job.cancel()
        on_cancel()

    if job.state != "running":
        st.rerun()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.progress(job.share, _in_words(job, doing))
        st.button("Cancel", key="cancel_job", on_click=cancel)
