"""Collecting one lab report from several pages."""

import re

import pandas as pd
import pytest

from denoise_ui.export import collection
from denoise_ui.export.collection import Collection
from denoise_ui.export.document import Author
from denoise_ui.export.report import Item
from denoise_ui.export.tables import table_html

from screens import open_tab, press, words_on

KEY = "denoise_ui.export.collection.Collection"
ITEMS = [
    Item("Figure", "first", "<i>1</i>"),
    Item("Table", "second", "<i>2</i>"),
    Item("Figure", "third", "<i>3</i>"),
]


def captions(report):
    return re.findall(r"<b>(\w+ \d+)\.</b> (.*?)</figcaption>", report.html(Author()).decode())


@pytest.mark.parametrize(
    ("page", "tab", "labels", "words"),
    [
        ("Clean", None, ["Figure 1"], "Before and after"),
        ("Noise", "Histograms", ["Figure 1", "Figure 2"], "Histograms"),
        ("NLM", "Where it fails", ["Figure 1", "Figure 2"], "pepper"),
        ("Filters", None, ["Figure 1"], "size=5"),
        ("Filters", "Counts", ["Figure 1", "Table 1"], "Black and white"),
        ("NLM", None, ["Figure 1"], "Non-local means (patch=7"),
        ("Compare", None, ["Figure 1", "Figure 2", "Figure 3", "Table 1", "Table 2"], "Ranked"),
    ],
)
def test_every_page_adds_what_it_shows_once(visit, page, tab, labels, words):
    app = visit(page, {"picture": "text", "filter": "median", "median.size": "5"})
    app = open_tab(app, tab) if tab else app
    press(app, "Add to report")
    press(app, "Add to report")
    report = app.session_state[KEY]
    assert report.labels == labels and words in report.entries[-1].caption
    assert ("Noise: " in report.entries[-1].caption) == (
        page in ("Noise", "Filters") or (page, tab) == ("NLM", None)
    )
    assert "already" in app.toast[0].value


def test_ordering_captioning_and_removing(visit):
    app = visit("Report")
    assert "no figures or tables yet" in words_on(app)
    (report := app.session_state[KEY]).add(ITEMS)
    app.run().button(key="Up-3").click().run().button(key="Up-3").click().run()
    app.text_area(key="caption-1").set_value("<script>mine").run()
    assert captions(report) == [
        ("Figure 1", "third"),
        ("Figure 2", "&lt;script&gt;mine"),
        ("Table 1", "second"),
    ]
    app.button(key="remove-1").click().run()
    assert captions(report) == [("Figure 1", "third"), ("Table 1", "second")]
    press(app, "Put back what was removed last")
    assert app.text_area(key="caption-1").value == "<script>mine" and len(captions(report)) == 3


def test_a_full_report_refuses_more_and_keeps_what_it_has(monkeypatch):
    monkeypatch.setattr(collection, "MOST_ITEMS", 2)
    report = Collection()
    report.add(ITEMS[:1])
    with pytest.raises(ValueError, match="up to 2 items"):
        report.add(ITEMS)
    assert report.labels == ["Figure 1"]


def test_a_wide_table_is_cut_into_parts_that_each_name_their_rows():
    html = table_html(
        pd.DataFrame({"Picture": ["<cat>"]} | {f"Filter {n}": ["undefined"] for n in range(25)})
    )
    assert html.count("<table>") == html.count("&lt;cat&gt;") > 1
    assert html.count("<td>–</td>") == 25 and "undefined" not in html


def test_a_click_that_a_change_overtakes_adds_no_other_picture_and_says_so(visit):
    app = visit("Filters", {"picture": "text"})
    app.button(key="add-to-report").click()
    app.slider[0].set_value(40).run()
    assert "added nothing" in app.toast[0].value
    assert KEY not in app.session_state or not app.session_state[KEY].entries
