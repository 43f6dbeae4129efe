"""Compare's levels, list of pictures, pairs, outside results and table of means."""

import io
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import ndimage

import denoise_core as dc
from denoise_ui.blocks import Chart, Download, Pictures, Table, Text
from denoise_ui.compare.code import compare_code
from denoise_ui.compare.collection import member_of
from denoise_ui.compare.comparison import Comparison
from denoise_ui.compare.gallery import pictures
from denoise_ui.compare.levels import level_charts
from denoise_ui.compare.ranking import ranked
from denoise_ui.compare.summary import table_of_means
from denoise_ui.experiment.scene import Source
from denoise_ui.experiment.settings import from_query

from screens import open_tab, pictures_on, press, session_of, words_on
from shown import blocks_of, items_of, marks, scene_of

MAIN, A, B = (dc.sample("camera")[at : at + 40, 200:248] for at in (100, 150, 300))
QUERY = {"compare.gaussian.levels": "15;25", "compare.seeds": "1", "compare.filters": "median"}


def send(app, label, *files):
    box = next(each for each in app.file_uploader if label in each.label)
    box.set_value([(name, dc.encode_image(pixels), "image/png") for name, pixels in files]).run()
    assert not app.exception
    return app


def table_on(app):
    table = app.table[0].value
    plain = table.map(lambda cell: cell.replace("\\", "").replace("\u2060", "").replace("*", "").strip("†"))
    return plain.rename(columns=lambda name: name.replace("\\", "").replace("\u00a0", " ")).set_index(
        table.columns[int("Rank" in table)]
    )


def median_psnr(clean, sigma):
    return dc.psnr(clean, ndimage.median_filter(dc.noises.gaussian(clean, sigma), 3))


def comparison_of(others, **settings):
    members = [member_of(Source(name, dc.Picture(pixels))) for name, pixels in others.items()]
    return Comparison(scene_of(MAIN, {"compare.seeds": 1} | settings), members)


@pytest.mark.parametrize(
    ("typed", "levels"),
    [
        ("50, 15 25", [15, 25, 50]),
        ("50, 15,25", [15, 25, 50]),
        ("7,5; 12.5", [7.5, 12.5]),
        ("", [10, 20, 30, 40, 50]),
    ],
)
def test_levels_are_typed(visit, typed, levels):
    app = visit("Compare", QUERY, MAIN, tab="Table")
    app.text_input("compare.gaussian.levels").set_value(typed).run()
    assert table_on(app).loc["Median 3×3"].to_dict() == {
        f"σ = {at}": f"{median_psnr(MAIN, at):.2f}" for at in levels
    }


@pytest.mark.parametrize(
    ("typed", "message"),
    [("12,5", "Write 12.5, or 12; 5"), ("0,05 0,1", "Write 0.05, or 0; 05"), ("300", "A level must be")],
)
def test_unclear_levels_are_refused_in_plain_words(visit, typed, message):
    app = visit("Compare", QUERY, MAIN, tab="Table")
    app.text_input("compare.gaussian.levels").set_value(typed).run()
    assert message in words_on(app) and list(table_on(app)) == ["σ = 15", "σ = 25"]


def test_the_axis_shows_levels_as_they_were_typed():
    settings = {"compare.gaussian.levels": [12.5, 15, 25, 150], "compare.filters": ["median"]}
    charts = level_charts(comparison_of({}, **settings), {"Unfiltered": "grey", "Median 3×3": "red"})
    svg = next(each for each in blocks_of(charts, Download) if each.name.endswith(".svg")).make().decode()
    assert re.findall(r">([^<]+)</text>", svg)[:4] == ["12.5", "15", "25", "150"]


def test_levels_in_a_link():
    assert from_query({"compare.gaussian.to": "30", "compare.steps": "3"})[0].levels("gaussian") == [
        10,
        20,
        30,
    ]
    for text, message in (("15;300", "from 0 to 255"), ("1;" * 10**4, "at most 25"), ("nan", "a number")):
        assert message in from_query({"compare.gaussian.levels": text})[1][0]


def test_each_picture_counts_once_and_any_can_be_removed(visit):
    app = visit("Compare", QUERY, MAIN, tab="Table")
    send(app, "your own pictures", ("photo.png", A), ("copy.png", MAIN))
    send(app, "your own pictures", ("photo.png", B))
    assert "copy.png has the same pixels as mine.png" in words_on(app) and "over 3 pictures" in words_on(app)
    assert (
        table_on(app).loc["Median 3×3", "σ = 25"]
        == f"{np.mean([median_psnr(each, 25) for each in (MAIN, A, B)]):.2f}"
    )
    listed = listed_on(app)
    assert [listed.format_func(each) for each in listed.value] == [
        "mine.png (main)",
        "photo.png",
        "copy.png",
        "photo (2).png",
    ]
    listed.set_value(listed.value[1::2]).run()
    assert (
        table_on(app).loc["Median 3×3", "σ = 25"]
        == f"{np.mean([median_psnr(each, 25) for each in (A, B)]):.2f}"
    )
    np.testing.assert_array_equal(pictures_on(open_tab(app, "Pictures"))["noisy"], dc.noises.gaussian(A))


def test_a_link_says_that_it_lacks_the_uploads(visit):
    app = send(visit("Compare", QUERY | {"picture": "text"}), "your own pictures", ("a.png", A), ("b.png", B))
    assert app.query_params["compare.uploads"] in ("2", ["2"])
    words = words_on(open_tab(app, "Save and share"))
    assert "Send these files too: a.png, b.png" in words and "numbers anywhere" not in words
    opened = visit("Compare", session_of(app).experiment.to_query())
    assert "made with 2 uploaded pictures, and this tab holds none" in words_on(opened)
    press(opened, "Go on without them")
    assert not opened.warning


def test_named_datasets_have_columns_of_their_own(visit):
    app = visit("Compare", QUERY | {"compare.main": "false"}, MAIN, tab="Table")
    for name, pixels in (("*One*", A), ("Two", B)):
        next(each for each in app.text_input if "Dataset" in each.label).set_value(name).run()
        send(app, "your own pictures", ("01.png", pixels))
    assert table_on(app).loc["Median 3×3"].to_dict() == {
        f"{name}, σ = {sigma}": f"{median_psnr(pixels, sigma):.2f}"
        for name, pixels in (("*One*", A), ("Two", B))
        for sigma in (15, 25)
    }


def test_namesakes_in_two_datasets_get_the_noise_that_the_command_gives(tmp_path, monkeypatch):
    datasets = {"One": {"01.png": A}, "Two": {"01.png": B}}
    members = [
        replace(member_of(Source("01.png", dc.Picture(own["01.png"]))), dataset=name)
        for name, own in datasets.items()
    ]
    settings = {"compare.main": False, "compare.protocol": "paper", "compare.gaussian.levels": [25]}
    comparison = Comparison(scene_of(MAIN, settings | {"compare.seeds": 1, "compare.filters": []}), members)
    expected = dc.sweep(datasets, "gaussian", [25], [], protocol="paper").psnr.tolist()
    assert blocks_of(table_of_means(comparison), Table)[0].data.iloc[0, 1:3].tolist() == expected
    monkeypatch.chdir(tmp_path)
    for name, own in datasets.items():
        (tmp_path / name).mkdir()
        dc.write_image(f"{name}/01.png", own["01.png"])
    exec(compare_code(comparison), names := {})
    assert names["table"].psnr.tolist() == expected


def test_outside_results_are_listed_once_and_can_be_removed(visit):
    app = visit("Compare", QUERY | {"noise.gaussian.sigma": "55"}, MAIN, tab="Table")
    files = [(f"mine_gaussian_sigma{sigma}_seed0.png", MAIN // 2 * 2) for sigma in (15, 25, 55)]
    send(send(app, "other tool", *files), "other tool", files[0])
    assert "It is in the list already" in words_on(app)
    assert f"Not in this table, since made at a level that is not among these: {files[2][0]}" in words_on(app)
    listed = next(each for each in app.multiselect if each.label == "Uploaded results")
    listed.set_value(listed.value[1:]).run()
    assert table_on(app).loc["Outside: result"].tolist() == ["–", f"{dc.psnr(MAIN, MAIN // 2 * 2):.2f}"]


def listed_on(app):
    return next(each for each in app.multiselect if "average" in each.label)


def name_the_dataset(app, name):
    next(each for each in app.text_input if "Dataset" in each.label).set_value(name).run()


@pytest.mark.parametrize(("datasets", "removed"), [(("X", "Y"), 2), (("", ""), 0)])
def test_removing_a_picture_gives_no_other_a_wrong_partner(visit, datasets, removed):
    app = visit("Compare", QUERY | {"already_noisy": "true"})
    for name, clean in zip(datasets, (A, B), strict=True):
        name_the_dataset(app, name)
        send(app, "Noisy pictures", ("01.png", dc.noises.gaussian(clean, 9)))
        send(app, "clean versions", ("01.png", clean))
    keys = listed_on(app).value
    listed_on(app).set_value(keys[:removed] + keys[removed + 1 :]).run()
    assert table_on(open_tab(app, "Table")).loc["Median 3×3"].tolist() == [f"{median_psnr(B, 9):.2f}"]
    assert "Left out, since no single" in words_on(app)


@pytest.mark.parametrize(("datasets", "stem"), [(("X", "Y"), "Y_01"), (("", ""), "01 (2)")])
def test_a_result_stays_with_its_picture_when_namesakes_come_and_go(visit, datasets, stem):
    app = visit("Compare", QUERY | {"compare.main": "false", "compare.gaussian.levels": "25"}, tab="Table")
    for name, clean, own in zip(datasets, (A, B), ("01", stem), strict=True):
        name_the_dataset(app, name)
        send(app, "your own pictures", ("01.png", clean))
        result = ndimage.median_filter(dc.noises.gaussian(clean, 25), 3)
        table = table_on(send(app, "other tool", (f"{own}_gaussian_sigma25_seed0_mine.png", result)))
        assert table.loc["Outside: mine"].tolist() == table.loc["Median 3×3"].tolist()
    listed_on(app).set_value(listed_on(app).value[1:]).run()
    assert table_on(app).iloc[1:, 0].to_dict() == dict.fromkeys(
        ("Median 3×3", "Outside: mine"), f"{median_psnr(B, 25):.2f}"
    )


def test_pairs_of_equal_names_with_a_tools_results(visit, tmp_path, monkeypatch):
    clean = {"a.png": A, "b.png": B}
    noisy = {name: dc.noises.gaussian(each, 9) for name, each in clean.items()}
    app = visit("Compare", QUERY | {"already_noisy": "true"})
    open_tab(send(send(app, "Noisy pictures", *noisy.items()), "clean versions", *clean.items()), "Table")
    results = [(name.replace(".", "_DnCNN."), ndimage.median_filter(each, 3)) for name, each in noisy.items()]
    table = table_on(send(app, "other tool", *results))
    assert table.loc["Outside: DnCNN"].item() == table.loc["Median 3×3"].item()
    monkeypatch.chdir(tmp_path)
    (tmp_path / "clean").mkdir()
    for name in clean:
        dc.write_image(name, noisy[name]), dc.write_image(f"clean/{name}", clean[name])
    exec(open_tab(app, "Save and share").code[-1].value, names := {})
    assert f"{dc.summarize(names['table']).loc['Median'].item():.2f}" == table.loc["Median 3×3"].item()


def test_pairs_are_matched_by_name_and_the_code_gives_the_same(visit, tmp_path, monkeypatch):
    noisy = {"a_noisy.png": dc.noises.gaussian(A, 9), "b_noisy.png": dc.noises.gaussian(B, 9), "c.png": MAIN}
    clean = {"b_gt.png": B, "a_gt.png": A}
    app = visit("Compare", QUERY | {"already_noisy": "true"}, tab="Table")
    open_tab(send(send(app, "Noisy pictures", *noisy.items()), "clean versions", *clean.items()), "Table")
    expected = np.mean([median_psnr(A, 9), median_psnr(B, 9)])
    assert table_on(app).loc[
        "Median 3×3"
    ].item() == f"{expected:.2f}" and "picture matches: c.png" in words_on(app)
    monkeypatch.chdir(tmp_path)
    for name, pixels in (noisy | clean).items():
        dc.write_image(name, pixels)
    exec(open_tab(app, "Save and share").code[-1].value, names := {})
    assert dc.summarize(names["table"]).loc["Median"].item() == pytest.approx(expected)


def test_an_outside_result_is_scored_only_at_its_own_level(visit):
    app = visit("Compare", QUERY | {"noise.gaussian.sigma": "55"}, MAIN, tab="Scores")
    result = ndimage.median_filter(dc.noises.gaussian(MAIN, 25), 3)
    send(
        app, "other tool", *((f"mine_gaussian_sigma25_seed0_tool{number}.png", result) for number in range(5))
    )
    assert table_on(app).index.tolist() == ["Median 3×3", "Unfiltered"] and "Not in the ranking" in words_on(
        app
    )
    table = table_on(open_tab(app, "Table"))
    for number in range(5):
        assert table.loc[f"Outside: tool{number}"].tolist() == ["–", f"{median_psnr(MAIN, 25):.2f}"]
    send(app, "other tool", ("mine_gaussian_sigma25_seed7.png", result), ("download.png", result))
    words = words_on(open_tab(app, "Scores"))
    assert "Not used, since made from another noisy picture: mine_gaussian_sigma25_seed7.png" in words
    assert "The name of download.png does not say" in words and "Outside: download.png" in table_on(app).index


def test_a_blank_picture_decides_no_rank_and_no_curve():
    settings = {"noise": "salt_pepper", "compare.filters": ["median:size=9", "adaptive_median"]}
    settings |= {"compare.salt_pepper.levels": [0.1], "noise.salt_pepper.density": 0.1}
    comparison = comparison_of({"blank.png": np.full_like(A, 90), "a.png": A}, **settings)
    found = list(ranked(comparison))
    table = blocks_of(found, Table)[0].data.set_index("label")
    colours = {each.label: "red" for each in comparison.candidates}
    rows = dc.sweep(
        {"main": MAIN, "a": A}, "salt_pepper", [0.1], [("median", {"size": 9}), "adaptive_median"]
    )
    means = rows.groupby("label").psnr.mean().to_dict()
    assert table.psnr.to_dict() == pytest.approx(means) and table.Rank.tolist() == [1, 2, 3]
    assert any("leaves out blank.png" in each.text for each in blocks_of(found, Text))
    (points,) = marks(blocks_of(level_charts(comparison, colours), Chart)[0].plot(), "point")
    points = comparison.for_csv(points, "color")
    assert dict(zip(points.color, points.y, strict=True)) == pytest.approx(means)


def test_the_paper_protocol_in_the_table_the_pictures_the_code_and_the_report(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    dc.write_image("mine.png", MAIN), dc.write_image("a.png", A)
    settings = {"compare.protocol": "paper", "compare.gaussian.levels": [25], "compare.filters": ["wiener"]}
    comparison = comparison_of({"a.png": A}, **settings, **{"compare.metric": "mae"})
    rows = dc.sweep({"mine.png": MAIN, "a.png": A}, "gaussian", [25], ["wiener"], protocol="paper")
    exec(compare_code(comparison), names := {})
    assert names["table"].mae.tolist() == rows.mae.tolist()
    found = list(table_of_means(comparison))
    files = {each.name: each.make() for each in blocks_of(found, Download)}
    saved = pd.read_csv(io.BytesIO(files["table-commas.csv"]), sep=";", decimal=",")
    assert (
        saved["σ = 25"][1] == pytest.approx(best := rows.mae[1::2].mean())
        and b"Paper protocol" in files["table.tex"]
    )
    (item,) = items_of(found)
    ((row, column),) = item.block["bold"]
    assert item.block["rows"][row][column] == f"{best:.2f}"
    assert "Paper protocol" in dict(item.settings)["Protocol"]
    (gallery,) = blocks_of(pictures(comparison, {}), Pictures)
    assert [each.caption[:5] for each in gallery.panes[1:]] == [f"{each:.2f}" for each in rows.psnr[:2]]


def test_filters_and_compare_show_the_errors(visit):
    error = ndimage.median_filter(dc.noises.gaussian(MAIN), 3) - MAIN.astype(float)
    mse = np.mean(error**2)
    values = [mse, mse**0.5, np.abs(error).mean(), 10 * np.log10(np.mean(MAIN.astype(float) ** 2) / mse)]
    expected = dict(zip(("MSE", "RMSE", "MAE", "SNR (dB)"), map("{:.2f}".format, values), strict=True))
    app = visit("Filters", {"filter": "median"}, MAIN, tab="Scores")
    assert expected.items() <= table_on(app).loc["Result"].to_dict().items() and len(app.latex) == 6
    errors = blocks_of(ranked(comparison_of({}, **{"compare.filters": ["median"]})), Table)[1]
    assert errors.texts.set_index("Filter").loc["Median 3×3"].to_dict() == expected
