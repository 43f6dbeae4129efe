"""A page's own report, and the figures and tables in it that the lab report can take."""

from __future__ import annotations

import base64
from collections.abc import Callable, Iterable, Sequence
from html import escape
from typing import Literal, NamedTuple

import numpy as np

import denoise_core as dc
from denoise_core import support

from ..experiment.scene import Scene
from ..rendering import panes
from ..rendering.charts import Chart
from ..rendering.figures import Figure
from ..rendering.packing import data_url
from ..rendering.panes import Pane, Scale
from ..rendering.text import NO_SSIM
from ..server.lazy_imports import pd
from .charts import chart_image
from .document import Author, document
from .formulas import mathml
from .tables import table_html

_FIGURE_WIDTH, _FIGURE_HEIGHT = 178, 170  # millimetres that a grid of pictures may take on A4
_Kind = Literal["heading", "text", "Figure", "Table", "other"]
_SCORES = (
    r"\mathrm{PSNR} = 10 \log_{10} \frac{\mathrm{white}^2}{\mathrm{MSE}}",
    r"\mathrm{SSIM} = \frac{(2\mu_x\mu_y + C_1)(2\sigma_{xy} + C_2)}"
    r"{(\mu_x^2 + \mu_y^2 + C_1)(\sigma_x^2 + \sigma_y^2 + C_2)}",
)


class Item(NamedTuple):
    kind: Literal["Figure", "Table"]
    caption: str
    html: str


class _Block(NamedTuple):
    html: str
    kind: _Kind
    words: str  # of a heading or a text, or what a figure shows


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
            parts.append(f"{each.name}: {each.left_out}")
    return "; ".join(parts) or "It has no parameters."


def _key(scale: Scale | None) -> str:
    """What a map's colours mean."""
    if scale is None:
        return ""
    if scale.is_ramp:
        ramp = f'<i style="background:linear-gradient(to right,{",".join(scale.colours)})"></i>'
        return f'<div class="key">{escape(scale.labels[0])}{ramp}{escape(scale.labels[-1])}</div>'
    pairs = zip(scale.colours, scale.labels, strict=True)
    names = "".join(
        f'<span><b style="color:{colour}">■</b>&nbsp;{escape(label)}</span>' for colour, label in pairs
    )
    return f'<div class="key">{names}</div>'


class Report:
    """Parts are kept as functions, so that nothing is drawn until somebody asks for the file."""

    def __init__(self, page: str, scene: Scene) -> None:
        self.page, self.scene = page, scene
        self._parts: list[Callable[[Report], object]] = []  # each adds to the copy that is being written
        self._written: list[_Block] = []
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

    def _add(self, write: Callable[[], str], kind: _Kind = "other", words: str = "") -> None:
        self._parts.append(lambda copy: copy._written.append(_Block(write(), kind, words)))

    def later(self, fill: Callable[[Report], object]) -> None:
        """`fill` adds what is not on screen, at this place. It runs on the download, with no session."""
        self._parts.append(fill)

    def used(self, label: str, filter: str, params: dc.Params) -> None:
        """A row for the table of filters and their parameters."""
        if support.is_chain(filter):
            for number, (name, given) in enumerate(support.steps_of(filter, params), 1):
                self.used(f"{label}, step {number}", name, given)
        elif filter in dc.FILTERS:
            self._filters[label, _as_used(filter, params)] = None

    def markup(self, html: str) -> None:
        self._add(lambda: html)

    def drawing(self, html: str) -> None:
        """Markup that counts as a figure."""
        self._add(lambda: html, "Figure")

    def heading(self, title: str) -> None:
        self._add(lambda: f"<h2>{escape(title)}</h2>", "heading", title)

    def text(self, text: str) -> None:
        self._add(lambda: f"<p>{escape(text)}</p>", "text", text)

    def figures(self, figures: Sequence[Figure]) -> None:
        defined = [each for each in figures if each.value != "undefined"]
        pairs = " · ".join(f"{escape(each.label)} <b>{escape(each.text)}</b>" for each in defined)
        self._add(
            lambda: f"<p>{pairs}</p>", "text", ", ".join(f"{each.label} {each.text}" for each in defined)
        )
        if len(defined) < len(figures):
            self.text(NO_SSIM)

    def table(self, table: pd.DataFrame, title: str = "") -> None:
        self._add(lambda: table_html(table), "Table", title)

    def formula(self, latex: str) -> None:
        self._add(lambda: mathml(latex), "Figure", "The formula")

    def chart(self, chart: Chart, title: str = "") -> None:
        def image() -> str:
            svg = base64.b64encode(chart_image(chart, "svg")).decode()
            return (
                f'<img class="chart" alt="{escape(title or "Chart")}" src="data:image/svg+xml;base64,{svg}">'
            )

        self._add(image, "Figure", title)

    def pictures(self, shown: Sequence[Pane]) -> None:
        self._shows_clean |= any(pane.name == "clean" for pane in shown)
        self._add(lambda: self._figures(shown), "Figure")

    def _figures(self, shown: Sequence[Pane]) -> str:
        """In a grid that fits one page."""
        columns = 2 if len(shown) in (1, 2, 4) else 3 if len(shown) <= 9 else 4 if len(shown) <= 16 else 6
        height, width = shown[0].shown.shape[:2] if shown else (1, 1)
        widest = max(_FIGURE_HEIGHT / -(-max(len(shown), 1) // columns) * width / height, 25) * columns
        style = f"--columns:{columns};max-width:{min(widest, _FIGURE_WIDTH):.0f}mm"
        return f'<div class="pictures" style="{style}">{"".join(map(self._figure, shown))}</div>'

    def _figure(self, pane: Pane) -> str:
        alpha = self.scene.alpha
        masked = alpha is not None and pane.values is not None and alpha.shape == pane.shown.shape[:2]
        src = data_url(pane.as_rgb(), dc.convert(alpha, np.uint8) if masked and alpha is not None else None)
        return (
            f'<figure><img alt="{escape(pane.title)}" src="{src}">'
            f"<figcaption><b>{escape(pane.title)}</b> {escape(pane.caption)}</figcaption>"
            f"{_key(pane.scale)}</figure>"
        )

    def _write(self, parts: Sequence[Callable[[Report], object]]) -> None:
        for part in parts:
            part(self)
            added, self._parts = self._parts, []
            self._write(added)

    def _whole(self) -> Report:
        whole = Report(self.page, self.scene)  # a copy, so that a second download repeats nothing
        whole.settings, whole._filters = dict(self.settings), dict(self._filters)
        whole._shows_clean = self._shows_clean
        whole._write(list(self._parts))
        return whole

    def items(self, setting: dict[str, str]) -> list[Item]:
        """Each figure and table. Its caption has its heading, the texts around it, and the `setting`."""
        sections: list[list[_Block]] = [[]]
        for block in self._whole()._written:
            if block.kind == "heading":
                sections.append([])
            sections[-1].append(block)
        items, settings = [], [f"{name}: {value}" for name, value in setting.items()]
        for section in sections:
            heading, texts = (
                [each.words for each in section if each.kind == kind] for kind in ("heading", "text")
            )
            for block in section:
                if block.kind == "Figure" or block.kind == "Table":
                    title = ": ".join(filter(None, [*heading, block.words]))
                    sentences = [each.rstrip(".") + "." for each in (title, *texts, *settings) if each]
                    items.append(Item(block.kind, " ".join(sentences), block.html))
        return items

    def html(self, code: str, author: Author | None = None) -> bytes:
        return document(f"Denoise Lab report: {self.page}", author or Author(), self._whole()._body(code))

    def _body(self, code: str) -> list[str]:
        body = [f"<h2>Settings</h2>{_rows(self.settings.items())}"]
        if self._filters:
            body.append(f"<h2>Every parameter, as used</h2>{_rows(self._filters)}")
        if self.scene.clean is not None and not self._shows_clean:
            body.append(f"<h2>The pictures</h2>{self._figures(panes.inputs(self.scene))}")
        has_heading = bool(self._written) and self._written[0].kind == "heading"
        return [
            *body,
            "" if has_heading else "<h2>Results</h2>",
            *(each.html for each in self._written),
            "<h2>How the scores are defined</h2>",
            "<p>SSIM is averaged over 11×11 Gaussian windows (σ = 1.5) and over channels. Remaining "
            "extremes are black or white pixels that the clean picture does not have there.</p>",
            *map(mathml, _SCORES),
            f"<h2>Code</h2><pre>{escape(code)}</pre>",
        ]
