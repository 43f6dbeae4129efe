import io
import re
import zipfile

import pandas as pd
import pytest
from playwright.sync_api import expect

import denoise_core as dc

from pictures import saved

QUICK = "Compare?picture=text&compare.steps=2&compare.seeds=1"


@pytest.fixture
def photo(face):
    return face[:120, :160]


def test_three_charts_fit_the_screen_and_a_lines_label_singles_it_out(open_tab):
    tab = open_tab(f"{QUICK}&compare.filters=median;maximum")
    charts = tab.page.get_by_test_id("stVegaLiteChart")
    boxes = [chart.bounding_box() for chart in charts.all()]
    assert len(boxes) == 3 and all(box["y"] + box["height"] <= 720 and box["width"] > 450 for box in boxes)
    expect(charts.locator(".role-legend")).to_have_count(0)
    lines = charts.locator(".mark-line path")
    expect(lines).to_have_count(9)
    charts.locator("text", has_text="Median 3×3").first.click()
    opacities = lines.evaluate_all("lines => lines.map(line => getComputedStyle(line).strokeOpacity)")
    assert sorted(opacities) == ["0.125"] * 6 + ["1"] * 3
    assert tab.figure("SVG").count(b">Maximum 3") == 3
    tab.click("More")
    assert set(pd.read_csv(io.BytesIO(tab.download("All scores")))["filter"]) == {"none", "median", "maximum"}
    assert ">Maximum 3×3<" in tab.download("SSIM alone (SVG)").decode()


def test_an_outside_result_is_ranked(open_tab, photo):
    tab = open_tab(f"{QUICK}&compare.filters=median").upload("Or open your own", "photo.png", saved(photo))
    noisy = dc.read_image(tab.download("Noisy picture (PNG)")).pixels
    tab.upload("other tool", "small.png", saved(noisy[::2, ::2]))
    assert "It has 80×60 pixels, but the noisy picture has 160×120" in tab.text
    cleaned = dc.denoise(noisy, "dct")
    tab.upload("other tool", "photo_gaussian_sigma25_seed0 1+1 <i>.png", saved(cleaned))
    first = tab.page.get_by_test_id("stTable").locator("tbody tr").first.locator("td").all_inner_texts()
    expected = ["1", "Outside: 1 1 <i>", f"{dc.psnr(photo, cleaned):.2f}"]
    assert [each.strip() for each in first[:3]] == expected
    assert "made from another noisy picture" in tab.nudge("Standard deviation σ").text


def test_uploads_are_averaged_in_and_reach_the_zip_and_the_report(open_tab, photo):
    tab = open_tab(f"{QUICK}&compare.filters=median:size=5&compare.noises=salt;mixed&compare.pictures=coins")
    tab.open("Scores")
    for name, pixels in (("<b>a.png", photo), ("b.png", photo[::-1])):
        tab.upload("Or your own", name, saved(pixels))
    tab.upload("Or your own", "bad.png", b"no picture")
    heads = tab.page.locator(".heat").first.locator("thead th").all_inner_texts()
    assert heads == ["text", "coins", "<b>a.png", "b.png"] and "bad.png: The file is not" in tab.text
    names = zipfile.ZipFile(io.BytesIO(tab.open("Noises").download("pictures (ZIP)"))).namelist()
    assert len(names) == 4 * 5 + 1 and "text/4-b.png/mixed/median_size=5.png" in names
    report = tab.report_of_the_page()
    assert "&lt;b&gt;a.png" in report and "<b>a.png" not in report
    assert all(part in report for part in ("on 4 pictures", "size=5, border=symmetric", " ±0."))
    tab.switch_to("Compare")
    assert "Mean PSNR over 2 pictures" in tab.click("Forget these pictures").open("Noises").text


def test_tables_and_the_heat_map_fit_a_phone(open_tab):
    tab = open_tab(f"{QUICK}&compare.filters=median;bilateral&compare.pictures=coins", width=360, height=740)
    assert tab.page.get_by_test_id("stVegaLiteChart").first.bounding_box()["y"] < 550
    tab.page.get_by_text("Filters and more").click()
    expect(tab.page.get_by_text("Number of seeds", exact=True)).to_be_visible()
    overflowing = """() => [...document.querySelectorAll("table, td, th")].filter(
        each => each.getBoundingClientRect().right > innerWidth || each.scrollWidth > each.clientWidth + 1
    ).map(each => each.innerText)"""
    for name, count in (("Scores", 4), ("Table", 1), ("Noises", 2)):
        expect(tab.open(name).page.locator("table:visible")).to_have_count(count)
        assert tab.page.evaluate(overflowing) == []


def test_a_papers_table_without_the_main_picture_reaches_its_files_and_the_report(open_tab):
    tab = open_tab(f"{QUICK}&compare.filters=wiener&compare.pictures=coins;cell&compare.protocol=paper")
    tab.open("Table").page.get_by_role("textbox", name="levels").fill("15, 50")
    tab.page.keyboard.press("Enter")
    tab.settled().page.get_by_role("button", name="Remove Text (main)").click()
    expect(tab.settled().page.get_by_text("over 2 pictures")).to_be_visible()
    pictures = {name: dc.sample(name) for name in ("coins", "cell")}
    best = dc.summarize(dc.sweep(pictures, "gaussian", [15, 50], ["wiener"], protocol="paper")).iloc[1]
    expected = [re.compile(f"{each:.2f}") for each in best]
    expect(tab.page.get_by_test_id("stTable").locator("strong")).to_have_text(expected)
    assert rf"\textbf{{{best.iloc[1]:.2f}".encode() in tab.download("LaTeX")
    assert (tab.query["compare.gaussian.levels"], tab.query["compare.main"]) == ("15;50", "false")
    names = zipfile.ZipFile(io.BytesIO(tab.download("noisy pictures (ZIP)"))).namelist()
    assert len(names) == 6 and "noisy/cell_gaussian_sigma50_paper_seed0.tif" in names
    tab.click("Add to report").switch_to("Report")
    expect(tab.page.locator("td b")).to_have_text(expected)
