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
import denoise_files
from denoise_core.support import Method
from denoise_ui.blocks import Pictures, Tab, Text, View, Work
from denoise_ui.export import charts
from denoise_ui.export.formulas import mathml
from denoise_ui.export.report import Author, page_report
from denoise_ui.rendering import panes

from shown import scene_of


@pytest.fixture
def scene(face):
    return scene_of(face)


def report_of(scene, *stage, tabs=(), author=None):
    return page_report(
        View("Compare", scene, tabs, str, [], {}, whole_stage=stage), author or Author()
    ).decode()


def using(scene, *methods):
    return Pictures("it", scene, panes.inputs(scene)[1:], methods=[(each.title, each) for each in methods])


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
    monkeypatch.setattr(charts, "start_engine", charts.start_engine.__wrapped__)
    assert charts.chart_image(bars(), "svg") == b"<svg/>" and told == {"allowed_base_urls": []}


def test_the_chart_engine_is_refused_each_time_until_it_fits(monkeypatch):
    charts.start_engine.cache_clear()
    with monkeypatch.context() as short:
        short.setattr(denoise_files.memory, "memory_at_hand", lambda: 100 * 2**20)
        for _ in range(2):
            with pytest.raises(MemoryError, match="Drawing a chart needs"):
                charts.chart_image(bars(), "svg")
    assert charts.chart_image(bars(), "svg").startswith(b"<svg")


def test_no_formula_shows_raw_latex():
    for each in (*dc.FILTERS.values(), *dc.NOISES.values()):
        markup = mathml(each.formula)
        assert markup.startswith("<math") and "\\" not in markup, each.name


@pytest.mark.parametrize("latex", [r"\nosuchcommand x", r"\frac{", r"\text{<img src=x>}"])
def test_a_formula_that_cannot_be_typeset_says_so_and_stays_text(latex):
    assert "could not be typeset" in mathml(latex) and "<img" not in mathml(latex)


def test_a_report_has_its_author_the_clean_picture_and_every_parameter(scene):
    pictures = using(scene, Method.of("median"), Method.of("bilateral").resolved(scene.noisy))
    html = report_of(scene, pictures, author=Author("Ada <b>", "First line\n<script>"))
    assert "Ada &lt;b&gt;" in html and "First line\n&lt;script&gt;" in html and 'alt="Clean"' in html
    assert "size = 3" in html
    for name in ("median", "bilateral"):
        assert all(f"{each.name} = " in html for each in dc.FILTERS[name].params if each.shown)


def test_closed_tabs_follow_the_stage_and_add_their_parameters(scene):
    closed = Tab("Closed", lambda: [Text("two"), using(scene, Method.of("minimum", {"size": 7}))])
    tabs = [
        closed,
        Tab("Not", lambda: [Text("none")], is_in_report=False),
        Tab("Last", lambda: [Text("three")]),
    ]
    for _ in range(2):
        html = report_of(scene, Text("one"), tabs=tabs)
        assert re.findall("<p>(one|two|none|three)", html) == ["one", "two", "three"] and "size = 7" in html


def test_a_report_names_the_work_that_is_too_long_or_fails_and_keeps_the_rest(scene):
    def refuse(_):
        raise ValueError("It is <too> wide.")

    def section():
        for name, seconds, compute in (("Long", 600, lambda _: 1 / 0), ("Bad", 1, refuse), ("Good", 1, str)):
            yield (work := Work(name, name, seconds, compute))
            if work.result():
                yield Text(f"{name} is done")

    assert re.findall("<p>((?:Long|Bad|Good).*?)</p>", report_of(scene, tabs=[Tab("Slow", section)])) == [
        "Long is left out: it needs about 10 minutes. Start it on the page.",
        "Bad is left out. It is &lt;too&gt; wide.",
        "Good is done",
    ]
