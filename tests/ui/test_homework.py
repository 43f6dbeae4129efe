"""The tabs "Formula and code" and "Check my work"."""

import numpy as np
import pytest
from scipy import ndimage, signal

import denoise_core as dc
from denoise_ui.experiment.scene import Source

from formats import p3_profile, tiff
from pictures import saved
from screens import open_tab, pictures_on, press, session_of, viewer_on, words_on

NOISY = dc.add_noise(dc.sample("text")[40:80, 100:150], "mixed")


@pytest.fixture
def hand_in(visit):
    def check(theirs, noisy=NOISY, name="result.png", **query):
        app = visit("Filters", {"filter": "median", "already_noisy": "true"} | query, noisy)
        app.session_state["denoise_ui.components.uploads.Uploads"].slots["homework"].source = Source(
            name, theirs if isinstance(theirs, dc.Picture) else dc.Picture(theirs)
        )
        return open_tab(app, "Check my work")

    return check


@pytest.mark.parametrize("kind", ["signed", "P3"])
def test_a_file_is_checked_in_its_own_values(hand_in, face, kind):
    values = NOISY.astype(np.int16) * 3 - 100 if kind == "signed" else face[:40, :50]
    right = ndimage.median_filter(values, (3, 3, 1)[: values.ndim])
    files = (
        (tiff(right), tiff(values))
        if kind == "signed"
        else (saved(right), saved(values, icc_profile=p3_profile()))
    )
    assert "Your result matches" in words_on(
        hand_in(*(dc.read_image(each, as_stored=True) for each in files))
    )


@pytest.mark.parametrize(
    ("page", "query", "filter", "params"),
    [
        (
            "Filters",
            {"filter": "adaptive_median", "adaptive_median.threshold": "10"},
            "adaptive_median",
            {"threshold": 10},
        ),
        ("Filters", {"filter": "wiener"}, "wiener", {}),
        ("NLM", {"nlm.search": "5"}, "nlm", {"search": 5}),
    ],
)
def test_the_code_on_the_page_gives_the_pages_pixels(
    visit, page, query, filter, params, tmp_path, monkeypatch
):
    app = visit(page, query | {"already_noisy": "true"}, NOISY, tab="Formula and code")
    monkeypatch.chdir(tmp_path)
    np.save("mine-noisy.npy", NOISY)
    exec("\n".join(each.value for each in app.code), program := {})
    gaps = np.abs(program["result"].astype(int) - dc.denoise(NOISY, filter, **params))
    assert gaps.sum() <= 2 * (filter == "nlm")
    assert "doi:" in words_on(app) and app.latex


def test_a_filter_with_no_plain_code_says_so(visit):
    app = visit("Filters", {"filter": "wavelet"}, NOISY, tab="Formula and code")
    assert not app.code and "No code is shown" in words_on(app)


def test_a_right_result(hand_in):
    assert "Your result matches" in hand_in(ndimage.median_filter(NOISY, 3)).success[0].value


def test_a_convention_is_shown_pixel_by_pixel(hand_in):
    theirs, right = signal.medfilt2d(NOISY, 3), ndimage.median_filter(NOISY, 3)
    app = hand_in(theirs)
    assert "by another convention: border" in words_on(app) and "MATLAB" in words_on(app)
    np.testing.assert_array_equal(pictures_on(app)["yours"], theirs)
    seen = set()
    for _ in range(2):
        row, col = viewer_on(app)["pixel"]
        assert f"yours is {theirs[row, col]}, but it should be {right[row, col]}" in words_on(app)
        seen.add((row, col))
        press(app, "Next differing pixel")
    assert len(seen) == 2 and session_of(app).experiment["row"] is not None
    press(app, r"Forget result\.png")
    assert "convention" not in words_on(app)


@pytest.mark.parametrize(
    ("theirs", "words"),
    [
        (ndimage.median_filter(NOISY, 3)[1:-1, 1:-1], "frame was cropped"),
        (NOISY[:9, :9], "cannot be compared"),
        (NOISY // 2 + NOISY[::-1] // 2, "cause is unknown"),
        (ndimage.uniform_filter1d(NOISY, 5), "Your kernel: sum 1"),
        (np.dstack([NOISY, NOISY // 2, 255 - NOISY]), "colour map"),
    ],
    ids=["cropped", "another size", "unknown", "linear", "colour map"],
)
def test_other_results(hand_in, theirs, words):
    assert words in words_on(hand_in(theirs))


def test_a_large_picture_is_checked_whole(hand_in):
    noisy = np.tile(NOISY, (21, 17))
    assert f"of {noisy.size:,} pixels differ" in words_on(hand_in(signal.medfilt2d(noisy, 3), noisy))
