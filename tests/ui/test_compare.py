import csv
import io
import json
import re
import zipfile

import numpy as np
import pandas as pd
import pytest
import tifffile
from scipy import ndimage

import denoise_core as dc
from denoise_core.support import Cell
from denoise_files.figures import converted
from denoise_ui.blocks import HeatTable
from denoise_ui.compare import tables
from denoise_ui.compare.code import compare_code
from denoise_ui.compare.collection import member_of
from denoise_ui.compare.comparison import Comparison
from denoise_ui.compare.controls import READY_MADE
from denoise_ui.compare.noises import files_of
from denoise_ui.experiment.scene import Scene, Source
from denoise_ui.experiment.settings import Experiment, from_query
from denoise_ui.export.archive import zip_files
from denoise_ui.export.charts import chart_svg
from denoise_ui.export.heat_map import heat_map
from denoise_ui.rendering import charts
from denoise_ui.rendering.heat_tables import heat_table

from formats import tiff
from screens import open_tab, pictures_on, session_of, tabs_on, words_on

QUICK = {"compare.steps": "2", "compare.seeds": "1"}


@pytest.fixture
def small(camera):
    return camera[100:164, 200:280]


def table_on(app):
    return (
        app.table[0].value.map(lambda cell: cell.replace("\\", "").replace("\u2060", "")).set_index("Filter")
    )


def comparison_of(picture, others=(), reference=None, **settings):
    experiment = Experiment({key.replace("__", "."): value for key, value in settings.items()})
    scene = Scene(experiment, Source("mine.png", picture), reference)
    return Comparison(scene, [member_of(each) for each in others])


def test_long_work_asks_first(visit):
    app = visit(
        "Compare",
        {"compare.filters": "bm3d", "compare.steps": "25", "compare.seeds": "30", "picture": "text"},
    )
    assert "This sweep would take about" in app.warning[0].value and "BM3D" in table_on(app).index


def test_only_the_cells_that_change_are_computed(visit, small, monkeypatch):
    app = visit("Compare", {"compare.filters": "median;median:size=5", "seed": "91"}, small)
    assert table_on(app).index.tolist() == ["Median 3×3", "Median 5×5", "Unfiltered"]
    assert table_on(app)["Parameters used"].tolist() == [
        "3×3, symmetric border",
        "5×5, symmetric border",
        "",
    ]
    scored, real = [], Cell.scores
    monkeypatch.setattr(
        Cell, "scores", lambda cell, *rest: scored.append(cell.candidate.method.name) or real(cell, *rest)
    )
    app.multiselect("compare.filters").select("minimum").run()
    assert scored == ["minimum"] * 11  # five levels with two seeds, and the ranking


def test_an_unchanged_page_on_a_deep_colour_region_computes_nothing(visit, monkeypatch):
    deep = np.tile(dc.convert(dc.sample("astronaut"), np.uint16), (2, 2, 1))
    filters = "median;minimum;maximum;midpoint;arithmetic_mean"
    query = {"region": "1024", "compare.filters": filters, "compare.steps": "1", "compare.seeds": "1"}
    app = open_tab(visit("Compare", query, deep), "Pictures")
    computed = []
    monkeypatch.setattr("denoise_ui.server.cache._compute", lambda key, *_: computed.append(key))
    assert len(table_on(open_tab(app, "Scores"))) + 1 == len(pictures_on(open_tab(app, "Pictures"))) == 7
    assert computed == []


def test_each_filter_can_be_tuned(visit, small):
    query = QUICK | {"compare.filters": "median", "compare.tune": "psnr", "noise.gaussian.sigma": "70"}
    app = visit("Compare", query, small)
    noisy = dc.add_noise(small, "gaussian", sigma=70)
    best, row = dc.tune(small, noisy, "median"), table_on(app).loc["Median"]
    assert best.params["size"] > 3 and row["PSNR (dB)"] == f"{best.score:.2f}"
    assert f"×{best.params['size']}," in row["Parameters used"]
    shown = pictures_on(open_tab(app, "Pictures"))["1-median"]
    np.testing.assert_array_equal(shown, dc.denoise(noisy, "median", **best.params))


def test_scores_are_averaged_over_pictures_with_their_spread(visit, small):
    app = visit(
        "Compare", QUICK | {"compare.filters": "median;wiener", "compare.pictures": "text;coins"}, small
    )
    scores = {
        name: [
            dc.psnr(each, dc.denoise(dc.add_noise(each, "gaussian"), name))
            for each in (small, dc.sample("text"), dc.sample("coins"))
        ]
        for name in ("median", "wiener")
    }
    median, row = scores["median"], table_on(app).loc["Median 3×3"]
    assert row["PSNR (dB)"] == f"{np.mean(median):.2f} ±{np.std(median, ddof=1):.2f}"
    assert row["Best on"] == f"{np.greater(median, scores['wiener']).sum()} of 3"
    assert re.search(r"σ [\d.]+ to [\d.]+", table_on(app).loc["Wiener (local) 3×3", "Parameters used"])
    assert "mine.pngtextcoins" in words_on(app) and "Median 3×3" + "".join(
        f"{each:.2f}" for each in median
    ) in words_on(app)


@pytest.mark.parametrize("name", READY_MADE)
def test_a_ready_made_comparison(visit, small, name):
    app = visit("Compare", QUICK | {"noise": "periodic", "compare.filters": ""}, small)
    assert "Choose one or more" in app.info[0].value
    app.pills("ready-made.choice").set_value(name).run()
    count, noise = {"Impulse filters": (5, "salt_pepper"), "Filters for Gaussian noise": (7, "gaussian")}.get(
        name, (12, "periodic")
    )
    assert (len(table_on(app)), session_of(app).experiment["noise"]) == (count + 1, noise)
    assert noise == "periodic" or table_on(app).index[-1] == "Unfiltered"


def test_without_a_truth_there_are_pictures_and_no_rank(visit, small):
    app = visit("Compare", {"already_noisy": "true", "compare.filters": "median"}, small)
    assert tabs_on(app)[0] == "Pictures" and "Rank" not in table_on(app)
    assert table_on(app).loc["Median 3×3", "Parameters used"] == "3×3, symmetric border"


def test_a_plugin_that_fails_leaves_the_others(visit, small, monkeypatch):
    def faulty(image):
        return image[10**6]

    monkeypatch.setitem(dc.FILTERS, "faulty", None)  # so that it is removed afterwards
    del dc.FILTERS["faulty"]
    dc.register(faulty)
    app = visit(
        "Compare", QUICK | {"compare.filters": "faulty;median", "compare.noises": "salt"}, small, tab="Scores"
    )
    assert table_on(app).index.tolist() == ["Median 3×3", "Unfiltered", "Faulty"]
    assert "IndexError" in app.error[0].value
    assert list(pictures_on(open_tab(app, "Pictures"))) == ["clean", "noisy", "2-median"] and app.error
    assert re.search(r"Faulty–Median 3×3\d", words_on(open_tab(app, "Noises"))) and app.error


def test_a_link_about_the_pictures_opens_on_them(visit, small):
    app = visit("Compare", {"compare.filters": "median", "compare.show": "error"}, small)
    assert list(pictures_on(app)) == ["clean", "noisy", "1-median-error"]


def test_lists_travel_in_links():
    experiment = Experiment({"compare.pictures": ["text", "coins"], "compare.noises": []})
    assert experiment.to_query() == {"compare.pictures": "text;coins", "compare.noises": ""}
    assert from_query(experiment.to_query())[0].changed == experiment.changed
    assert "lena" in from_query({"compare.pictures": "text;lena"})[1][0]


def run(code):
    exec(code, names := {})
    return names


def test_the_page_its_code_and_the_library_agree(face, camera, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    dc.write_image("mine.png", face)
    dc.write_image("other.png", face[::-1])
    dc.write_image("it's large.png", np.tile(camera, (2, 2)))
    others = [
        Source("it's large.png", dc.read_image("it's large.png")),
        Source("other.png", dc.Picture(face[::-1])),
    ]
    comparison = comparison_of(
        dc.Picture(face),
        others,
        noise="salt_pepper",
        noise__salt_pepper__per_channel=True,
        compare__filters=["median:size=3x5", "wiener"],
        compare__steps=2,
    )
    names = run(compare_code(comparison))
    for grid, theirs in ((comparison.over_levels, names["table"]), (comparison.at_the_level, names["rows"])):
        order = ["image", "level", "seed", "label"]
        ours = comparison.for_csv(grid.work().result())
        pd.testing.assert_frame_equal(
            *(each.drop(columns="seconds").sort_values(order, ignore_index=True) for each in (ours, theirs))
        )
    printed = capsys.readouterr().out.splitlines()[-3:]
    for line, row in zip(printed, tables.ranking(ours)[0].itertuples(), strict=True):
        assert line.startswith(row.label) and f"{row.psnr:.2f}" in line


@pytest.mark.parametrize("has_truth", [False, True])
def test_the_code_for_a_noisy_upload_prints_each_filter(small, tmp_path, monkeypatch, capsys, has_truth):
    monkeypatch.chdir(tmp_path)
    dc.write_image("mine.png", noisy := dc.add_noise(small, "salt"))
    dc.write_image("truth.png", small)
    truth = Source("truth.png", dc.Picture(small)) if has_truth else None
    run(
        compare_code(
            comparison_of(dc.Picture(noisy), (), truth, already_noisy=True, compare__filters=["median"])
        )
    )
    result, printed = dc.denoise(noisy, "median"), capsys.readouterr().out
    expected = f"{dc.psnr(small, result):.3f}" if has_truth else dc.count_extremes(result)
    assert f"Median {expected}" in " ".join(printed.split())


@pytest.mark.parametrize("dtype", [np.int16, np.float32])
def test_a_reference_and_an_outside_result_share_the_noisy_files_scale(
    visit, small, tmp_path, monkeypatch, capsys, dtype
):
    clean = small.astype(dtype) * 8 - 500
    noisy = (clean + np.random.default_rng(0).normal(0, 90, clean.shape)).astype(dtype)
    theirs = ndimage.median_filter(noisy, 3)
    files = {"mine.png": tiff(noisy), "truth.tif": tiff(clean)}
    pictures = [dc.read_image(data, as_stored=True) for data in files.values()]
    app = visit("Compare", QUICK | {"already_noisy": "true", "compare.filters": "median"}, *pictures)
    box = next(each for each in app.file_uploader if "other tool" in each.label)
    assert not box.set_value([("theirs.tif", tiff(theirs), "image/tiff")]).run().exception
    error = np.sqrt(np.mean((theirs - clean.astype(float)) ** 2))
    expected = f"{20 * np.log10(np.ptp(np.float64([noisy, clean])) / error):.2f}"
    assert [table_on(app).loc[row].iloc[1] for row in ("Median 3×3", "Outside: theirs.tif")] == [expected] * 2
    monkeypatch.chdir(tmp_path)
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    truth = Source("truth.tif", pictures[1])
    run(compare_code(comparison_of(pictures[0], (), truth, already_noisy=True, compare__filters=["median"])))
    assert float(capsys.readouterr().out.split()[-1]) == pytest.approx(float(expected), abs=0.006)


def test_the_grid_and_its_zip_take_the_chosen_noises_and_filters_with_their_settings(small):
    values = small.astype(np.int16) * 4 - 500
    picture = dc.read_image(tiff(values))
    comparison = comparison_of(
        picture,
        compare__noises=["salt", "speckle"],
        noise__salt__density=0.4,
        compare__filters=["median", "median:size=7"],
    )
    files = dict(files_of(comparison, comparison.over_noises.work().result()))
    scores = pd.read_csv(io.BytesIO(files.pop("scores.csv"))).set_index("file")
    assert {"clean.tif", *scores.index} == set(files) and len(files) == 7
    np.testing.assert_array_equal(tifffile.imread(io.BytesIO(files["clean.tif"])), values, strict=True)
    result = dc.denoise(dc.add_noise(picture.pixels, "salt", density=0.4), "median", size=7)
    row = scores.loc["salt/median_size=7.tif"]
    assert files[row.name] == dc.encode_image(picture.with_pixels(result), "TIFF")
    assert row["psnr"] == pytest.approx(dc.psnr(picture.pixels, result))
    assert json.loads(row["params_used"])["size"] == 7 and json.loads(row["noise_params"])["density"] == 0.4


def heat_map_of(scores, gains):
    return heat_map(HeatTable("", scores, gains, "psnr", "", "")).svg()


def test_a_heat_map_shows_a_gain_in_blue_and_a_loss_in_red():
    scores = pd.DataFrame({"salt": [20.0, 30.0, 10.0]}, ["Unfiltered", "Better", "Worse"])
    gains = scores - 20
    cells = re.findall(r"background:#(\w{6})", heat_table(scores, gains, "psnr", ""))
    assert re.findall(r'fill="#(\w{6})" stroke="#ffffff"', heat_map_of(scores, gains)) == cells
    red, _, blue = np.array([list(bytes.fromhex(cell)) for cell in cells]).T
    same, better, worse = blue - red
    assert abs(same) < 10 and better > 50 and worse < -50


def test_infinity_is_drawn_and_labelled():
    rows = dc.sweep({"flat": np.full((20, 20), 90, np.uint8)}, "salt", [0, 0.1], ["median"])
    chart = charts.against_level(rows, "psnr", "Density", {"Unfiltered": "grey", "Median": "blue"}, 300)
    assert chart_svg(chart).count(">∞ (identical)<") == np.isinf(rows["psnr"]).sum() >= 2
    assert dc.read_image(converted(chart_svg(chart), "png")).pixels.shape[1] > 1000
    scores, gains = tables.gains(rows[rows["level"] == 0], "noise", "psnr")
    assert heat_map_of(scores, gains).count(">∞<") == 2
    assert heat_table(scores, gains, "psnr", "").count(">∞<") == 2


def test_names_stay_text_in_tables_csv_and_zip():
    names = ["=1+1.png", "+x", "@x", "-x", "\t=x", 'a,"b"\n.png', "照片.png"]
    data = dc.to_csv(pd.DataFrame({"image": names, "gain": -1.5}))
    rows = list(csv.reader(io.StringIO(data.decode("utf-8-sig"))))
    assert data.startswith(b"\xef\xbb\xbf")  # Excel needs the byte-order mark
    assert rows[1:] == [[name if index > 4 else f"'{name}", "-1.5"] for index, name in enumerate(names)]
    for name in ("../x", "/etc/x", "C:\\x", "..", "<b>x</b>"):
        (entry,) = zipfile.ZipFile(io.BytesIO(zip_files(name, [("salt/median.png", b"")]))).namelist()
        folder, *rest = entry.split("/")
        assert rest == ["salt", "median.png"] and folder and not re.search(r"\.\.|[\\:<>]", folder)
    scores = pd.DataFrame([[1.0]], ["<b>a"], ["<i>b"])
    assert not re.search("<[bi]>", heat_table(scores, scores, "psnr", "<b>"))
