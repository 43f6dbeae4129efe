"""Compare's sheets of pictures, their labels, and the standard labs that are made of them."""

import re

import numpy as np
import pytest
from scipy import ndimage

import denoise_core as dc
from denoise_core import support
from denoise_core.support import Method
from denoise_ui.blocks import Pictures, Text
from denoise_ui.compare.comparison import Comparison
from denoise_ui.compare.gallery import pictures
from denoise_ui.compare.lab import lab_section
from denoise_ui.compare.noises import noises_against_filters
from denoise_ui.experiment.labs import LABS
from denoise_ui.experiment.settings import from_query
from denoise_ui.export.figures import Seen, svg_of

from screens import add_to_report
from shown import blocks_of, items_of, pictures_in, psnr, scene_of, svg_in, texts_in, words_in

CLEAN = dc.sample("camera")[110:174, 220:300]
SETTINGS = {
    "compare.filters": ["median", "minimum"],
    "compare.noises": ["salt", "gaussian"],
    "compare.gaussian.levels": [10, 40],
    "compare.salt.levels": [0.3],
    "vary": "size",
    "vary.values": [5, 7],
}
FILTERS = {"Median": ndimage.median_filter, "Minimum": ndimage.minimum_filter}
AXES = ("filters", "noises", "levels", "values")


def comparison_of(settings):
    return Comparison(scene_of(CLEAN, SETTINGS | settings))


def sheet_of(**settings):
    own = {f"compare.{key}": value for key, value in settings.items()}
    return blocks_of(pictures(comparison_of(own), {}), Pictures)[0]


def as_labelled(words):
    """The picture that a reader expects from a row's title and a picture's title."""
    if sigma := re.search(r"σ (\d+)", words):
        noisy = dc.noises.gaussian(CLEAN, int(sigma[1]))
    elif density := re.search(r"density (\d+)%", words):
        noisy = dc.noises.salt(CLEAN, int(density[1]) / 100)
    else:
        noisy = dc.noises.gaussian(CLEAN)
    named = re.search(r"(Median|Minimum) (\d)×", words)
    return CLEAN if "Clean" in words else FILTERS[named[1]](noisy, int(named[2])) if named else noisy


@pytest.mark.parametrize("columns", AXES)
@pytest.mark.parametrize("rows", ["one", *AXES])
def test_each_picture_of_a_sheet_is_what_its_titles_say(rows, columns):
    sheet = sheet_of(rows=rows, columns=columns)
    for pane in sheet.panes:
        np.testing.assert_array_equal(pane.shown, expected := as_labelled(f"{pane.row} {pane.title}"))
        assert pane.title == "Clean" or pane.caption.startswith(f"{psnr(CLEAN, expected):.2f} dB")
    results = {
        each.shown.tobytes() for each in sheet.panes if "×" in each.row + each.title.replace("Noisy", "")
    }
    inputs = {each.shown.tobytes() for each in sheet.panes if each.title in ("Clean", "Noisy")}
    count = 3 if {rows, columns} == {"noises", "levels"} else 2 if rows in ("one", columns) else 4
    assert len(results - inputs) == count and sheet.panes[0].title == "Clean"
    np.testing.assert_array_equal(
        pictures_in(svg_of(sheet, Seen()), 80), [each.shown for each in sheet.panes]
    )


def test_a_value_that_the_filter_cannot_take_is_named():
    section = pictures(comparison_of({"compare.columns": "values", "vary.values": [4]}), {})
    (error,) = blocks_of(section, Text)
    assert error.style == "error" and "Window size must be" in error.text


def test_a_filter_without_the_varied_parameter_is_named():
    section = pictures(comparison_of({"compare.rows": "values", "compare.filters": ["median", "nlm"]}), {})
    assert "no such parameter: Non-local means." in blocks_of(section, Text)[0].text


def test_a_figure_of_maps_keeps_their_scale():
    sheet = sheet_of(show="error")
    svg, scale = svg_of(sheet, Seen()), sheet.panes[-1].scale
    assert re.findall('stop-color="(.*?)"', svg) == scale.colours * 2 and scale.labels[-1] in texts_in(svg)
    assert "Error of each result" in words_in(svg)
    np.testing.assert_array_equal(pictures_in(svg, 80)[-1], sheet.panes[-1].as_rgb())


def test_a_chosen_cell_shows_its_picture():
    comparison = comparison_of({"compare.cell.filter": "Minimum 3×3", "compare.cell.column": "Salt"})
    (cell,) = blocks_of(noises_against_filters(comparison), Pictures)
    noisy = dc.noises.salt(CLEAN)
    expected = [CLEAN, noisy, ndimage.minimum_filter(noisy, 3)]
    np.testing.assert_array_equal([each.shown for each in cell.panes], expected)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("bilateral:size=5,sigma_space=10", "Bilateral 5×5, σs 10"),
        ("median:size=3x5", "Median 3×5"),
        ("adaptive_median:threshold=10", "Adaptive median, threshold 10"),
        ("kernel", "Kernel 1-2-1"),
    ],
)
def test_a_filter_in_words(text, words):
    assert Method.parse(text).in_words() == words


def test_long_chains_that_differ_only_at_their_end_keep_their_whole_names():
    start = "alpha_trimmed_mean:size=5 then contraharmonic_mean:q=-2 then arithmetic_mean"
    comparison = comparison_of({"compare.filters": [f"{start} then median", f"{start} then median:size=5"]})
    labels = support.names_for_readers(comparison.candidates, False)[1:]
    assert [each[-10:] for each in labels] == ["Median 3×3", "Median 5×5"]
    for section in (pictures(comparison, {}), noises_against_filters(comparison)):
        words = words_in(svg_in(items_of(section)[0].block)).replace(" ", "")
        assert all(each.replace(" ", "") in words for each in labels)


def lab_items(number, **settings):
    experiment, notices = from_query({"lab": str(number)})
    assert not notices
    comparison = Comparison(scene_of(CLEAN, experiment.changed | settings))
    return items_of(lab_section(LABS[number - 1], comparison, {}))


def figures_of(items):
    return [pictures_in(svg_in(each.block), 80) for each in items if each.kind == "Figure"]


def test_the_first_lab_counts_black_and_white_from_a_colour_picture(visit, face):
    items = add_to_report(visit("Compare", {"lab": "1"}, face), "add-lab")["add"]
    clean, noisy, result = shown = pictures_in(svg_in(items[2]["block"]), 192)
    assert clean.ndim == 2 and np.sum(np.isin(noisy, (0, 255)) & (noisy != clean)) <= round(0.2 * clean.size)
    np.testing.assert_array_equal(noisy, dc.noises.salt_pepper(clean, 0.2, sampling="exact"))
    np.testing.assert_array_equal(result, dc.filters.adaptive_median(noisy, max_window=7))
    counts = [[f"{np.sum(each == value):,}" for value in (0, 255)] for each in shown]
    assert [row[3:5] for row in items[3]["block"]["rows"]] == counts


def test_the_second_and_third_labs_give_their_two_rows():
    two = [dc.noises.salt_pepper(CLEAN, density) for density in (0.02, 0.2)]
    rows = [[x, dc.filters.adaptive_median(x, threshold=10), dc.filters.conservative(x, 3)] for x in two]
    np.testing.assert_array_equal(figures_of(lab_items(2))[1], np.concatenate(rows))
    two = [dc.noises.gaussian(CLEAN, round(255 * 0.001**0.5, 5)), two[0]]
    rows = [
        [x, *(dc.denoise(x, name, size=5) for name in ("arithmetic_mean", "median", "bilateral"))]
        for x in two
    ]
    np.testing.assert_array_equal(figures_of(lab_items(3))[1], np.concatenate(rows))


def test_the_fourth_lab_gives_a_heat_map_and_a_sheet_for_each_of_seven_different_noises():
    items = lab_items(4)
    _, *sheets = figures_of(items)
    assert [len(each) for each in sheets] == [14] * 7 and len({each[1].tobytes() for each in sheets}) == 7
    cells = [each for each in texts_in(svg_in(items[2].block)) if re.fullmatch(r"[\d.]+", each)]
    assert cells == [f"{psnr(CLEAN, sheet[at]):.2f}" for at in range(1, 14) for sheet in sheets]


def test_the_fifth_lab_ends_with_the_weights_at_one_pixel():
    items = lab_items(5, row=30, col=40)
    noisy = dc.noises.gaussian(CLEAN)
    result = dc.filters.nlm(noisy, patch=7, search=21)
    np.testing.assert_array_equal(figures_of(items)[1][-1], result)
    words = words_in(svg_in(items[-1].block))
    assert re.search(rf"noisy {noisy[30, 40]} → \w+ {result[30, 40]}", words) and "Weights" in words


def test_a_labs_task_is_left_out_once_it_is_no_longer_true():
    assert lab_items(1)[1].caption == LABS[0].task
    assert "Paragraph" not in [each.kind for each in lab_items(1, **{"noise.salt_pepper.density": 0.3})]
