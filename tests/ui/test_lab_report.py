"""What the pages send to the report. The browser keeps it: see tests/browser/test_report.py."""

import base64
import io
import json

import numpy as np
import pandas as pd
import pytest

import denoise_core as dc
from denoise_ui.export.tables import stored_table, table_html

from screens import open_tab, pictures_on, press, sent_to_report


@pytest.mark.parametrize(
    ("page", "tab", "types", "words"),
    [
        ("Clean", None, ["Pictures"], "Before and after"),
        ("Noise", "Histograms", ["Pictures", "Chart"], "Histograms"),
        ("NLM", "Where it fails", ["Pictures", "Pictures"], "pepper"),
        ("Filters", None, ["Pictures"], "size=5"),
        ("Filters", "Counts", ["Pictures", "Table"], "Black and white"),
        ("NLM", None, ["Pictures"], "Non-local means (patch=7"),
        ("Compare", None, ["Chart", "Chart", "Chart", "Table", "Table", "Table"], "Ranked"),
    ],
)
def test_every_page_adds_what_it_shows_under_the_same_id_each_time(visit, page, tab, types, words):
    app = visit(page, {"picture": "text", "filter": "median", "median.size": "5"})
    app = open_tab(app, tab) if tab else app
    press(app, "Add to report")
    press(app, "Add to report")
    items, again = (each["add"] for each in sent_to_report(app))
    assert [each["block"]["type"] for each in items] == types and words in items[-1]["caption"]
    assert ("Noise: " in items[-1]["caption"]) == (
        page in ("Noise", "Filters") or (page, tab) == ("NLM", None)
    )
    assert items == again and len({each["id"] for each in items}) == len(items)
    assert not any(each["uploads"] for each in items)


def test_stored_blocks_hold_the_exact_pixels_and_numbers_and_name_their_upload(visit, camera):
    app = open_tab(visit("Filters", {"noise": "salt_pepper"}, upload=camera[:64, :64]), "Counts")
    press(app, "Add to report")
    pictures, table = sent_to_report(app)[0]["add"]
    png = base64.b64decode(pictures["block"]["panes"][-1]["image"].split(",")[1])
    np.testing.assert_array_equal(dc.read_image(png).pixels, pictures_on(app)["result"])
    exact = pd.read_csv(io.StringIO(table["block"]["csv"]))
    assert tuple(exact.iloc[1][["black", "white"]]) == dc.count_extremes(pictures_on(app)["noisy"])
    assert pictures["uploads"] == ["mine.png"]
    press(app, "Forget my picture")
    assert sent_to_report(app)[-1] == {"held": []}


def test_a_wide_table_is_cut_into_parts_that_each_name_their_rows():
    texts = pd.DataFrame({"Picture": ["<cat>"]} | {f"Filter {n}": ["undefined"] for n in range(25)})
    html = table_html(json.loads(json.dumps(stored_table(texts, texts))))
    assert html.count("<table>") == html.count("&lt;cat&gt;") > 1
    assert html.count("<td>–</td>") == 25 and "undefined" not in html


def test_a_click_that_a_change_overtakes_adds_no_other_picture_and_says_so(visit):
    app = visit("Filters", {"picture": "text"})
    app.button(key="add-to-report").click()
    app.slider[0].set_value(40).run()
    assert "added nothing" in app.toast[0].value and not sent_to_report(app)
