"""The lab report, which the browser keeps."""

import io
import json
import os
import re
import shutil
import subprocess
import zipfile
from pathlib import Path

import pytest
from playwright.sync_api import expect

import denoise_core as dc

from shown import holds

SAMPLES = Path(__file__).parents[1] / "reports"
KINDS = {"Heading", "Subheading", "Paragraph", "Figure", "Table", "Formula", "Code"}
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


def sample(version=1):
    return json.loads((SAMPLES / f"version-{version}.json").read_text(encoding="utf-8"))


def choose(tab, name, data):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": data}
    tab.page.locator(".editor input[type=file]").set_input_files(file)


def reopened(open_tab, name, data):
    choose(tab := open_tab("Report"), name, data)
    tab.page.locator(".entry").first.wait_for()
    return tab.download("Save the report").decode()


def without_the_date(html):
    return re.sub(r"\d{4}-\d\d-\d\d", "", html.partition("<script")[0])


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
    assert paper.locator(".item tr").evaluate_all(tallest) < 70, "a column is squeezed"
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
    files = zipfile.ZipFile(io.BytesIO(saved := tab.download("Save as Markdown")))
    assert files.read("report.md").decode().count("**Figure") >= 4
    assert without_the_date(reopened(open_tab, "old.zip", saved)) == without_the_date(html)


@pytest.mark.parametrize("suffix", ["json", "html", "zip"])
def test_a_report_of_version_2_opens_whole(open_tab, suffix):
    records, tab = sample(2), open_tab("Report")
    if suffix == "json":
        store(tab, records)
    else:
        choose(tab, f"mine.{suffix}", (SAMPLES / f"version-2.{suffix}").read_bytes())
    expect(tab.page.locator(".entry")).to_have_count(len(records["outline"]["items"]))
    assert stored(tab) == records
    assert {each["kind"] for each in records["outline"]["items"]} == KINDS
    assert tab.page.locator(".preview math").first.bounding_box()["height"] > 10


def test_a_file_that_is_no_report_changes_nothing(open_tab):
    tab, saved = store(open_tab("Report"), sample(2)), (SAMPLES / "version-2.html").read_bytes()
    for name, data, words in (
        ("half.html", saved[:-500], "half.html was not opened"),
        ("half.zip", (SAMPLES / "version-2.zip").read_bytes()[:3000], "half.zip was not opened"),
        ("new.html", saved.replace(b'"version":2', b'"version":3'), "new.html has version 3"),
    ):
        choose(tab, name, data)
        expect(tab.page.get_by_text(words)).to_be_visible()
    assert stored(tab) == sample(2)


def test_a_lab_takes_two_clicks_and_pandoc_turns_it_into_word_and_pdf(open_tab, tmp_path, camera):
    if not all(map(shutil.which, ("pandoc", "pdflatex", "pdftotext"))):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Pandoc, pdfLaTeX or Poppler is missing.")
    tab = open_tab()
    tab.page.get_by_role("link", name="Lab 1").click()
    tab.settled().click("Put it in the report").page.get_by_label("Figure 1: caption").wait_for()
    typed = "1. My *own* $5 & <b>σ</b> ≤ 20% # \\input{x}"
    assert tab.query["lab"] == "1"
    tab.page.get_by_label("Your name").fill("Nguyễn 猫")
    tab.page.get_by_role("button", name="+ Paragraph").nth(3).click()
    expect(tab.page.locator("textarea:focus")).to_be_visible()
    tab.page.keyboard.insert_text(typed)
    tab.go("Filters?filter=nlm&picture=text").open("Formula and code").click("Add to report")
    zipfile.ZipFile(io.BytesIO(tab.switch_to("Report").download("Save as Markdown"))).extractall(tmp_path)

    def run(*command):
        return subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, encoding="utf-8").stdout

    for name in ("report.docx", "report.pdf"):
        run("pandoc", "--fail-if-warnings", "report.md", "-o", name)
    word, text = (
        zipfile.ZipFile(tmp_path / "report.docx"),
        run("pandoc", "report.docx", "-t", "plain", "--wrap=none"),
    )
    assert text.index("Figure 1.") < text.index(typed) < text.index("Table 1.") < text.index("Exact settings")
    assert b"<m:oMath" in word.read("word/document.xml") and "26,215" in run("pdftotext", "report.pdf", "-")
    assert "[U+732B]" in run("pdftotext", "report.pdf", "-") and "xelatex" in tab.text
    figure = dc.read_image(tmp_path / "figures" / "figure-1.png").pixels
    assert holds(figure, dc.noises.salt_pepper(camera))
    assert ",26215," in (tmp_path / "tables" / "table-1.csv").read_text(encoding="utf-8").replace(".0,", ",")


def test_ordering_removing_and_clearing_reach_the_storage_and_other_tabs(open_tab):
    tab = store(open_tab("Report"), sample(2))
    other = tab.page.context.new_page()
    other.goto(f"{tab.url}/Report")
    first, second, *rest = sample(2)["outline"]["items"]
    assert stored(tab.click("↓ Down"))["outline"]["items"] == [second, first, *rest]
    at = next(at for at, each in enumerate(rest) if each["kind"] == "Figure")
    tab.page.locator(".entry.figure").get_by_role("button", name="Remove").first.click()
    expect(other.locator(".entry")).to_have_count(len(rest) + 1)
    assert rest[at]["id"] not in stored(tab)
    tab.page.locator(".entries > *").nth(at + 2).get_by_role("button", name="Put it back").click()
    expect(other.locator(".entry")).to_have_count(len(rest) + 2)
    assert stored(tab)["outline"]["items"] == [second, first, *rest]
    assert len(stored(tab.click("Clear the report").click("Cancel"))) == len(sample(2))
    other.get_by_role("button", name="Remove").first.click()
    expect(other.get_by_text("Put it back")).to_be_visible()
    assert stored(tab.click("Clear the report").click("Yes, clear it")) == {}
    expect(other.get_by_text("Put it back")).to_be_hidden()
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
    records = sample(2)
    items = [records["outline"]["items"][0] | {"id": str(number)} for number in range(500)]
    tab = open_tab("Report")
    for change, words in (({"version": 3}, "reads up to version 2"), ({"items": items}, "up to 500 items")):
        changed = records | {"outline": records["outline"] | change}
        assert words in store(tab, changed).go("Noise?picture=text").click("Add to report").text
        assert stored(tab) == changed


def test_without_storage_the_report_lasts_as_long_as_the_tab_and_says_so(open_tab):
    tab = open_tab("Report")
    tab.page.add_init_script("indexedDB.open = () => { throw new DOMException('No', 'SecurityError') }")
    tab.go("Noise?picture=text").click("Add to report").switch_to("Report")
    assert "only until you close or reload" in tab.text and captions(tab)[0][0] == "Figure 1"
