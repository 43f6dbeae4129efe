"""Charts and formulas as files."""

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
from denoise_ui.export import charts
from denoise_ui.export.formulas import mathml


def bars():
    base = alt.Chart(pd.DataFrame({"name": list("abc"), "score": [1, 2, 3]})).encode(x="name", y="score")
    return (base.mark_bar() + base.mark_text().encode(text="name")).properties(height=400)


def test_a_chart_keeps_its_data_while_another_visitors_is_being_drawn(monkeypatch):
    alone, drawing, saved = charts.chart_svg(bars()), threading.Event(), threading.Event()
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
            meanwhile = charts.chart_svg(bars())
        finally:
            saved.set()
    assert theirs[0].exception() is None and meanwhile == alone and "name: c; score: 3" in alone


def test_vl_convert_2_is_kept_offline_in_its_own_way(monkeypatch):
    told = {}
    version_2 = SimpleNamespace(configure=told.update, vegalite_to_svg=lambda spec: "<svg/>")
    monkeypatch.setitem(sys.modules, "vl_convert", version_2)
    monkeypatch.setattr(charts, "start_engine", charts.start_engine.__wrapped__)
    assert charts.chart_svg(bars()) == "<svg/>" and told == {"allowed_base_urls": []}


def test_the_chart_engine_is_refused_each_time_until_it_fits(monkeypatch):
    charts.start_engine.cache_clear()
    with monkeypatch.context() as short:
        short.setattr(denoise_files.memory, "memory_at_hand", lambda: 100 * 2**20)
        for _ in range(2):
            with pytest.raises(MemoryError, match="Drawing a chart needs"):
                charts.chart_svg(bars())
    assert charts.chart_svg(bars()).startswith("<svg")


def test_no_formula_shows_raw_latex():
    for each in (*dc.FILTERS.values(), *dc.NOISES.values()):
        markup = mathml(each.formula)
        assert markup.startswith("<math") and "\\" not in markup, each.name


@pytest.mark.parametrize("latex", [r"\nosuchcommand x", r"\frac{", r"\text{<img src=x>}"])
def test_a_formula_that_cannot_be_typeset_says_so_and_stays_text(latex):
    assert "could not be typeset" in mathml(latex) and "<img" not in mathml(latex)
