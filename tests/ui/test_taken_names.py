"""Plugins were free to use some names that are now ours too."""

import numpy as np
import pytest

import denoise_core as dc
from denoise_core.filters._names import YIELDING
from denoise_ui.experiment.lessons import LESSONS

from screens import open_tab, pictures_on


@pytest.fixture(autouse=True)
def taken():
    before = dict(dc.FILTERS)
    for name in [*YIELDING] * 2:
        dc.register(lambda image, by=2: image // by, name=name)
    yield
    dc.FILTERS.clear()
    dc.FILTERS.update(before)


def test_the_users_filter_runs_and_automatic_cleaning_uses_ours(camera):
    clean = camera[100:228, 200:328]
    for name in YIELDING:
        np.testing.assert_array_equal(dc.denoise(clean, name, by=3), clean // 3)
    noisy = dc.noises.gaussian(dc.noises.stripes(clean), 15)
    result = dc.auto_denoise(noisy, treatment="general")
    assert result.filter == "built_in_chain" and dc.psnr(clean, result.image) > dc.psnr(clean, noisy) + 6


def test_the_pages_show_the_users_filter_and_the_lessons_ours(visit):
    app = open_tab(visit("Filters", {"picture": "text", "filter": "chain"}), "Save and share")
    exec(app.code[-1].value, program := {})
    np.testing.assert_array_equal(program["result"], pictures_on(app)["noisy"] // 2)
    shown = pictures_on(visit("Filters", {"lesson": "14"}))
    np.testing.assert_array_equal(shown["result"], dc.filters.lowpass(shown["noisy"], 0.05, "ideal"))
    assert all(each.thumbnail().any() for each in LESSONS[11:])
