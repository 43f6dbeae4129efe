"""A file that is not whole says so, and a saved file says nothing that is no longer true."""

import io
import os
import shutil
import struct
import subprocess

import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image

import denoise_core as dc
from denoise_cli import main
from denoise_files import safe_name

from pictures import random_picture, saved

USER_COMMENT, PHOTO = 37510, 34665


def cleaned(data, format):
    picture = dc.read_image(data, as_stored=True)
    return dc.encode_image(picture.with_pixels(dc.filters.median(picture.pixels)), format)


@pytest.mark.parametrize("options", [{}, {"progressive": True}, {"restart_marker_rows": 1}])
def test_a_corrupt_jpeg_says_so(face, options):
    pytest.importorskip("simplejpeg")
    data = saved(face, "JPEG", quality=90, **options)
    assert not dc.read_image(data[:-2] + bytes(99) + data[-2:]).origin.warnings
    middle = len(data) * 7 // 8
    with pytest.warns(UserWarning, match="corrupt"):
        picture = dc.read_image(data[:middle] + data[-2:])
    assert "corrupt" in picture.notes[0] and "corrupt" in dc.losses(picture, "PNG")[0]


@pytest.mark.parametrize("shares_tables", [False, True])
def test_corrupt_jpeg_data_in_a_tiff_says_so(face, shares_tables):
    pytest.importorskip("simplejpeg")
    tifffile.imwrite(file := io.BytesIO(), face, compression="jpeg")
    data = saved(face, "TIFF", compression="jpeg") if shares_tables else file.getvalue()
    assert not dc.read_image(data).origin.warnings
    page = tifffile.TiffFile(io.BytesIO(data)).pages.first
    middle = page.dataoffsets[0] + page.databytecounts[0] * 3 // 4
    with pytest.warns(UserWarning, match="corrupt"):
        dc.read_image(data[:middle] + b"\xff\xd9" + data[middle + 2 :])


@pytest.mark.parametrize("in_a_tiff", [False, True])
def test_a_lossless_jpeg_is_not_given_to_the_check_for_damage(face, in_a_tiff, monkeypatch):
    """That would overrun a buffer, and end the process at some later time."""
    monkeypatch.setattr(pytest.importorskip("simplejpeg"), "decode_jpeg", None)
    grey = dc.to_gray(face)
    tifffile.imwrite(file := io.BytesIO(), grey, compression="jpeg", compressionargs={"lossless": True})
    data = file.getvalue() if in_a_tiff else imagecodecs.jpeg8_encode(grey, lossless=True)
    np.testing.assert_array_equal(dc.read_image(data).pixels, grey)


def test_grey_with_alpha_opens_from_a_tiff_with_jpeg_inside(face):
    Image.fromarray(face).convert("LA").save(file := io.BytesIO(), "TIFF", compression="jpeg", quality=95)
    picture = dc.read_image(file.getvalue())
    assert dc.psnr(dc.to_gray(face), picture.pixels) > 35 and picture.alpha.min() == 255


def test_an_animation_that_is_cut_between_frames_says_so(face):
    later = [Image.fromarray(face // number) for number in (2, 3)]
    data = saved(face, "GIF", save_all=True, append_images=later, duration=50)
    assert not dc.read_image(data).origin.warnings
    with pytest.warns(UserWarning, match="later frames"):
        assert len(dc.read_image(data[: data.rindex(b"\0!\xf9\x04") + 1]).planes) == 2


def test_a_stack_with_a_gap_does_not_keep_its_spacing():
    about = {"axes": "ZYX", "spacing": 3.0, "unit": "um"}
    tifffile.imwrite(file := io.BytesIO(), np.zeros((5, 8, 8), np.uint8), imagej=True, metadata=about)
    planes = list(dc.every_plane(dc.read_image(file.getvalue())))
    assert b"spacing=3" in dc.encode_image(planes, "TIFF")
    del planes[2]
    assert b"spacing" not in dc.encode_image(planes, "TIFF") and "distance" in dc.losses(planes, "TIFF")[-1]


def test_a_stack_that_breaks_off_does_not_keep_the_labels_of_lost_planes():
    about = {"axes": "ZYX", "Labels": [f"slice {number}" for number in range(8)]}
    tifffile.imwrite(file := io.BytesIO(), np.zeros((8, 64, 64), np.uint8), imagej=True, metadata=about)
    with pytest.warns(UserWarning, match="breaks off"):
        picture = dc.read_image(file.getvalue()[:20_000])
    assert "Labels" not in tifffile.TiffFile(io.BytesIO(dc.encode_image(picture, "TIFF"))).imagej_metadata
    assert "labels" in dc.losses(picture, "TIFF")[-1]


def test_a_cut_stack_says_how_much_is_missing(tmp_path):
    tifffile.imwrite(path := tmp_path / "cut.tif", np.zeros((8, 32, 32), np.uint16), imagej=True)
    with pytest.warns(UserWarning, match="It has 1 of its 8"):
        dc.read_image(path.read_bytes()[:9000])


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("count", [3, 4])
def test_slices_that_were_saved_as_colours_get_a_note(tmp_path, count):
    slices = np.stack([random_picture((20, 30), seed=seed) for seed in range(count)])
    tifffile.imwrite(path := tmp_path / "slices.tif", slices, photometric="rgb", planarconfig="separate")
    assert f"may be a stack of {count} slices" in " ".join(dc.read_image(path).notes)
    tifffile.imwrite(path, slices, photometric="minisblack")
    assert len(dc.read_image(path).planes) == count


def test_a_map_loses_its_old_statistics_and_nothing_else():
    kept = '<Item name="UNITTYPE" sample="0" role="unittype">m</Item>'
    old = f'<GDALMetadata><Item name="STATISTICS_MAXIMUM" sample="0">255</Item>{kept}</GDALMetadata>'
    tifffile.imwrite(file := io.BytesIO(), random_picture((20, 30)), extratags=[(42112, "s", 0, old)])
    new = tifffile.TiffFile(io.BytesIO(cleaned(file.getvalue(), "TIFF"))).pages.first.tags[42112].value
    assert new == f"<GDALMetadata>{kept}</GDALMetadata>"


def photo_with(tags, order=">"):
    exif = Image.Exif()
    exif.endian = order
    exif.get_ifd(PHOTO).update(tags)
    return saved(random_picture((20, 30, 3)), "JPEG", exif=exif)


@pytest.mark.parametrize("format", ["JPEG", "PNG", "WEBP"])
@pytest.mark.parametrize(("order", "coding"), [(">", "utf-16-be"), ("<", "utf-16-le")])
def test_opaque_tags_follow_the_byte_order(format, order, coding):
    pattern = struct.pack(order + "HH4B", 2, 2, 0, 1, 1, 2)
    source = photo_with({USER_COMMENT: b"UNICODE\0" + "Café 猫".encode(coding), 41730: pattern}, order)
    exif = Image.open(io.BytesIO(cleaned(source, format))).getexif()
    photo = exif.get_ifd(PHOTO)
    assert exif.endian == "<" and photo[USER_COMMENT][8:].decode("utf-16-le") == "Café 猫"
    assert struct.unpack("<HH4B", photo[41730]) == (2, 2, 0, 1, 1, 2)


def test_a_saved_jpeg_has_the_tags_that_exif_requires(tmp_path):
    source = photo_with({36864: b"0232", 40962: 4000, 40963: 3000})
    (path := tmp_path / "clean.jpg").write_bytes(cleaned(source, "JPEG"))
    photo = Image.open(path).getexif().get_ifd(PHOTO)
    assert (photo[40962], photo[40963]) == (30, 20)
    if not shutil.which("exiftool"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("No exiftool on PATH.")
    said = subprocess.run(
        ["exiftool", "-validate", "-warning", "-a", "-s3", path], capture_output=True, check=True
    )
    assert said.stdout.strip() == b"OK"


def test_names_that_windows_keeps_for_devices():
    names = ["CON", "nul.png", "Com1.tar.gz", "LPT²", "aux .txt", "console.png", "a" * 99 + ".b"]
    safe = ["_CON", "_nul.png", "_Com1.tar.gz", "_LPT²", "_aux .txt", "console.png", "a" * 99]
    assert list(map(safe_name, names)) == safe


def test_noise_says_its_level_in_the_files_own_units(tmp_path, capsys):
    values = np.linspace(77, 108, 64 * 64, dtype=np.float32).reshape(64, 64)
    tifffile.imwrite(source := tmp_path / "heights.tif", values)
    assert main(["noise", str(source), str(tmp_path / "out.tif"), "--noise", "gaussian:sigma=25"]) == 0
    assert "own units, sigma 25 is 3.039" in capsys.readouterr().err
    assert (tifffile.imread(tmp_path / "out.tif") - values)[16:48].std() == pytest.approx(3.039, rel=0.05)


def test_noise_on_a_folder_says_that_it_repeats_and_can_draw_afresh(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    os.mkdir("in")
    for name in "ab":
        dc.write_image(f"in/{name}.png", np.full((40, 40), 128, np.uint8))

    def noisy(source, folder, *flags):
        assert main(["noise", source, folder, "--noise", "gaussian", *flags]) == 0
        return [dc.read_image(f"{folder}/{name}").pixels.ravel() for name in sorted(os.listdir(folder))]

    assert np.array_equal(*noisy("in", "same")) and "--separate-draws" in capsys.readouterr().err
    first, second = noisy("in", "own", "--separate-draws")
    assert abs(np.corrcoef(first, second)[0, 1]) < 0.1 and "very same" not in capsys.readouterr().err
    np.testing.assert_array_equal(noisy("in/b.png", "alone", "--separate-draws")[0], second)


@pytest.mark.filterwarnings("always::UserWarning")
def test_the_command_line_tells_a_warning_once_and_plainly(tmp_path, capsys):
    for name in "ab":
        dc.write_image(tmp_path / f"{name}.png", random_picture((20, 30)))
    assert main(["apply", str(tmp_path), str(tmp_path / "out"), "--filter", "nlm:h=0.08"]) == 0
    told = capsys.readouterr().err
    assert told.count("Warning: Non-local means: h is in grey levels") == 1 and ".py" not in told
