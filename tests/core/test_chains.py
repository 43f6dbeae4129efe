import json

import numpy as np
import pytest
from scipy import ndimage

import denoise_core as dc
from denoise_core import support

NOISY = dc.noises.mixed(dc.sample("camera")[100:164, 200:290], density=0.3)
STEPS = [("median", {"size": (3, 5)}), "wiener", ("notch", {"peaks": [(0, 0.2)]})]


def test_a_median_three_times_is_scipys():
    expected = ndimage.median_filter(ndimage.median_filter(ndimage.median_filter(NOISY, 3), 3), 3)
    np.testing.assert_array_equal(dc.chain(NOISY, ["median"] * 3), expected, strict=True)
    np.testing.assert_array_equal(dc.chain(NOISY, ["median", "none", "chain"]), expected)
    np.testing.assert_array_equal(dc.chain(NOISY, "median then median:size=3 then median"), expected)
    empty = dc.chain(NOISY, [])
    assert np.array_equal(empty, NOISY) and not np.shares_memory(empty, NOISY)


def test_a_strength_is_estimated_from_its_own_steps_input():
    first = dc.filters.median(NOISY, (3, 5))
    used = dc.resolve_params(NOISY, "chain", steps=STEPS)
    assert (
        used["steps"][1][1]["sigma"]
        == dc.resolve_params(first, "wiener")["sigma"]
        < dc.estimate_sigma(NOISY) / 2
    )
    np.testing.assert_array_equal(dc.denoise(NOISY, "chain", **used), dc.chain(NOISY, STEPS))


def test_each_step_is_tiled_and_tells_its_progress():
    told = []
    tiled = dc.denoise_tiled(NOISY, "chain", tile=64, progress=told.append, steps=STEPS[:2])
    np.testing.assert_array_equal(tiled, dc.chain(NOISY, STEPS[:2]))
    assert told == [0.25, 0.5, 0.75, 1]


def test_a_chain_survives_text_and_a_sweeps_table():
    text = "median:size=3x5 then wiener then notch:peaks=0,0.2"
    assert dc.choice_text("chain", {"steps": STEPS}) == text
    table = dc.sweep({"it": NOISY}, "salt", [0], [dc.parse_choice(text)])
    assert table["label"][1] == f"Median (size=3x5) → {dc.FILTERS['wiener'].label} → Notch (peaks=0,0.2)"
    for column in ("params", "params_used"):
        assert dc.psnr(NOISY, dc.denoise(NOISY, "chain", **json.loads(table[column][1]))) == table["psnr"][1]
    assert dc.parse_choice("impulse_inpaint:grain=5, then = network")[0] == "impulse_inpaint"


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        ({"median", "nlm"}, "steps must be a list"),
        (["medain"], "Did you mean 'median'"),
        ([("median", {"size": 4})], "size must be an odd"),
        ([("median", 3)], "A filter is a name or"),
        ([dc.filters.median], "Give the filter by its name"),
        (["median"] * 33, "up to 32"),
    ],
)
def test_bad_steps_are_refused(steps, message):
    with pytest.raises(ValueError, match=message):
        dc.chain(NOISY, steps)


def test_grey_specks_are_no_extremes_but_are_still_far_off(camera):
    clean = camera[:200, 150:350]
    table = dc.sweep({"it": clean}, "salt_pepper", [0.2], ["bilateral", "adaptive_median"]).set_index(
        "filter"
    )
    noisy = dc.noises.salt_pepper(clean, 0.2)
    far = (noisy != clean) & (np.abs(dc.filters.bilateral(noisy) - clean.astype(int)) > 32)
    assert table["unrepaired"]["bilateral"] == far.sum() > 10 * table["unrepaired"]["adaptive_median"]
    assert table["remaining"]["bilateral"] == 0


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.float32])
def test_far_means_over_32_grey_levels_in_any_channel(dtype):
    clean, noisy, result = (
        dc.convert(np.uint8([each]), dtype)
        for each in ([[50] * 3] * 3, [[0] * 3, [0] * 3, [50] * 3], [[82] * 3, [17, 83, 50], [200] * 3])
    )
    assert [support.count_unrepaired(clean, noisy, result, each) for each in (False, True)] == [1, 2]


def test_a_chain_is_explained_step_by_step():
    why = dc.explain(NOISY, "chain", 9, 20, steps=STEPS[:2])
    assert why.output == dc.chain(NOISY, STEPS[:2])[9, 20] and why.windowed
    last = dc.explain(dc.chain(NOISY, STEPS[:1]), "wiener", 9, 20).steps[-1].text
    assert (why.steps[0].text, why.steps[-1].text) == ("Step 1: Median.", last)
