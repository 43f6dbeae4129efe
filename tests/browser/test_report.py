"""The lab report, which the browser keeps."""

import json
import re
from pathlib import Path

from playwright.sync_api import expect

import denoise_core as dc

SAMPLES = Path(__file__).parents[1] / "reports"
OPEN = """const request = indexedDB.open("denoise-lab");
    await new Promise((resolve) => (request.onsuccess = resolve));
    const store = request.result.transaction("report", "readwrite").objectStore("report");"""


def store(tab, records):
    script = f"""async (records) => {{ {OPEN}
        Object.entries(records).forEach(([key, value]) => store.put(value, key));
        await new Promise((resolve) => (store.transaction.oncomplete = resolve));
    }}"""
    tab.page.evaluate(script, records)
    return tab.go("Report")


def stored(tab):
    return tab.page.evaluate(f"""async () => {{ {OPEN}
        const [keys, values] = [store.getAllKeys(), store.getAll()];
        await new Promise((resolve) => (values.onsuccess = resolve));
        return Object.fromEntries(keys.result.map((key, index) => [key, values.result[index]]));
    }}""")


def sample():
    return json.loads((SAMPLES / "version-1.json").read_text(encoding="utf-8"))


def captions(tab):
    return re.findall(r"<b>(\w+ \d+)\.</b> (.*?)</figcaption>", tab.download("Save the report").decode())


def test_one_report_from_several_pages_survives_a_reload_and_prints_on_a4(open_tab):
    tab = open_tab("Filters?filter=median&picture=text").click("Add to report")
    assert "Added to the Report page: Figure 1." in tab.text
    assert "in the report already" in tab.click("Add to report").text
    tab.switch_to("Compare").click("Add to report")
    tab.go("Report").page.get_by_label("Figure 1: caption").fill("My <b>own</b> words")
    html = tab.download("Save the report").decode()  # straight after typing
    assert "<b>Figure 1.</b> My &lt;b&gt;own&lt;/b&gt; words" in html and "<b>Table 2.</b>" in html
    assert "kept in this browser" in tab.text

    paper = tab.page.context.new_page()
    paper.set_viewport_size({"width": 673, "height": 1000})  # A4 within its margins
    paper.emulate_media(media="print")
    paper.set_content(html)
    assert paper.evaluate("document.documentElement.scrollWidth") <= 673
    tallest = "(all) => Math.max(...all.map((each) => each.offsetHeight))"
    assert paper.locator("tr").evaluate_all(tallest) < 70, "a column is squeezed"
    assert paper.locator(".item").evaluate_all(tallest) < 1000, "an item is taller than a page"


def test_a_report_of_version_1_opens_whole(open_tab):
    records = sample()
    tab = store(open_tab("Report"), records)
    html, outline = tab.download("Save the report").decode(), records.pop("outline")
    assert {each["type"] for each in records.values()} == {"Pictures", "Chart", "Table", "Formula", "Drawing"}
    assert [text for _, text in captions(tab)] == [each["caption"] for each in outline["items"]]
    assert all(outline[name] in html for name in ("title", "name", "notes"))
    for block in records.values():
        assert all(each["image"] in html for each in [block, *block.get("panes", ())] if "image" in each)
        assert all(f">{cell}</td>" in html for row in block.get("rows", ()) for cell in row)
    assert tab.page.locator(".preview math").first.bounding_box()["height"] > 10
    assert 'class="step"' in html and "<math" in html


def test_ordering_removing_and_clearing_reach_the_storage_and_other_tabs(open_tab):
    tab = store(open_tab("Report"), sample())
    other = tab.page.context.new_page()
    other.goto(f"{tab.url}/Report")
    first, second, *rest = (text for _, text in captions(tab))
    tab.click("↓ Down")
    assert [text for _, text in captions(tab)] == [second, first, *rest]
    tab.click("Remove")
    assert [text for _, text in captions(tab)] == [first, *rest] and len(stored(tab)) == len(sample()) - 1
    expect(other.locator(".entry")).to_have_count(len(rest) + 1)
    tab.click("Put back what was removed last")
    assert [text for _, text in captions(tab.go("Report"))] == [second, first, *rest]
    assert len(stored(tab.click("Clear the report").click("Cancel"))) == len(sample())
    other.get_by_role("button", name="Remove").first.click()
    expect(other.get_by_text("Put back")).to_be_visible()
    assert stored(tab.click("Clear the report").click("Yes, clear it")) == {}
    expect(other.get_by_text("Put back")).to_be_hidden()
    expect(other.get_by_text("no figures or tables yet")).to_be_visible()
    expect(other.get_by_label("Your name")).to_have_value("")


def test_forgetting_a_picture_names_its_copies_and_offers_to_remove_them(open_tab, camera):
    tab = open_tab("Filters?filter=median&picture=text").click("Add to report")
    tab.upload("Or open your own", "<i>me.png", dc.encode_image(camera[:64, :64])).click("Add to report")
    tab.upload("Or open your own", "next.png", dc.encode_image(camera[:48, :48]))  # it replaces the first
    assert "still holds Figure 2, made from <i>me.png." in tab.click("Forget my picture").text
    left = stored(tab.click("Remove from the report"))
    assert len(left) == 2 and "me.png" not in json.dumps(left)


def test_a_newer_or_a_full_report_is_left_as_it_is(open_tab):
    records = sample()
    items = [records["outline"]["items"][0] | {"id": str(number)} for number in range(200)]
    tab = open_tab("Report")
    for change, words in (({"version": 2}, "reads up to version 1"), ({"items": items}, "up to 200 items")):
        changed = records | {"outline": records["outline"] | change}
        assert words in store(tab, changed).go("Noise?picture=text").click("Add to report").text
        assert stored(tab) == changed


def test_without_storage_the_report_lasts_as_long_as_the_tab_and_says_so(open_tab):
    tab = open_tab("Report")
    tab.page.add_init_script("indexedDB.open = () => { throw new DOMException('No', 'SecurityError') }")
    tab.go("Noise?picture=text").click("Add to report").switch_to("Report")
    assert "only until you close or reload" in tab.text and captions(tab)[0][0] == "Figure 1"
