"""A filter's formula, beside its reference implementation."""

import inspect
import io
from functools import cache
from html import escape

import numpy as np
import streamlit as st

import denoise_core as dc

from ..components.sheet import Sheet, download
from ..experiment.compute import Run
from ..rendering.text import plain

_NO_CODE = "No code is shown, because this filter is too long for a page or a library does its work."
_plain_source = cache(dc.plain_source)


def _background(declared: dc.Filter) -> list[str]:
    """The paragraphs of its docstring that say where it comes from, and where we differ."""
    paragraphs = (inspect.getdoc(declared.plain or declared.fast) or "").split("\n\n")
    found, is_wanted = [], False
    for paragraph in paragraphs:
        lines = paragraph.splitlines()
        if len(lines) > 1 and set(lines[1]) == {"-"}:
            is_wanted, lines = lines[0] in ("Notes", "References"), lines[2:]
        if is_wanted:
            found.append(" ".join(lines).replace("`", ""))
    return found


def _own_source(declared: dc.Filter) -> str | None:
    """Of a plugin. Its file may have gone since it was loaded."""
    try:
        return inspect.getsource(declared.plain) if declared.plain else None
    except (OSError, TypeError):
        return None


def _exactness(declared: dc.Filter) -> str:
    if not declared.fast or (declared.windowed and declared.by_channel):
        return "gives this page's pixels"
    return "gives this page's pixels, but for a rare last digit: the page sums in single precision"


def _as_npy(pixels: dc.Array) -> bytes:
    np.save(file := io.BytesIO(), pixels)
    return file.getvalue()


def draw(sheet: Sheet, run: Run) -> None:
    for number, (step, given) in enumerate(zip(run.steps, run.inputs(sheet.scene.noisy), strict=True), 1):
        if run.parts:
            sheet.heading(f"Step {number}: {dc.label_of(step.filter, {})}")
        _draw_step(sheet, step, given, f"-step-{number}" * bool(run.parts))


def _draw_step(sheet: Sheet, run: Run, given: dc.Array, suffix: str) -> None:
    if (declared := dc.FILTERS.get(run.filter)) is None:
        sheet.note("No filter is applied.")
        return
    sheet.formula(declared)
    input_name = sheet.scene.file_name(f"noisy{suffix}.npy")
    with st.container(key=f"plain-code{suffix}"):
        if source := _plain_source(run.filter):
            call = f'noisy = np.load("{input_name}")\n{dc.plain_call(given, run.filter, **run.params)}'
            st.code(source)
            st.caption(f"With NumPy alone, this call {_exactness(declared)}. It is simple, but slow.")
            st.code(call, wrap_lines=True)
            with st.container(horizontal=True):
                download("Both as one script", f"{run.filter}_plain{suffix}.py", f"{source}\n\n{call}".encode)
                download(f"Its input{sheet.scene.region_note} (.npy)", input_name, lambda: _as_npy(given))
        elif source := _own_source(declared):
            st.code(source)
        else:
            st.caption(_NO_CODE)
    if background := _background(declared):
        st.caption("  \n".join(map(plain, background)))


def record(sheet: Sheet, run: Run) -> None:
    for declared in filter(None, map(dc.FILTERS.get, dict.fromkeys(each.filter for each in run.steps))):
        sheet.heading(declared.label)
        sheet.formula(declared)
        for paragraph in _background(declared):
            sheet.note(paragraph)
        if source := _plain_source(declared.name) or _own_source(declared):
            sheet.report.markup(f"<pre>{escape(source)}</pre>")
