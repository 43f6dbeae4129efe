"""The values in the charts and tables of Noise, Filters and NLM, against independent calculations."""

import io

import numpy as np
import pandas as pd
import pytest
from scipy import ndimage, stats

import denoise_core as dc
from denoise_core.support import Method
from denoise_ui import blocks
from denoise_ui.blocks import Button, Chart, Heading, Pictures, Table, Text
from denoise_ui.components import screen
from denoise_ui.experiment import compute, varying
from denoise_ui.experiment.scene import Source
from denoise_ui.experiment.settings import Experiment
from denoise_ui.filters.verdict import verdict_on
from denoise_ui.nlm import sections as nlm
from denoise_ui.noise import identify
from denoise_ui.noise import sections as noise
from denoise_ui.sections.counts import counts
from denoise_ui.sections.inspector import along_the_row
from denoise_ui.sections.result import result_pictures
from denoise_ui.sections.varying import search, varied

from screens import open_tab
from shown import blocks_of, marks, psnr, scene_of, scores, ssim

CLEAN = dc.sample("camera")[110:174, 220:300].copy()
CLEAN[5:9, 5:12], CLEAN[50:52, 60:63] = 0, 255  # so that not every extreme is a speck
SPECKS = {"noise": "salt_pepper", "noise.salt_pepper.density": 0.4, "noise.salt_pepper.salt_fraction": 0.7}
SPECKLED = dc.noises.salt_pepper(CLEAN, 0.4, salt_fraction=0.7)
GRAINY = dc.noises.gaussian(CLEAN)


def run_of(scene, text):
    return compute.run_filter(scene.noisy, Method.parse(text))


def caption(result):
    return f"{psnr(CLEAN, result):.2f} dB · SSIM {ssim(CLEAN, result):.3f}"


def test_the_scores_above_a_result():
    scene = scene_of(CLEAN, SPECKS)
    shown = result_pictures("Filters", scene, run_of(scene, "median"), {})
    before, after = (scores(CLEAN, SPECKLED, each) for each in (SPECKLED, ndimage.median_filter(SPECKLED, 3)))
    assert after["remaining"] != after["unrepaired"]
    assert {each.label: each.text for each in shown.scores[:-1]} == {
        "PSNR": f"{after['psnr']:.2f} dB ({after['psnr'] - before['psnr']:+.2f})",
        "SSIM": f"{after['ssim']:.3f} ({after['ssim'] - before['ssim']:+.3f})",
        "Remaining extremes": f"{after['remaining']:,}",
        "Still far off": f"{after['unrepaired']:,}",
    }


def test_each_filter_beside_the_result_has_its_own_picture_and_scores():
    scene = scene_of(CLEAN)
    others = {text: run_of(scene, text) for text in ("minimum", "maximum")}
    shown = {
        each.name: each for each in result_pictures("Filters", scene, run_of(scene, "median"), others).panes
    }
    filters = (ndimage.median_filter, ndimage.minimum_filter, ndimage.maximum_filter)
    for name, filter in zip(("result", "beside-1", "beside-2"), filters, strict=True):
        np.testing.assert_array_equal(shown[name].shown, filter(GRAINY, 3))
        assert shown[name].caption == caption(filter(GRAINY, 3))


def test_the_counts_of_every_picture_in_a_chain():
    scene, first = scene_of(CLEAN, SPECKS), ndimage.median_filter(SPECKLED, 3)
    step = run_of(scene, "median")
    run = compute.chained([step, compute.run_filter(step.image, Method.of("maximum"))])
    (table,) = blocks_of(counts(scene, run), Table)
    pictures = {
        "Clean": CLEAN,
        "Noisy": SPECKLED,
        "Step 1": first,
        "Result": ndimage.maximum_filter(first, 3),
    }
    expected = [[name, *list(scores(CLEAN, SPECKLED, each).values())[2:]] for name, each in pictures.items()]
    assert table.data.to_numpy().tolist() == [*expected[:-1], ["Restored", *expected[-1][1:]]]  # as released
    assert table.texts.to_numpy().tolist() == [[name, *(f"{n:,}" for n in row)] for name, *row in expected]
    assert list(table.texts) == ["Picture", "Black", "White", "Remaining extremes", "Still far off"]


def test_what_a_selective_filter_replaced():
    scene = scene_of(CLEAN, SPECKS)
    run = run_of(scene, "adaptive_median:max_window=3")
    hit, changed = SPECKLED != CLEAN, run.image != SPECKLED
    expected = {
        "Impulses caught": np.sum(hit & changed),
        "Impulses missed": np.sum(hit & ~changed),
        "Clean pixels altered": np.sum(~hit & changed),
    }
    assert len(set(expected.values())) == 3
    assert blocks_of(counts(scene, run), Table)[1].data.iloc[0].to_dict() == expected


def test_along_the_row_plots_the_chosen_row_and_channel_of_a_region():
    large = np.tile(dc.sample("chelsea"), (3, 2, 1))
    settings = {"region": 128, "top": 40, "left": 300, "row": 77, "col": 320, "channel": "blue"}
    scene = scene_of(large, settings)
    heading, chart = along_the_row(scene, run_of(scene, "median"))
    clean = large[40:168, 300:428]
    noisy = dc.noises.gaussian(clean)[..., 2]
    expected = {"Clean": clean[..., 2], "Noisy": noisy, "Result": ndimage.median_filter(noisy, 3)}
    (lines,), (rule,) = marks(chart.plot(), "line"), marks(chart.plot(), "rule")
    assert heading == Heading("Along row 77") and rule.x.tolist() == [320]
    for name, plane in expected.items():
        line = lines[lines.color == name]
        assert line.x.tolist() == chart.data["Column"].tolist() == list(range(300, 381))
        assert (
            line.y.tolist()
            == chart.data[name.replace("Result", "Restored")].tolist()
            == plane[37, :81].tolist()
        )


@pytest.mark.parametrize("clean", [CLEAN, dc.sample("chelsea")[:40, :50]], ids=["grey", "colour"])
def test_the_histograms(clean):
    (chart,) = blocks_of(noise.histograms(scene_of(clean)), Chart)
    (areas,) = marks(chart.plot(), "area")
    for name, picture in (("Clean", clean), ("Noisy", dc.noises.gaussian(clean))):
        expected, area = [np.sum(picture == value) for value in range(256)], areas[areas.color == name]
        assert (
            area.x.tolist() == list(range(256)) and area.y.tolist() == chart.data[name].tolist() == expected
        )


def test_the_files_under_a_chart_and_a_table_hold_their_values(visit, monkeypatch):
    files = {}
    monkeypatch.setattr(screen, "download", lambda label, name, make, *_, **__: files.update({name: make}))
    open_tab(visit("Noise", upload=CLEAN, tab="Histograms"), "Counts")
    histograms, counted = (
        pd.read_csv(io.BytesIO(files[each]())) for each in ("histograms.csv", "black-and-white.csv")
    )
    assert histograms["value"].tolist() == list(range(256))
    assert histograms["Noisy"].tolist() == np.bincount(GRAINY.ravel(), minlength=256).tolist()
    assert counted["black"].tolist() == [np.sum(CLEAN == 0), np.sum(GRAINY == 0)]


def test_the_scores_above_a_noise_and_under_each_of_all_noises():
    scene = scene_of(CLEAN, {"seed": 4, "noise.speckle.sigma": 70})
    noisy = dc.noises.gaussian(CLEAN, seed=4)
    assert {each.label: each.value for each in noise.noise_pictures(scene).scores} == {
        "PSNR": f"{psnr(CLEAN, noisy):.2f} dB",
        "SSIM": f"{ssim(CLEAN, noisy):.3f}",
        "Variance": "0.00961",
    }
    (gallery,) = blocks_of(noise.all_noises(scene), Pictures)
    assert [each.name for each in gallery.panes] == ["clean", *dc.NOISES]
    for pane in gallery.panes[1:]:
        noisy = dc.add_noise(CLEAN, pane.name, 4, **{"sigma": 70} if pane.name == "speckle" else {})
        np.testing.assert_array_equal(pane.shown, noisy)
        assert pane.caption.endswith(f" · {psnr(CLEAN, noisy):.2f} dB")


def test_the_fitted_histogram_and_its_models():
    area = {"area.top": 10, "area.left": 20, "area.height": 80, "area.width": 90}
    scene = scene_of(np.full((100, 120), 128, np.uint8), area | {"noise.gaussian.sigma": 12})
    values = scene.noisy[10:90, 20:110].ravel()
    (chart,), (table,) = (blocks_of(identify.identification(scene), kind) for kind in (Chart, Table))
    (bars,), (lines,) = marks(chart.plot(), "rect"), marks(chart.plot(), "line")
    edges = np.array([*bars.x, bars.x2.iloc[-1]])
    assert bars.y.tolist() == np.histogram(values, edges)[0].tolist() and bars.y.sum() == values.size
    bell = values.size * np.diff(stats.norm.cdf(edges, values.mean(), values.std()))
    np.testing.assert_allclose(lines[lines.color == "Gaussian"].y, bell, atol=0.02 * bell.max())
    np.testing.assert_allclose(lines[lines.color == "Gaussian"].x, (edges[1:] + edges[:-1]) / 2)

    names, parameters, excess = (table.data[column].tolist() for column in table.data)
    assert (names[0], excess[0]) == ("Gaussian", 0) and excess == sorted(excess)
    assert float(parameters[0].partition("sigma=")[2].split(",")[0]) == pytest.approx(values.std(), abs=0.1)

    def bic(name):
        """From the curve that is drawn. A thousandth of the values may lie anywhere."""
        shares = 0.999 * lines[lines.color == name].y.to_numpy() / values.size + 0.001 / len(bars)
        free = 3 if name.startswith("Erlang") else 2
        return -2 * np.sum(bars.y.to_numpy() * np.log(shares)) + free * np.log(values.size)

    assert len(names) == 5
    assert excess == pytest.approx([bic(name) - bic("Gaussian") for name in names], abs=0.51)


def assert_curve(chart, expected, title):
    """The line, the points, the ring and its note, and the file."""
    (line,), (points, ring), (note, _) = (marks(chart.plot(), kind) for kind in ("line", "point", "text"))
    for table in (line[["x", "y"]], points[["x", "y"]], chart.data):
        assert dict(table.to_numpy().tolist()) == pytest.approx(expected, abs=1e-4)
    best = max(expected, key=expected.get)
    assert ring.x.tolist() == [best] and note.text.tolist() == [f"best: {best:g}"]
    assert line.attrs["y"] == title


def varied_blocks(scene, run):
    return list(blocks.flattened(varied(scene, run, *varying.chosen(scene.experiment, [run.asked]))))


def test_nlm_varies_h_around_its_estimate():
    scene = scene_of(CLEAN)
    charts = blocks_of(varied_blocks(scene, run_of(scene, "nlm:h=13.7,search=7")), Chart)
    values = charts[0].data["h"].tolist()
    assert len(values) == 6 and {13.7, dc.resolve_params(GRAINY, "nlm")["h"]} < set(values)
    results = {h: dc.filters.nlm(GRAINY, h=h, search=7) for h in values}
    for chart, score, title in zip(charts, (psnr, ssim), ("PSNR (dB)", "SSIM"), strict=True):
        assert_curve(chart, {h: score(CLEAN, each) for h, each in results.items()}, title)
        assert marks(chart.plot(), "rule")[0].x.tolist() == [13.7]


def test_typed_values_give_their_pictures_scores_and_the_best():
    scene = scene_of(CLEAN, SPECKS | {"filter": "median", "vary": "size", "vary.values": [3, 7, 11]})
    found = varied_blocks(scene, run_of(scene, "median"))
    results = {size: ndimage.median_filter(SPECKLED, size) for size in (3, 7, 11)}
    (sheet,), (button,) = blocks_of(found, Pictures), blocks_of(found, Button)
    np.testing.assert_array_equal([each.shown for each in sheet.panes], [CLEAN, SPECKLED, *results.values()])
    assert [(each.title, each.caption) for each in sheet.panes[2:]] == [
        (f"Median {size}×{size}", caption(each)) for size, each in results.items()
    ]
    assert button.settings == {"median.size": max(results, key=lambda size: psnr(CLEAN, results[size]))}


@pytest.mark.parametrize(("metric", "score"), [("psnr", psnr), ("ssim", ssim)])
def test_the_search_says_what_it_tried_and_offers_the_best(metric, score):
    scene = scene_of(CLEAN, SPECKS | {"metric": metric, "filter": "median"})
    found = list(blocks.flattened(search(scene, Method.of("median"))))
    (button,), (outcome, tried) = (blocks_of(found, kind) for kind in (Button, Text))
    assert tried.text.endswith("Window size: 3, 5, 7, 9, 11, 15. Not searched: Border.")
    expected = {size: score(CLEAN, ndimage.median_filter(SPECKLED, size)) for size in (3, 5, 7, 9, 11, 15)}
    best, digits = max(expected, key=expected.get), 2 if metric == "psnr" else 3
    assert Experiment(button.settings)["median.size"] == best
    assert (
        f"is {expected[best]:.{digits}f}" in outcome.text and f"from {expected[3]:.{digits}f}" in outcome.text
    )


def test_the_search_tries_the_smallest_window(camera):
    found = dc.tune(camera, dc.noises.salt_pepper(camera), "adaptive_median")
    assert (found.params["min_window"], f"{found.score:.2f}") == (5, "33.14")


@pytest.mark.parametrize("name", ["gaussian", "salt_pepper", "rayleigh", "erlang", "uniform", "salt"])
def test_identifying_starts_on_cameras_sky(camera, name):
    scene = scene_of(camera, {"noise": name})
    top, left, height, width = identify.box_of(scene)
    assert camera[top : top + height, left : left + width].min() > 180
    assert blocks_of(identify.identification(scene), Text)[0].text.startswith(
        f"Best fit: {dc.NOISES[name].label} ("
    )


def test_nlm_beside_the_local_filters():
    (gallery,) = blocks_of(nlm.beside_local_filters(scene_of(CLEAN, {"median.size": 5})), Pictures)
    expected = {
        "Noisy": GRAINY,
        "Arithmetic mean 3×3": np.rint(ndimage.uniform_filter(GRAINY.astype(float), 3)).astype(np.uint8),
        "Median 5×5": ndimage.median_filter(GRAINY, 5),
        "Bilateral 7×7": dc.filters.bilateral(GRAINY),
        "Non-local means": dc.filters.nlm(GRAINY),
    }
    assert {each.title: each.caption for each in gallery.panes[1:]} == {
        k: caption(v) for k, v in expected.items()
    }


def test_where_nlm_fails():
    found = list(blocks.flattened(nlm.failure_on_impulses(scene_of(CLEAN, {"seed": 2}))))
    noisy = dc.noises.salt_pepper(CLEAN, 0.2, seed=2)
    smeared, restored = dc.filters.nlm(noisy), dc.filters.adaptive_median(noisy)
    sentence = (
        f"NLM reaches {psnr(CLEAN, smeared):.2f} dB and the adaptive median {psnr(CLEAN, restored):.2f} dB"
    )
    assert sentence in blocks_of(found, Text)[0].text
    for pane, expected in zip(
        blocks_of(found, Pictures)[0].panes[1:], (noisy, smeared, restored), strict=True
    ):
        np.testing.assert_array_equal(pane.shown, expected)
        assert pane.caption == caption(expected)


def test_the_scores_above_a_students_result():
    scene, right = scene_of(CLEAN), ndimage.median_filter(GRAINY, 3)
    theirs = ndimage.median_filter(GRAINY, 3, mode="constant")
    section = verdict_on(scene, run_of(scene, "median"), Source("theirs.png", dc.Picture(theirs)))
    gaps = np.abs(theirs.astype(int) - right)
    assert {each.label: each.value for each in blocks_of(section, Pictures)[0].scores} == {
        "Pixels that differ": f"{np.count_nonzero(gaps):,}",
        "Largest difference": str(gaps.max()),
    }
