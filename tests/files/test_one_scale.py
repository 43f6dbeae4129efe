"""Pictures that are compared share one scale, though reading stretches each file on its own."""

import io

import imagecodecs
import numpy as np
import pandas as pd
import pytest
import tifffile
from scipy import ndimage

import denoise_core as dc
from denoise_cli import main

from formats import no_data, p3_profile, tiff
from pictures import saved

SCENE = dc.sample("camera")[100:164, 200:280].astype(float)
NOISY = SCENE + np.random.default_rng(0).normal(0, 15, SCENE.shape)
FILES = {
    "int16": lambda values: np.rint(values * 8 - 1000).astype(np.int16),
    "few int16": lambda values: np.rint(values / 8 - 10).astype(np.int16),
    "int32": lambda values: np.rint(values * 4000).astype(np.int32),
    "float32": lambda values: (values * 3 + 500).astype(np.float32),
    "float64 near 0 to 1": lambda values: values / 255,
}


def root_mean_square(first, second):
    return np.sqrt(np.mean((first.astype(float) - second) ** 2))


@pytest.mark.parametrize("kind", FILES)
@pytest.mark.parametrize("outlier", [0, 600], ids=["within", "beyond"])
def test_a_reference_scores_as_its_own_numbers_do(kind, outlier):
    truth = SCENE.copy()
    truth[5, 5] += outlier
    noisy, clean = FILES[kind](NOISY), FILES[kind](truth)
    first, second = dc.on_one_scale(dc.read_image(tiff(noisy)), dc.read_image(tiff(clean)))
    expected = 20 * np.log10(np.ptp(np.float64([noisy, clean])) / root_mean_square(noisy, clean))
    assert dc.psnr(second.pixels, first.pixels) == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("divisor", [1, 255])
def test_a_plain_reference_for_a_noisy_file_of_floats(divisor):
    noisy, clean = dc.on_one_scale(
        dc.read_image(tiff(NOISY / divisor)), dc.read_image(saved(np.uint8(SCENE)))
    )
    expected = 20 * np.log10(np.ptp(NOISY) / root_mean_square(NOISY, SCENE))
    assert dc.psnr(clean.pixels, noisy.pixels) == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("divisor", [1, 255])
def test_a_reference_of_floats_for_a_plain_noisy_file(divisor):
    noisy = dc.read_image(saved(dc.quantize(NOISY, np.uint8)))
    np.testing.assert_array_equal(
        dc.on_one_scale(noisy, dc.read_image(tiff(SCENE / divisor)))[1].pixels, SCENE
    )


@pytest.fixture
def checked(tmp_path):
    def run(source, result, filter):
        for name, data in (("noisy", source), ("theirs", result)):
            (tmp_path / name).write_bytes(data)
        files = [str(tmp_path / name) for name in ("noisy", "theirs", "marks.csv")]
        assert main(["check", *files[:2], "--filter", filter, "-o", files[2], "--overwrite"]) == 0
        return pd.read_csv(files[2]).iloc[0]

    return run


SOURCES = {kind: tiff(make(NOISY)) for kind, make in FILES.items()} | {
    "no-data": tiff(np.where(SCENE > 200, -9999, NOISY).astype(np.float32), extratags=no_data(-9999)),
    "12 bits": b"P5 80 64 4095 " + (SCENE * 16).astype(">u2").tobytes(),
    "1 bit": saved(SCENE > 100, "TIFF", compression="group4"),
    "P3": saved(dc.sample("astronaut")[200:264, 100:180], icc_profile=p3_profile()),
    "grey profile": tiff(np.uint16(SCENE * 16), iccprofile=imagecodecs.cms_profile("gray", gamma=1.0)),
    "CMYK": tiff(
        np.uint8(np.dstack([SCENE, SCENE[::-1], SCENE // 2, SCENE[:, ::-1]])), photometric="separated"
    ),
}


@pytest.mark.parametrize("kind", SOURCES)
@pytest.mark.parametrize("filter", ["median", "gaussian"])
def test_check_accepts_what_apply_writes(apply, checked, kind, filter):
    for suffix in {"CMYK": [".tif"], "12 bits": [".pgm", ".png"]}.get(kind, [".tif", ".png"]):
        assert (
            checked(SOURCES[kind], apply(SOURCES[kind], suffix, filter=filter), filter).verdict == "matches"
        )


@pytest.mark.parametrize("kind", FILES)
def test_homework_in_the_files_own_numbers(checked, kind):
    noisy = FILES[kind](NOISY)
    right = ndimage.median_filter(noisy, 3)
    assert checked(tiff(noisy), tiff(right), "median").verdict == "matches"
    assert checked(tiff(noisy), tiff(ndimage.median_filter(noisy, 5)), "median").mistakes == "parameter"
    error = right.dtype.type({"int32": 2000, "float64 near 0 to 1": 0.002}.get(kind, 2))
    found = checked(tiff(noisy), tiff(right + error), "median")
    assert not found.matches and found.largest_difference == pytest.approx(error, rel=0.02)


@pytest.mark.parametrize("gain", [1, 65535 / 4095], ids=["own numbers", "expanded"])
def test_12_bits_against_a_file_of_16(checked, gain):
    values = np.uint16(SCENE * 16)
    noisy, reference = dc.on_one_scale(
        dc.read_image(SOURCES["12 bits"]), dc.read_image(tiff(np.uint16(np.rint(values * gain))))
    )
    np.testing.assert_array_equal(noisy.pixels, reference.pixels)
    for size, verdict in ((3, "matches"), (5, "mistake")):
        theirs = np.uint16(np.rint(ndimage.median_filter(values, size) * gain))
        assert checked(SOURCES["12 bits"], tiff(theirs), "median").verdict == verdict


def test_homework_that_converted_to_srgb_first_still_matches(checked):
    theirs = ndimage.median_filter(dc.read_image(SOURCES["P3"]).pixels, (3, 3, 1))
    assert checked(SOURCES["P3"], saved(theirs), "median").verdict == "matches"


def test_a_wrong_black_ink_is_found(checked):
    inks = np.uint8(np.dstack([SCENE] * 4))
    theirs = np.dstack([ndimage.median_filter(inks[..., :3], (3, 3, 1)), inks[..., 3]])
    assert not checked(*(tiff(each, photometric="separated") for each in (inks, theirs)), "median").matches


@pytest.mark.parametrize("fill", [-3.4e38, -1e30, -1e9])
def test_a_fill_value_without_a_tag_does_not_flatten_the_data(apply, fill):
    values = np.float32(NOISY + 100)
    values[0, 0] = fill
    result = tifffile.imread(io.BytesIO(apply(tiff(values), ".tif")))
    np.testing.assert_allclose(result[2:, 2:], ndimage.median_filter(values, 3)[2:, 2:], atol=1e-3)
    assert result[0, 0] == values[0, 0] and "1 pixels are no-data" in apply.said


def test_every_plane_of_a_stack_is_checked(checked):
    stack = np.uint8([SCENE, SCENE[::-1]])
    right = ndimage.median_filter(stack, (1, 3, 3))
    assert checked(tiff(stack), tiff(right), "median").matches
    found = checked(tiff(stack), tiff(np.uint8([right[0], stack[1]])), "median")
    assert not found.matches and " 2: " in found.explanation
    assert "only one is checked" in checked(tiff(stack), tiff(right[0]), "median").explanation
