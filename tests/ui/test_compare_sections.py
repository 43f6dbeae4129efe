"""The values in Compare's charts and tables, against independent calculations, on the screen and in files."""

import io
import json
import re
from html import unescape

import numpy as np
import pandas as pd
import pyarrow
import pytest
from scipy import ndimage

import denoise_core as dc
from denoise_ui.blocks import Chart, Download, Group, HeatTable, Legend, Pictures, Table, Work
from denoise_ui.compare.collection import member_of
from denoise_ui.compare.comparison import Comparison
from denoise_ui.compare.gallery import pictures
from denoise_ui.compare.levels import level_charts
from denoise_ui.compare.noises import noises_against_filters
from denoise_ui.compare.ranking import ranked
from denoise_ui.experiment.scene import Source
from denoise_ui.experiment.settings import Experiment
from denoise_ui.export.charts import chart_svg
from denoise_ui.export.heat_map import heat_map

from shown import blocks_of, items_of, marks, scene_of, scores, svg_in, texts_in

PICTURES = {"mine.png": dc.sample("camera")[110:174, 220:300], "text.png": dc.sample("text")[40:90, 100:170]}
FILTERS = {
    "Unfiltered": lambda noisy: noisy,
    "Median 3×3": lambda noisy: ndimage.median_filter(noisy, 3),
    "Median 5×5": lambda noisy: ndimage.median_filter(noisy, 5),
    "Minimum 3×3": lambda noisy: ndimage.minimum_filter(noisy, 3),
}
IN_FILES = dict(zip(("Unfiltered", "Median", "Median (size=5)", "Minimum"), FILTERS, strict=True))
COLOURS = dict(zip(FILTERS, ("grey", "red", "green", "blue"), strict=True))
TITLES = {
    "psnr": "PSNR (dB)",
    "ssim": "SSIM",
    "remaining": "Remaining extremes",
    "unrepaired": "Still far off",
}
LEVELS, SEEDS = (0.1, 0.3, 0.5), (7, 8)
SETTINGS = {
    "noise": "salt_pepper",
    "noise.salt_pepper.density": 0.25,
    "seed": 7,
    "compare.filters": ["median", "median:size=5", "minimum"],
    "compare.salt_pepper.from": 0.1,
    "compare.salt_pepper.to": 0.5,
    "compare.steps": 3,
    "compare.noises": ["salt", "gaussian"],
    "noise.gaussian.sigma": 40,
}


def comparison_of(count=1, **more):
    others = [member_of(Source("text.png", dc.Picture(PICTURES["text.png"])))]
    return Comparison(scene_of(PICTURES["mine.png"], SETTINGS | more), others[: count - 1])


def expected(label, metric, picture="mine.png", level=0.25, seed=7, noise="salt_pepper"):
    clean = PICTURES[picture]
    noisy = dc.add_noise(clean, noise, seed, **{dc.NOISES[noise].level.name: level})
    return scores(clean, noisy, FILTERS[label](noisy))[metric]


def spread(label, metric, level, count):
    """The values whose mean is a point of the curve: one for each seed, or else for each picture."""
    values = np.array([[expected(label, metric, name, level, seed) for seed in SEEDS] for name in PICTURES])
    return values[0] if count == 1 else values.mean(axis=1)


@pytest.mark.parametrize(
    ("count", "third"), [(1, "remaining"), (2, "unrepaired")], ids=["over seeds", "over pictures"]
)
def test_each_curve_and_its_band(count, third):
    charts = blocks_of(level_charts(comparison_of(count, **{"compare.count": third}), COLOURS), Chart)
    assert [each.name for each in charts] == ["psnr", "ssim", third]
    for chart in charts:
        values = {(label, at): spread(label, chart.name, at, count) for label in FILTERS for at in LEVELS}
        plot = chart.plot()
        (line,), (points,), (band,) = (marks(plot, kind) for kind in ("line", "point", "area"))
        assert line.attrs["y"] == TITLES[chart.name]
        for drawn, summary in (
            (line.y, np.mean),
            (points.y, np.mean),
            (band.y, np.min),
            (band.y2, np.max),
        ):
            found = dict(zip(zip(line.color, line.x, strict=True), drawn, strict=True))
            assert found == pytest.approx({key: summary(each) for key, each in values.items()}, abs=1e-4)


def test_each_line_is_labelled_at_its_end_and_in_its_order():
    for chart in blocks_of(level_charts(comparison_of(), COLOURS), Chart):
        ((labels,), (leaders,)) = (marks(chart.plot(), kind, of_labels=True) for kind in ("text", "rule"))
        ends = {label: spread(label, chart.name, LEVELS[-1], 1).mean() for label in FILTERS}
        assert dict(zip(leaders.stroke, leaders.y, strict=True)) == pytest.approx(ends, abs=1e-4)
        assert labels.sort_values("y").text.tolist() == sorted(ends, key=ends.get)


def test_the_labels_of_lines_that_end_together_do_not_overlap():
    plot = blocks_of(level_charts(comparison_of(**{"compare.salt_pepper.to": 1}), COLOURS), Chart)[0].plot()
    heights = [float(re.search(rf',([\d.]+)\)"[^>]*>{label}<', chart_svg(plot))[1]) for label in FILTERS]
    assert np.diff(sorted(heights)).min() >= 13


def test_a_points_tooltip_gives_its_mean_and_its_range():
    chart = blocks_of(level_charts(comparison_of(), COLOURS), Chart)[0].plot().to_dict()
    tooltip = {each["title"]: each["field"] for each in chart["layer"][2]["encoding"]["tooltip"]}
    for row in chart["datasets"][chart["layer"][2]["data"]["name"]]:
        values = spread(row[tooltip["Filter"]], "psnr", row["level"], 1)
        assert row[tooltip["PSNR (dB)"]] == f"{values.mean():.2f}"
        assert row[tooltip["Over seeds"]] == f"{values.min():.2f} to {values.max():.2f}"


def test_an_infinite_psnr_is_drawn_above_all_others():
    comparison = comparison_of(**{"compare.salt_pepper.from": 0})
    plot = blocks_of(level_charts(comparison, COLOURS), Chart)[0].plot()
    (line,), (label,) = marks(plot, "line"), marks(plot, "text")
    is_identical = (line.color == "Unfiltered") & (line.x == 0)
    assert line.y[is_identical].item() == label.y.item() > line.y[~is_identical].max()


def test_the_charts_legend_file_and_parameters():
    found = list(level_charts(comparison_of(), COLOURS))
    assert blocks_of(found, Legend) == [Legend(COLOURS)]
    files = {each.name: each for each in blocks_of(found, Download)}
    saved = pd.read_csv(io.BytesIO(files["scores.csv"].make()))
    assert len(saved) == 4 * 3 * 2
    for row in saved.itertuples():
        for metric in TITLES:
            assert getattr(row, metric) == pytest.approx(
                expected(IN_FILES[row.label], metric, level=row.level, seed=row.seed), abs=1e-4
            )
    assert b">SSIM<" in files["ssim.svg"].make()
    (item,) = items_of(found)
    assert [dict(item.settings)[label] for label in list(FILTERS)[1:]] == [
        f"size={size}, border=symmetric" for size in (3, 5, 3)
    ]


def test_a_draft_holds_only_the_levels_that_every_filter_has_had():
    group = next(each for each in level_charts(comparison_of(seed=1234), COLOURS) if isinstance(each, Group))
    (work,) = (each for each in group.blocks if isinstance(each, Work))
    drafts = []
    work.result(lambda _: drafts.append(work.so_far()))
    assert drafts[0] is None
    assert {len(each) for each in drafts if each is not None} == {4, 8, 12, 16, 20, 24}


def test_the_screen_draws_those_curves(visit):
    app = visit("Compare", Experiment(SETTINGS).to_query(), PICTURES["mine.png"], tab="Scores")
    for chart, metric in zip(app.get("vega_lite_chart"), list(TITLES)[:3], strict=True):
        axis = json.loads(chart.proto.spec)["layer"][1]["encoding"]["y"]
        data = pyarrow.ipc.open_stream(chart.proto.datasets[0].data.data).read_pandas()
        means = [spread(row.label, metric, row.level, 1).mean() for row in data.itertuples()]
        assert axis["title"] == TITLES[metric] and len(means) == 12
        assert data[axis["field"]].tolist() == pytest.approx(means, abs=1e-4)


def test_a_report_draws_those_curves():
    (item,) = items_of(level_charts(comparison_of(), COLOURS))
    svg = unescape(svg_in(item.block))
    for metric in list(TITLES)[:3]:
        title = re.escape(TITLES[metric])
        points = re.findall(
            rf'aria-label="[^"]*?: ([\d.]+); {title}: ([\d.,]+); label: ([^;"]*)[^>]*"point"', svg
        )
        found = {(label, float(level)): float(value.replace(",", "")) for level, value, label in points}
        means = {(label, at): spread(label, metric, at, 1).mean() for label in FILTERS for at in LEVELS}
        assert found == pytest.approx(means, abs=1e-3 if metric in ("psnr", "ssim") else 0.5)


def test_the_ranking_of_one_picture():
    table, _ = blocks_of(ranked(comparison_of()), Table)
    order = sorted(FILTERS, key=lambda label: -expected(label, "psnr"))
    assert table.texts["Filter"].tolist() == order and table.texts["Rank"].tolist() == list("1234")
    formats = {"psnr": ".2f", "ssim": ".3f"}
    for metric, title in (TITLES | {"black": "Black", "white": "White"}).items():
        values = [expected(label, metric) for label in order]
        assert table.data[metric].tolist() == pytest.approx(values, abs=1e-4)
        assert table.texts[title].tolist() == [format(each, formats.get(metric, ",")) for each in values]


def test_the_ranking_and_the_tables_of_several_pictures():
    found = list(ranked(comparison_of(2)))
    (table, _), by_picture = blocks_of(found, Table), blocks_of(found, HeatTable)
    for heat, metric, digits in zip(by_picture, ("psnr", "ssim"), (2, 3), strict=True):
        values = pd.DataFrame(
            {name: {label: expected(label, metric, name) for label in FILTERS} for name in PICTURES}
        )
        pd.testing.assert_frame_equal(heat.scores, values, check_names=False, atol=1e-4)
        pd.testing.assert_frame_equal(heat.gains, values - values.iloc[0], check_names=False, atol=1e-4)
        texts = {
            label: f"{row.mean():.{digits}f} ±{row.std():.{digits}f}" for label, row in values.iterrows()
        }
        assert dict(table.texts[["Filter", TITLES[metric]]].to_numpy()) == texts
        cells = [cell for row in items_of([heat])[0].block["rows"] for cell in row[1:]]
        assert cells == [f"{each:.{digits}f}" for each in values.T.to_numpy().ravel()]
    winners = [max(FILTERS, key=lambda label: expected(label, "psnr", name)) for name in PICTURES]
    assert table.texts["Best on"].tolist() == [
        f"{winners.count(label)} of 2" for label in table.texts["Filter"]
    ]


def test_the_heat_map_of_noises_on_the_screen_and_as_a_file(visit):
    found = list(noises_against_filters(comparison_of()))
    (heat,), (used,) = blocks_of(found, HeatTable), blocks_of(found, Table)
    levels = {"Salt": ("salt", 0.1), "Gaussian": ("gaussian", 40)}
    values = pd.DataFrame(
        {
            title: {label: expected(label, "psnr", level=level, noise=noise) for label in FILTERS}
            for title, (noise, level) in levels.items()
        }
    )
    pd.testing.assert_frame_equal(heat.scores, values, check_names=False)
    pd.testing.assert_frame_equal(heat.gains, values - values.iloc[0], check_names=False)
    assert dict(used.texts.to_numpy())["Gaussian"] == "σ 40, mean 0"

    texts = [f"{each:.2f}" for each in values.to_numpy().ravel()]
    rows = [text for at, label in enumerate(FILTERS) for text in (label, *texts[2 * at : 2 * at + 2])]
    assert texts_in(heat_map(heat).svg())[:14] == [*levels, *rows]

    app = visit("Compare", Experiment(SETTINGS).to_query(), PICTURES["mine.png"], tab="Noises")
    html = next(each.proto.body for each in app.main.get("html") if 'class="heat' in each.proto.body)
    assert re.findall(r">([\d.]+)</button>", html) == texts


def test_the_gallery_gives_each_picture_its_own_scores():
    (gallery,) = blocks_of(pictures(comparison_of(), COLOURS), Pictures)
    noisy = dc.noises.salt_pepper(PICTURES["mine.png"], 0.25, seed=7)
    np.testing.assert_array_equal(gallery.panes[0].shown, PICTURES["mine.png"])
    for pane, label in zip(gallery.panes[1:], FILTERS, strict=True):
        np.testing.assert_array_equal(pane.shown, FILTERS[label](noisy))
        assert pane.caption == f"{expected(label, 'psnr'):.2f} dB · SSIM {expected(label, 'ssim'):.3f}"
    assert [(each.title, each.colour) for each in gallery.panes[2:]] == list(COLOURS.items())[1:]


def test_the_table_without_a_truth():
    noisy = dc.noises.mixed(PICTURES["mine.png"])
    comparison = Comparison(scene_of(noisy, SETTINGS | {"already_noisy": True}))
    (table,) = blocks_of(pictures(comparison, COLOURS), Table)
    for row, (label, filter) in zip(table.data.itertuples(), FILTERS.items(), strict=True):
        result = filter(noisy)
        assert (IN_FILES[row.label], row.black, row.white) == (
            label,
            np.sum(result == 0),
            np.sum(result == 255),
        )
        assert row.removed == pytest.approx(np.sqrt(np.mean((result - noisy.astype(float)) ** 2)))
        assert row.grain == dc.estimate_sigma(result)
