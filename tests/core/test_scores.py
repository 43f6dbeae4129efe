import json
import math
import subprocess
import sys

import numpy as np
import pytest
from skimage.metrics import peak_signal_noise_ratio, structural_similarity

import denoise_core as dc

from pictures import DTYPES, white_of


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("colour", [False, True])
@pytest.mark.parametrize("size", [(90, 70), (11, 128), (12, 11), (270, 75)])
def test_psnr_and_ssim_equal_scikit_image(dtype, colour, size):
    part = dc.sample("astronaut")[: size[0], 100 : 100 + size[1]]
    clean = dc.convert(part if colour else part[..., 0], dtype)
    noisy = dc.add_noise(clean, "mixed")
    a, b, white = clean.astype(float), noisy.astype(float), white_of(dtype)
    mean, full = structural_similarity(
        a,
        b,
        data_range=white,
        gaussian_weights=True,
        use_sample_covariance=False,
        channel_axis=2 if colour else None,
        full=True,
    )
    assert dc.psnr(clean, noisy) == pytest.approx(peak_signal_noise_ratio(a, b, data_range=white), abs=1e-9)
    assert dc.ssim(clean, noisy) == pytest.approx(mean, abs=1e-9)
    np.testing.assert_allclose(dc.ssim_map(clean, noisy), full.mean(axis=2) if colour else full, atol=1e-9)


def test_limits(camera):
    assert (dc.psnr(camera, camera), dc.ssim(camera, camera)) == (math.inf, pytest.approx(1))
    assert dc.psnr(camera, dc.convert(camera, np.uint16)) > 200
    assert math.isnan(dc.ssim(camera[:10], camera[:10]))
    with pytest.raises(ValueError, match="differ in shape"):
        dc.psnr(camera, camera[1:])


def test_remaining_extremes_leave_out_the_real_ones():
    clean, result = np.array([[0, 255, 9, 9, 0]], np.uint8), np.array([[0, 255, 0, 255, 255]], np.uint8)
    assert [dc.score(clean, result)[name] for name in ("black", "white", "remaining")] == [2, 3, 3]


def test_extremes_in_colour():
    image = np.array([[[0, 0, 0], [0, 255, 255], [255, 255, 255]]], np.uint8)
    assert (dc.count_extremes(image), dc.count_extremes(image, per_channel=True)) == ((1, 1), (4, 5))


def test_to_gray():
    primaries = np.array([[[255, 0, 0], [0, 255, 0], [0, 0, 255], [255, 255, 255]]], np.uint8)
    assert dc.to_gray(primaries).tolist() == [[76, 150, 29, 255]]
    assert dc.to_gray(dc.convert(primaries, np.uint16)).tolist() == [[19595, 38469, 7471, 65535]]


def test_sweep_rows_are_what_the_functions_give(face):
    table = dc.sweep({"face": face}, "salt_pepper", [0.1, 0.5], ["median", ("median", {"size": 5})], [0, 1])
    assert list(table["filter"]) == ["none", "median", "median"] * 4
    for row in table.itertuples():
        noisy = dc.add_noise(face, row.noise, row.seed, density=row.level)
        result = dc.denoise(noisy, row.filter, **json.loads(row.params))
        assert (row.psnr, row.ssim) == (dc.psnr(face, result), dc.ssim(face, result))
        assert (row.black, row.white) == dc.count_extremes(result)


def test_tuning_finds_a_better_setting_and_sweeps_use_it(face):
    noisy = dc.add_noise(face, "salt_pepper", density=0.5)
    tuned = dc.tune(face, noisy, "median")
    by_hand = {size: dc.psnr(face, dc.denoise(noisy, "median", size=size)) for size in (3, 5, 7, 9, 11, 15)}
    assert dict(tuned.curves["size"]) == by_hand
    assert tuned.params["size"] == max(by_hand, key=by_hand.get) > 3
    assert dc.sweep({"face": face}, "salt_pepper", [0.5], ["median"], tune="psnr").psnr[1] == tuned.score


@pytest.mark.parametrize("name", dc.FILTERS)
def test_tuning_tries_values_that_matter_and_keeps_the_best(name, face):
    clean = face[80:112, 80:112, 0]
    noisy = dc.add_noise(dc.add_noise(clean, "periodic", period=3), "mixed", density=0.02)
    noisy[14:18, 14:18] = 255  # so that windows have reason to grow
    tuned = dc.tune(clean, noisy, name, "ssim")
    offered = [each for each in dc.FILTERS[name].params if each.shown and each.name != "border"]
    listed = [each for each in offered if each.tries or (each.kind in ("choice", "odd") and each.default)]
    assert set(tuned.curves) == {each.name for each in listed}
    assert not tuned.curves or len({score for curve in tuned.curves.values() for _, score in curve}) > 1
    for key, curve in tuned.curves.items():
        value, score = curve[-1]
        result = dc.denoise(noisy, name, **tuned.params | {key: value})
        peer = structural_similarity(clean, result, gaussian_weights=True, use_sample_covariance=False)
        assert score == pytest.approx(peer, abs=1e-9)
    if len(tuned.curves) == 1:
        assert tuned.score == max(score for _, score in curve)


def test_a_sweep_tells_every_parameter_as_used(face):
    table = dc.sweep({"face": face}, "gaussian", [20], ["median", ("wiener", {"size": 5})])
    assert list(table.columns[12:15]) == ["seconds", "params_used", "unrepaired"]
    assert list(table.params[:2]) == ["{}", "{}"]
    assert list(map(json.loads, table.params_used)) == [
        {},
        {"size": 3, "border": "symmetric"},
        {"size": 5, "sigma": pytest.approx(20, abs=2), "border": "symmetric"},
    ]


def test_the_core_imports_no_interface_library():
    code = "import sys, denoise_core; sys.exit(bool({'streamlit', 'altair', 'cv2'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
