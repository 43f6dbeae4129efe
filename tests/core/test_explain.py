import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import denoise_core as dc

import oracles
from pictures import DTYPES, random_picture, settings_for

EXPLAINED = [name for name, each in dc.FILTERS.items() if each.explain]


@pytest.mark.parametrize("name", EXPLAINED)
@given(data=st.data())
def test_the_explanation_arrives_at_the_filters_own_output(name, data):
    shape = data.draw(st.sampled_from([(1, 1), (2, 9), (12, 10), (9, 11, 3)]))
    dtype, seed, impulses = (data.draw(st.sampled_from(each)) for each in (DTYPES, range(50), (0, 0.3, 0.9)))
    image = random_picture(shape, dtype, seed, impulses)
    params = data.draw(settings_for(dc.FILTERS[name]))
    result = dc.denoise(image, name, **params)
    slack = 1e-5 if result.dtype.kind == "f" else int(not dc.FILTERS[name].by_channel)
    anywhere = tuple(data.draw(st.integers(0, side - 1)) for side in shape[:2])
    for row, col in ((0, 0), (shape[0] - 1, shape[1] - 1), (0, shape[1] // 2), anywhere):
        explanation = dc.explain(image, name, row, col, **params)
        assert explanation.windowed and explanation.steps
        np.testing.assert_allclose(np.float64(explanation.output), result[row, col], rtol=0, atol=slack)


def test_adaptive_median_tells_each_stage():
    image = np.arange(100, 125, dtype=np.uint8).reshape(5, 5)
    image[1:4, 1:3] = 255
    explanation = dc.explain(image, "adaptive_median", 2, 2)
    assert [(each["size"], each["median"], each["passed"]) for each in explanation.details["windows"]] == [
        (3, 255, False),
        (5, 118, True),
    ]
    assert "Stage B, 100 < 255 < 255 fails" in explanation.steps[-1].text
    assert explanation.output == 118 and dc.final_windows(image)[2, 2] == 5


def test_a_larger_h_averages_more_pixels(camera):
    noisy = dc.add_noise(camera, "gaussian")
    few, many = (
        dc.explain(noisy, "nlm", 150, 250, h=h, sigma=0).details["effective_pixels"] for h in (5, 500)
    )
    assert (few, many) == (pytest.approx(1, abs=0.01), pytest.approx(441, abs=1))


@pytest.mark.parametrize("name", sorted(set(dc.FILTERS) - {*EXPLAINED, "chain"}))
def test_transform_filters_say_that_no_window_explains_them(name):
    image = random_picture((16, 16))
    explanation = dc.explain(image, name, 3, 4)
    assert not explanation.windowed and "no single-window" in explanation.steps[0].text


def test_without_a_window_the_output_is_still_the_right_pixel():
    image = random_picture((9, 10), impulses=0)
    exact = oracles.sliding_dct(image.astype(float), 2.7 * 30, "edge")
    assert (
        abs(dc.explain(image, "dct", 3, 4, sigma=30, border="edge").output - exact[3, 4])
        <= 0.501
        < abs(image[3, 4] - exact[3, 4])
    )


def test_a_pixel_outside_the_picture_is_refused():
    with pytest.raises(ValueError, match="row must be a whole number from 0 to 15"):
        dc.explain(random_picture((16, 16)), "median", 16, 0)


def test_landmarks():
    image = np.full((90, 180), 70, np.uint8)
    image[:, 60:] = 180
    image[:, 120:] = random_picture((90, 60))
    found = dc.landmarks(image)
    assert abs(found["edge"][1] - 60) <= 2 and found["texture"][1] > 120
    assert abs(found["flat"][1] - 60) > 7 and found["flat"][1] < 113
