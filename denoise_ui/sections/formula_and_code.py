"""A filter's formula, beside its reference implementation."""

import inspect
import io
from collections.abc import Iterable
from functools import cache, partial

import numpy as np

import denoise_core as dc
from denoise_core.support import Method

from ..blocks import Code, Download, Formula, Group, Heading, InFiles, Section, Text
from ..experiment.compute import Run
from ..experiment.scene import Scene
from ..rendering.text import about_filter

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


def _formula(declared: dc.Filter | dc.Noise) -> Section:
    if declared.formula:
        yield Formula(declared.formula)
    yield Text(about_filter(declared) if isinstance(declared, dc.Filter) else declared.summary, "body")


def formulas(declarations: Iterable[dc.Filter | dc.Noise]) -> Section:
    for declared in declarations:
        yield Heading(declared.label)
        yield from _formula(declared)


def formula_and_code(scene: Scene, run: Run) -> Section:
    if not run.method.steps:
        yield Text("No filter is applied.")
    for number, (step, given) in enumerate(zip(run.method.steps, run.inputs(scene.noisy), strict=False), 1):
        yield Heading(f"Step {number}: {step.title}") if run.parts else InFiles([Heading(step.title)])
        yield from _formula(step.declared)
        suffix = f"-step-{number}" * bool(run.parts)
        yield Group("stack", list(_code(scene, step, given, suffix)), f"plain-code{suffix}")
        if background := _background(step.declared):
            yield Text("\n".join(background))


def _code(scene: Scene, step: Method, given: dc.Array, suffix: str) -> Section:
    if not (source := _plain_source(step.name)):
        yield Code(own) if (own := _own_source(step.declared)) else Text("", hint=_NO_CODE)
        return
    input_name = scene.file_name(f"noisy{suffix}.npy")
    call = f'noisy = np.load("{input_name}")\n{dc.plain_call(given, step.name, **step.params)}'
    yield Code(source)
    hint = f"With NumPy alone, this call {_exactness(step.declared)}. It is simple, but slow."
    yield Code(call, hint)
    script = Download("Both as one script", f"{step.name}_plain{suffix}.py", f"{source}\n\n{call}".encode)
    pixels = Download(f"Its input{scene.region_note} (.npy)", input_name, partial(_as_npy, given))
    yield Group("row", [script, pixels])
