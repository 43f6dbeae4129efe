"""Automatic cleaning of files with transparency or several planes."""

import numpy as np
import pytest
import tifffile
from PIL import Image

import denoise_core as dc
from denoise_cli import main
from denoise_files.cleaning import FileDiagnoser


def cleaned(path):
    result = path.with_stem("result")
    assert main(["apply", str(path), str(result), "--auto"]) == 0
    return result


@pytest.mark.parametrize("noise", ["gaussian", "salt_pepper"])
def test_a_cut_out_is_cleaned_as_well_as_the_whole_picture(tmp_path, face, noise):
    noisy = dc.add_noise(face, noise)
    rows, cols = np.ogrid[: face.shape[0], : face.shape[1]]
    radius = np.hypot(rows - face.shape[0] / 2, cols - face.shape[1] / 2)
    visible = radius < 0.42 * len(face)
    alpha = 255 * visible.astype(np.uint8)
    Image.fromarray(np.dstack([noisy * visible[..., None], alpha])).save(tmp_path / "cut.png")
    result = np.asarray(Image.open(cleaned(tmp_path / "cut.png")))
    np.testing.assert_array_equal(result[..., 3], alpha)
    assert not result[~visible].any()
    whole, rim = dc.auto_denoise(noisy).image, visible & (radius > 0.42 * len(face) - 3)
    for part, allowed in ((visible, 0.5), (rim, 2.5)):
        ours, uncut = (dc.psnr(face[part][None], each[part][None, :, :3]) for each in (result, whole))
        assert ours > uncut - allowed


def test_a_time_series_gets_one_decision(tmp_path, camera):
    clean = np.stack([camera[100:196, left : left + 96] for left in range(200, 240, 10)])
    noisy = np.stack([dc.add_noise(each, "gaussian", seed, sigma=15) for seed, each in enumerate(clean)])
    noisy[2] = clean[2]  # on its own, this frame would be left as it is
    assert dc.diagnose(noisy[2]).kind == "none"
    tifffile.imwrite(tmp_path / "series.tif", noisy, imagej=True, metadata={"axes": "TYX"})
    diagnoser = FileDiagnoser()
    planes = [dc.read_image(tmp_path / "series.tif", plane=index) for index in range(4)]
    assert {diagnoser.diagnose(plane).treatment for plane in planes} == {"general"}
    result = tifffile.imread(cleaned(tmp_path / "series.tif"))
    for index in (0, 1, 3):
        assert dc.psnr(clean[index], result[index]) > dc.psnr(clean[index], noisy[index]) + 4


def test_channels_may_differ(tmp_path, camera):
    clean = camera[100:196, 200:296]
    channels = np.stack([clean, dc.add_noise(clean, "salt_pepper")])
    tifffile.imwrite(tmp_path / "dyes.tif", np.stack([channels] * 2), imagej=True, metadata={"axes": "TCYX"})
    result = tifffile.imread(cleaned(tmp_path / "dyes.tif"))
    np.testing.assert_array_equal(result[:, 0], [clean] * 2)
    assert dc.psnr(clean, result[1, 1]) > 34
