"""Clean, Filters and `apply --auto` give one result."""

import numpy as np
import pytest

import denoise_core as dc
from denoise_cli import main
from denoise_ui.clean import words
from denoise_ui.experiment.settings import Cleaning

from screens import open_tab, pictures_on, press, words_on

PHOTO = dc.add_noise(dc.sample("coffee")[100:228, 150:310], "gaussian", sigma=15)


def cut_out():
    alpha = np.where(np.hypot(*(np.indices(PHOTO.shape[:2]) - 64)) < 56, 255, 0).astype(np.uint8)
    return dc.Picture(PHOTO * (alpha[..., None] > 0), alpha)


def large():
    return dc.Picture(dc.add_noise(np.tile(dc.sample("camera"), (2, 2))[:830, :840], "gaussian", sigma=15))


@pytest.mark.parametrize("make", [cut_out, large, lambda: dc.Picture(PHOTO * np.uint8([0, 1, 0]))])
def test_all_three_agree(visit, tmp_path, monkeypatch, make):
    monkeypatch.chdir(tmp_path)
    dc.write_image("mine.png", make())
    assert main(["apply", "mine.png", "out.png", "--auto"]) == 0
    picture, whole = dc.read_image("mine.png", as_stored=True), dc.read_image("out.png").pixels
    assert dc.psnr(picture.pixels, whole) < 35

    def middle(like):
        top, left = np.subtract(whole.shape[:2], like.shape[:2]) // 2
        return whole[top:, left:][: len(like), : like.shape[1]]

    on_filters = visit("Filters", {"auto": "true", "already_noisy": "true"}, picture)
    for shown in (pictures_on(visit("Clean", upload=picture))["after"], pictures_on(on_filters)["result"]):
        np.testing.assert_array_equal(shown, middle(shown))
    exec(open_tab(on_filters, "Save and share").code[-1].value, program := {})
    np.testing.assert_array_equal(program["result"], shown)


def test_choosing_by_hand_starts_from_the_same_result(visit):
    app = visit("Filters", {"auto": "true", "already_noisy": "true"}, PHOTO * np.uint8([0, 1, 0]))
    automatic = pictures_on(app)["result"]
    press(app, "Choose by hand")
    np.testing.assert_array_equal(pictures_on(app)["result"], automatic)


def test_the_page_says_what_a_result_is_not_for_and_when_it_is_in_doubt(visit):
    said = words_on(visit("Clean", upload=PHOTO))
    assert "diagnosis or measurement" in said and "uncertain" not in said
    assert "uncertain" in words.doubt(dc.Diagnosis("camera", 5, "", confidence=0.5), Cleaning())
    assert "uneven" in words.doubt(dc.Diagnosis("camera", 5, "", is_uneven=True), Cleaning())
