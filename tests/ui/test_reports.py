"""Lab reports, and charts as files."""

import re
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import altair as alt
import pandas as pd
import pytest
import streamlit as st

import denoise_core as dc
from denoise_ui.experiment.scene import Scene, Source
from denoise_ui.experiment.settings import Experiment
from denoise_ui.export import charts
from denoise_ui.export.formulas import mathml
from denoise_ui.export.report import Author, Report


@pytest.fixture
def report(face):
    return Report("Compare", Scene(Experiment(), Source("face.png", dc.Picture(face))))


def bars():
    base = alt.Chart(pd.DataFrame({"name": list("abc"), "score": [1, 2, 3]})).encode(x="name", y="score")
    return (base.mark_bar() + base.mark_text().encode(text="name")).properties(height=400)


def test_a_chart_keeps_its_data_while_another_visitors_is_being_drawn(monkeypatch):
    alone, drawing, saved = charts.chart_image(bars(), "svg"), threading.Event(), threading.Event()
    theirs = []

    class Theirs(alt.Chart):
        def to_dict(self, *args, **kwargs):
            drawing.set()  # Streamlit has swapped Altair's transformer by now
            saved.wait(60)
            return super().to_dict(*args, **kwargs)

    def while_another_visitor_starts(chart, *args):
        theirs.append(pool.submit(st.altair_chart, Theirs(pd.DataFrame({"x": [1]})).mark_point()))
        drawing.wait(3)  # with the lock, they cannot start, and this runs out
        return with_type(chart, *args)

    with_type = charts.with_type
    monkeypatch.setattr(charts, "with_type", while_another_visitor_starts)
    with ThreadPoolExecutor(1) as pool:
        try:
            meanwhile = charts.chart_image(bars(), "svg")
        finally:
            saved.set()
    assert theirs[0].exception() is None and meanwhile == alone and b"name: c; score: 3" in alone


def test_vl_convert_2_is_kept_offline_in_its_own_way(monkeypatch):
    told = {}
    version_2 = SimpleNamespace(configure=told.update, vegalite_to_svg=lambda spec: "<svg/>")
    monkeypatch.setitem(sys.modules, "vl_convert", version_2)
    monkeypatch.setattr(charts, "_offline", charts._offline.__wrapped__)
    assert charts.chart_image(bars(), "svg") == b"<svg/>" and told == {"allowed_base_urls": []}


def test_no_formula_shows_raw_latex():
    for each in (*dc.FILTERS.values(), *dc.NOISES.values()):
        markup = mathml(each.formula)
        assert markup.startswith("<math") and "\\" not in markup, each.name


@pytest.mark.parametrize("latex", [r"\nosuchcommand x", r"\frac{", r"\text{<img src=x>}"])
def test_a_formula_that_cannot_be_typeset_says_so_and_stays_text(latex):
    assert "could not be typeset" in mathml(latex) and "<img" not in mathml(latex)


def test_a_report_has_its_author_the_clean_picture_and_every_parameter(report):
    report.used("Median", "median", {})
    report.used("Bilateral", "bilateral", dc.resolve_params(report.scene.noisy, "bilateral"))
    html = report.html("", Author("Ada <b>", "First line\n<script>")).decode()
    assert "Ada &lt;b&gt;" in html and "First line\n&lt;script&gt;" in html and 'alt="Clean"' in html
    assert "size = 3" in html
    for name in ("median", "bilateral"):
        assert all(f"{each.name} = " in html for each in dc.FILTERS[name].params if each.shown)


def test_what_is_off_screen_is_computed_on_the_download_and_keeps_its_place(report):
    filled = []

    def closed_tab(whole):
        filled.append(True)
        whole.text("two")
        whole.used("Minimum", "minimum", {"size": 7})

    report.text("one")
    report.later(closed_tab)
    report.text("three")
    assert not filled
    for _ in range(2):
        html = report.html("").decode()
        assert re.findall("<p>(one|two|three)", html) == ["one", "two", "three"] and "size = 7" in html
