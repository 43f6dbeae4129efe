"""What the pages send to the report. The browser keeps it: see tests/browser/test_report.py."""

import io
import json
import re

import numpy as np
import pandas as pd
import pytest
from scipy import ndimage

import denoise_core as dc
import denoise_files
from denoise_ui.blocks import Heading, Text, Work
from denoise_ui.experiment.lessons import LESSONS
from denoise_ui.export.charts import start_engine
from denoise_ui.export.report import Addition
from denoise_ui.export.tables import stored_table

from screens import add_to_report, click_to_add, open_tab, pictures_on, press, sent_to_report, viewer_on
from shown import pictures_in, svg_in, words_in

QUERY = {
    "picture": "text",
    "filter": "median",
    "median.size": "5",
    "compare.steps": "2",
    "compare.seeds": "1",
}


@pytest.mark.parametrize(
    ("page", "tab", "kinds", "words"),
    [
        ("Clean", None, ["Figure"], "clean"),
        ("Noise", "Histograms", ["Figure", "Figure"], "histogram"),
        ("NLM", "Where it fails", ["Figure"] * 3, "pepper"),
        ("Filters", None, ["Figure"], "Median 5×5"),
        ("Filters", "Counts", ["Figure", "Table"], "lack and white"),
        ("NLM", None, ["Figure", "Figure"], "Non-local means"),
        ("Compare", None, ["Figure", "Table", "Table"], "error"),
    ],
)
def test_every_page_adds_what_it_shows_under_the_same_id_each_time(visit, page, tab, kinds, words):
    app = visit(page, QUERY)
    app = open_tab(app, tab) if tab else app
    items, again = add_to_report(app)["add"], add_to_report(app)["add"]
    assert [each["kind"] for each in items] == kinds and words in items[-1]["caption"]
    assert items == again and len({each["id"] for each in items}) == len(items)
    assert not any(each["uploads"] for each in items)


@pytest.mark.parametrize("page", ["Noise", "Filters", "NLM", "Compare"])
def test_a_whole_page_has_short_captions_and_its_exact_settings_apart(visit, camera, page):
    query = QUERY | {"noise": "salt_pepper", "compare.filters": "median:size=5", "compare.noises": "salt"}
    app = visit(page, query, camera[100:164, 200:264], tab="Save and share")
    items = add_to_report(app, "add-page")["add"]
    numbered = [each for each in items if each["kind"] in ("Figure", "Table")]
    assert (items[0]["kind"], items[-1]["kind"]) == ("Heading", "Code") and len(numbered) > 2
    assert any(each["kind"] == "Formula" for each in items)
    for each in numbered:
        assert re.fullmatch(r"[A-Z][^=_?]{10,200}\.", each["caption"]) and "Blue" not in each["caption"]
        assert each["settings"], each["caption"]
    exact = json.dumps([each["settings"] for each in numbered])
    assert "density=0.2, salt_fraction=0.5, sampling=exact, per_channel=false; seed 0" in exact


def test_stored_blocks_hold_the_exact_pixels_and_numbers_and_name_their_upload(visit, camera):
    app = open_tab(visit("Filters", {"noise": "salt_pepper"}, upload=camera[:64, :64]), "Counts")
    figure, table = add_to_report(app)["add"]
    shown = [pictures_on(app)[name] for name in ("clean", "noisy", "result")]
    np.testing.assert_array_equal(pictures_in(svg_in(figure["block"]), 64), shown)
    exact = pd.read_csv(io.StringIO(table["block"]["csv"]))
    assert tuple(exact.iloc[1][["black", "white"]]) == dc.count_extremes(pictures_on(app)["noisy"])
    assert figure["uploads"] == ["mine.png"]
    press(app, "Forget my picture")
    assert sent_to_report(app)[-1] == {"held": []}


@pytest.mark.parametrize("is_the_same_picture", [True, False])
def test_the_zoom_comes_along_unless_it_is_of_another_picture(visit, is_the_same_picture):
    app = visit("Filters", QUERY)
    header = viewer_on(app)
    view = {"subject": header["subject"] if is_the_same_picture else "other", "box": [20, 100, 30, 50]}
    svg = svg_in(add_to_report(app, views={header["name"]: view})["add"][0]["block"])
    result = ndimage.median_filter(dc.noises.gaussian(dc.sample("text")), 5)
    expected = result[20:50, 100:150] if is_the_same_picture else result
    np.testing.assert_array_equal(pictures_in(svg, expected.shape[1])[2], expected)
    assert ("50×30 pixels at row 20, column 100" in words_in(svg)) == is_the_same_picture


def test_a_lesson_brings_its_question_and_its_arithmetic(visit):
    number, lesson = next((at, each) for at, each in enumerate(LESSONS, 1) if "row" in each.settings)
    items = add_to_report(visit(lesson.page, {"lesson": str(number)}))["add"]
    assert any(lesson.question in each["caption"] for each in items)
    place = f"Row {lesson.settings['row']}, column {lesson.settings['col']}"
    assert any(place in words_in(svg_in(each["block"])) for each in items if each["kind"] == "Figure")


def test_a_chain_brings_a_figure_for_each_step(visit):
    items = add_to_report(visit("Filters", QUERY | {"then1": "minimum", "row": "9", "col": "9"}))["add"]
    steps = [re.findall(r"Step \d: \w+", words_in(svg_in(each["block"]))) for each in items[1:]]
    assert steps == [["Step 1: Median"], ["Step 2: Minimum"]]


def test_no_part_of_a_chapter_is_taken_for_a_part_of_another(visit):
    tabs = {"Filters": "Formula and code", "Compare": "Formulas"}
    one, other = (add_to_report(visit(page, QUERY, tab=tab))["add"] for page, tab in tabs.items())
    assert {"Median"} < {each["caption"] for each in one} & {each["caption"] for each in other}
    assert not {each["id"] for each in one} & {each["id"] for each in other}


def test_work_that_is_too_long_or_fails_is_named_and_the_rest_is_kept():
    def refuse(_):
        raise ValueError("It is too wide.")

    def section():
        for name, seconds, compute in (("Long", 600, lambda _: 1 / 0), ("Bad", 1, refuse), ("Good", 1, str)):
            yield Heading(name)
            yield (work := Work(name, name, seconds, compute))
            if work.result():
                yield Text(f"{name} is done", "body")

    addition = Addition().add(section())
    assert [each.caption for each in addition.items] == ["Good", "Good is done"]
    assert addition.left_out == [
        "Long is left out: it needs about 10 minutes. Start it on the page, and add it then.",
        "Bad is left out. It is too wide.",
    ]


def test_a_sweep_that_has_not_started_is_named(visit):
    query = {"picture": "text", "compare.filters": "bm3d", "compare.steps": "25"}
    message = add_to_report(visit("Compare", query | {"compare.seeds": "30"}))
    assert "This sweep is left out" in message["leftOut"][0]
    assert [each["kind"] for each in message["add"]] == ["Table", "Table"]


@pytest.mark.parametrize(
    ("key", "words"), [("add-page", "The whole page needs"), ("add-to-report", "Sending")]
)
def test_what_does_not_fit_in_memory_is_refused_in_words(visit, monkeypatch, key, words):
    upload = np.tile(dc.sample("astronaut"), (2, 2, 1))
    app = visit("Filters", {"filter": "median", "region": "1024"}, upload, tab="Save and share")
    start_engine()
    monkeypatch.setattr(denoise_files.memory, "memory_at_hand", lambda: 60 * 2**20)
    message = add_to_report(app, key)
    assert not message["add"] and message["leftOut"][0].startswith(words)


def test_a_wide_table_is_cut_into_parts_that_each_name_their_rows():
    texts = pd.DataFrame({"Picture": ["cat"]} | {f"Filter {n}": ["undefined"] for n in range(25)})
    table = stored_table(texts, texts)
    assert len(table["parts"]) > 1 and {part[0] for part in table["parts"]} == {0}
    assert [column for part in table["parts"] for column in part[1:]] == list(range(1, 26))
    assert table["rows"] == [["cat", *"–" * 25]]


def test_a_click_that_a_change_overtakes_adds_no_other_picture_and_says_so(visit):
    app = click_to_add(visit("Filters", {"picture": "text"}))
    (message,) = sent_to_report(app.slider[0].set_value(40).run())
    assert not message["add"] and "The page changed" in message["leftOut"][0]
