"""The lab report: one HTML file that needs nothing else, and prints well."""

from __future__ import annotations

import base64
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from html import escape
from pathlib import Path

import numpy as np

import denoise_core as dc
from denoise_core import support

from ..experiment.scene import Scene
from ..rendering import panes
from ..rendering.charts import Chart
from ..rendering.packing import data_url
from ..rendering.panes import Pane
from ..server.lazy_imports import pd
from .charts import chart_image
from .formulas import mathml

_STYLES = (Path(__file__).with_name("report.css"), Path(__file__).parent.parent / "rendering" / "steps.css")
_SCORES = (
    r"\mathrm{PSNR} = 10 \log_{10} \frac{\mathrm{white}^2}{\mathrm{MSE}}",
    r"\mathrm{SSIM} = \frac{(2\mu_x\mu_y + C_1)(2\sigma_{xy} + C_2)}"
    r"{(\mu_x^2 + \mu_y^2 + C_1)(\sigma_x^2 + \sigma_y^2 + C_2)}",
)


@dataclass
class Author:
    name: str = ""
    notes: str = ""


def _rows(rows: Iterable[tuple[str, str]]) -> str:
    cells = "".join(f"<tr><th>{escape(name)}</th><td>{escape(value)}</td></tr>" for name, value in rows)
    return f'<table class="settings">{cells}</table>'


def _as_used(filter: str, params: dc.Params) -> str:
    """Every parameter, with its unit; one that was left out has its default."""
    parts = []
    for each in dc.FILTERS[filter].params:
        value = params.get(each.name, each.default)
        if value is not None:
            parts.append(f"{each.name} = {support.as_text(value)} {each.unit}".strip())
        elif each.shown:
            parts.append(f"{each.name} estimated from each noisy picture")
    return "; ".join(parts) or "It has no parameters."


class Report:
    """Parts are kept as functions, so that nothing is drawn until somebody asks for the file."""

    def __init__(self, page: str, scene: Scene) -> None:
        self.page, self.scene = page, scene
        self._parts: list[Callable[[Report], object]] = []  # each adds to the copy that is being written
        self._written: list[str] = []
        self._filters: dict[tuple[str, str], None] = {}
        self._shows_clean = False
        self.settings = {
            "Picture": scene.source.name,
            "Scores cover": scene.coverage,
            "Noise": scene.noise_text,
        }
        if len(planes := scene.source.picture.planes) > 1:
            self.settings["Part of the file"] = planes[scene.source.picture.plane]
        if scene.reference:
            self.settings["Clean reference"] = scene.reference.name
        if notes := scene.source.picture.notes:
            self.settings["On reading"] = " ".join(notes)
        if scene.stretch:
            self.settings["Display stretch"] = "{:g} is shown as black and {:g} as white".format(
                *scene.stretch
            )

    def _add(self, write: Callable[[], str]) -> None:
        self._parts.append(lambda copy: copy._written.append(write()))

    def later(self, fill: Callable[[Report], object]) -> None:
        """`fill` adds what is not on screen, at this place. It runs on the download, with no session."""
        self._parts.append(fill)

    def used(self, label: str, filter: str, params: dc.Params) -> None:
        """A row for the table of filters and their parameters."""
        if filter in dc.FILTERS:
            self._filters[label, _as_used(filter, params)] = None

    def markup(self, html: str) -> None:
        self._add(lambda: html)

    def heading(self, title: str) -> None:
        self.markup(f"<h2>{escape(title)}</h2>")

    def text(self, text: str) -> None:
        self.markup(f"<p>{escape(text)}</p>")

    def figures(self, figures: dict[str, str]) -> None:
        pairs = (f"{escape(name)} <b>{escape(value)}</b>" for name, value in figures.items())
        self.markup(f"<p>{' · '.join(pairs)}</p>")

    def table(self, table: pd.DataFrame) -> None:
        self._add(lambda: table.to_html(index=False, border=0, escape=True))

    def formula(self, latex: str) -> None:
        self._add(lambda: mathml(latex))

    def chart(self, chart: Chart) -> None:
        def image() -> str:
            svg = base64.b64encode(chart_image(chart, "svg")).decode()
            return f'<img class="chart" alt="Chart" src="data:image/svg+xml;base64,{svg}">'

        self._add(image)

    def pictures(self, shown: Sequence[Pane]) -> None:
        self._shows_clean |= any(pane.name == "clean" for pane in shown)
        self._add(lambda: self._figures(shown))

    def _figures(self, shown: Sequence[Pane]) -> str:
        return f'<div class="pictures">{"".join(map(self._figure, shown))}</div>'

    def _figure(self, pane: Pane) -> str:
        alpha = self.scene.alpha
        masked = alpha is not None and pane.values is not None and alpha.shape == pane.shown.shape[:2]
        src = data_url(pane.as_rgb(), dc.convert(alpha, np.uint8) if masked and alpha is not None else None)
        return (
            f'<figure><img alt="{escape(pane.title)}" src="{src}">'
            f"<figcaption><b>{escape(pane.title)}</b> {escape(pane.caption)}</figcaption></figure>"
        )

    def _write(self, parts: Sequence[Callable[[Report], object]]) -> None:
        for part in parts:
            part(self)
            added, self._parts = self._parts, []
            self._write(added)

    def html(self, code: str, author: Author | None = None) -> bytes:
        whole = Report(self.page, self.scene)  # a copy, so that a second download repeats nothing
        whole.settings, whole._filters = dict(self.settings), dict(self._filters)
        whole._shows_clean = self._shows_clean
        whole._write(list(self._parts))
        return whole._document(code, author or Author()).encode()

    def _document(self, code: str, author: Author) -> str:
        title = escape(f"Denoise Lab report: {self.page}")
        style = "".join(path.read_text(encoding="utf-8") for path in _STYLES)
        byline = " · ".join(filter(None, (author.name.strip(), date.today().isoformat())))
        body = [f"<h1>{title}</h1><p>{escape(byline)}</p>"]
        if author.notes.strip():
            body.append(f'<h2>Notes</h2><p class="notes">{escape(author.notes.strip())}</p>')
        body.append(f"<h2>Settings</h2>{_rows(self.settings.items())}")
        if self._filters:
            body.append(f"<h2>Every parameter, as used</h2>{_rows(self._filters)}")
        if self.scene.clean is not None and not self._shows_clean:
            body.append(f"<h2>The pictures</h2>{self._figures(panes.inputs(self.scene))}")
        body += [
            "<h2>Results</h2>",
            *self._written,
            "<h2>How the scores are defined</h2>",
            *map(mathml, _SCORES),
            "<p>SSIM is averaged over 11×11 Gaussian windows (σ = 1.5) and over channels. Remaining "
            "extremes are black or white pixels that the clean picture does not have there.</p>",
            f"<h2>Code</h2><pre>{escape(code)}</pre>",
        ]
        return (
            '<!doctype html><html lang="en"><head><meta charset="utf-8">'
            '<meta name="viewport" content="width=device-width">'
            f"<title>{title}</title><style>{style}</style></head><body>{''.join(body)}</body></html>"
        )
