import io
import logging
import struct

import imagecodecs
import numpy as np
import pillow_heif
import pytest
import skimage.data
import tifffile
from PIL import Image, ImageCms, ImageOps

import denoise_core as dc

from formats import assert_reads_as, png, tiff
from pictures import random_picture, saved

COLOUR, GREY = random_picture((12, 20, 3)), random_picture((12, 20))


@pytest.mark.parametrize("suffix", ["png", "TIF"])
@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
@pytest.mark.parametrize("shape", [(5, 3), (4, 3, 3), (1, 1)])
@pytest.mark.parametrize("with_alpha", [False, True])
def test_round_trip_at_full_depth(tmp_path, suffix, dtype, shape, with_alpha):
    pixels, alpha = random_picture(shape, dtype), random_picture(shape[:2], dtype, 1) if with_alpha else None
    path = tmp_path / f"照片 one.{suffix}"
    assert dc.write_image(path, pixels, alpha) == []
    np.testing.assert_array_equal(assert_reads_as(path, pixels).alpha, alpha)
    assert list(tmp_path.iterdir()) == [path]


def test_other_formats_say_what_they_lose(tmp_path):
    for suffix in ("bmp", "webp"):
        assert dc.write_image(tmp_path / f"a.{suffix}", COLOUR) == []
        assert_reads_as(tmp_path / f"a.{suffix}", COLOUR)
    notes = dc.write_image(
        tmp_path / "a.jpg", np.full((8, 8), 100 * 257, np.uint16), np.zeros((8, 8), np.uint16)
    )
    assert "8 bits" in notes[0] and "transparency" in notes[1]
    assert_reads_as(tmp_path / "a.jpg", np.full((8, 8), 100, np.uint8))


def test_writing_refuses_clearly(tmp_path):
    (tmp_path / "mine.png").write_text("mine")
    for name, message in (("mine.png", "exists"), ("a.doc", "must end in"), ("missing/a.png", "No such")):
        with pytest.raises(ValueError, match=message):
            dc.write_image(tmp_path / name, GREY, overwrite=False)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_the_content_decides_not_the_name(tmp_path):
    (tmp_path / "really a png.JPG").write_bytes(saved(COLOUR))
    assert_reads_as(str(tmp_path / "really a png.JPG"), COLOUR)


def test_deep_netpbm():
    deep = random_picture((3, 4, 3), np.uint16)
    assert_reads_as(b"P6\n# a comment 1 2\n4 3\n65535\n" + deep.astype(">u2").tobytes(), deep)
    assert_reads_as(b"P2 3 1 1023\n0 341 1023", np.array([[0, 21845, 65535]], np.uint16), "1023")


def test_low_depths_and_palettes_fill_the_range():
    assert_reads_as(png(4, 1, 2, 0, [b"\x1b"]), np.array([[0, 85, 170, 255]], np.uint8), "2-bit")
    four_bits = tiff(np.array([[0x05, 0xF0]], np.uint8), metadata=None)
    with tifffile.TiffFile(file := io.BytesIO(four_bits)) as edited:
        for name, value in (("ImageWidth", 3), ("BitsPerSample", 4)):
            edited.pages.first.tags[name].overwrite(value)
    assert_reads_as(file.getvalue(), np.array([[0, 85, 255]], np.uint8), "4-bit")
    paletted, two_tone = Image.fromarray(COLOUR).quantize(16), Image.fromarray(GREY > 128)
    for format in ("PNG", "TIFF", "BMP"):
        assert_reads_as(saved(paletted, format), np.asarray(paletted.convert("RGB")), "Palette")
        assert_reads_as(saved(two_tone, format), (GREY > 128).astype(np.uint8) * 255, "1-bit")
    assert_reads_as(saved(np.dstack([GREY] * 3)), GREY, "treated as grey")


def test_a_transparent_colour_keeps_its_value():
    data = png(2, 1, 16, 2, [struct.pack(">6H", 1, 2, 3, 400, 500, 600)], tRNS=struct.pack(">3H", 1, 2, 3))
    picture = assert_reads_as(data, np.array([[[1, 2, 3], [400, 500, 600]]], np.uint16), "Transparency")
    assert picture.alpha.tolist() == [[0, 65535]]


def test_png_gamma_leaves_values_alone():
    assert_reads_as(
        png(2, 1, 8, 0, [b"\x40\x80"], gAMA=struct.pack(">I", 100000)), np.array([[64, 128]], np.uint8)
    )


@pytest.mark.parametrize("format", ["JPEG", "WEBP", "TIFF", "PNG", "HEIF"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_orientation(format, orientation):
    stored = Image.fromarray(np.kron([[20, 60, 100], [140, 180, 220]], np.ones((32, 32))).astype(np.uint8))
    stored.getexif()[274] = orientation
    upright = np.asarray(ImageOps.exif_transpose(stored))
    picture = dc.read_image(saved(stored, format, exif=stored.getexif().tobytes(), quality=95))
    assert picture.pixels.shape[:2] == upright.shape
    assert np.abs(dc.to_gray(picture.pixels).astype(int) - upright).mean() < 3
    assert ("upright" in " ".join(picture.notes)) == (orientation > 1)


def test_ten_bit_heic_keeps_its_depth():
    ramp = np.tile(np.linspace(0, 65535, 600).astype(np.uint16), (16, 1))
    file = io.BytesIO()
    pillow_heif.from_bytes("I;16", (600, 16), ramp.tobytes()).save(file, quality=-1)
    pixels = dc.read_image(file.getvalue()).pixels
    assert pixels.dtype == np.uint16 and np.abs(pixels.astype(int) - ramp).max() < 130


def test_cmyk_becomes_srgb():
    ink = Image.new("CMYK", (8, 8), (255, 0, 51, 51))
    for format in ("JPEG", "TIFF"):
        picture = dc.read_image(saved(ink, format, **{"quality": 100} if format == "JPEG" else {}))
        assert (
            picture.pixels[0, 0].tolist() == pytest.approx([0, 204, 163], abs=1)
            and "CMYK" in picture.notes[0]
        )


def test_profiles():
    adobe = bytes(imagecodecs.cms_profile("adobergb"))
    expected = np.asarray(
        ImageCms.profileToProfile(Image.fromarray(COLOUR), io.BytesIO(adobe), ImageCms.createProfile("sRGB"))
    )
    picture = dc.read_image(saved(COLOUR, icc_profile=adobe))
    assert np.abs(picture.pixels.astype(int) - expected).max() <= 1 and "profile" in picture.notes[0]
    deep = dc.read_image(tiff(COLOUR.astype(np.uint16) * 257, iccprofile=adobe)).pixels
    assert deep.dtype == np.uint16 and np.abs(deep / 257 - expected).mean() < 0.5
    linear = bytes(imagecodecs.cms_profile("gray", gamma=1.0))
    assert dc.read_image(saved(np.full((2, 2), 55, np.uint8), icc_profile=linear)).pixels[
        0, 0
    ] == pytest.approx(128, abs=1)
    assert_reads_as(saved(COLOUR, icc_profile=bytes(imagecodecs.cms_profile("srgb"))), COLOUR)
    assert_reads_as(saved(COLOUR, icc_profile=b"rubbish"), COLOUR, "ignored")


def test_tiff_layouts():
    assert_reads_as(
        tiff(np.moveaxis(COLOUR, 2, 0), photometric="rgb", planarconfig="separate", compression="lzw"),
        COLOUR,
        "planes",
    )
    assert_reads_as(
        tiff(GREY.astype(">u2"), byteorder=">", bigtiff=True, tile=(16, 16)), GREY.astype(np.uint16)
    )
    assert_reads_as(tiff(GREY, photometric="miniswhite"), 255 - GREY, "inverted")
    assert_reads_as(
        tiff(np.array([[-300, 0, 1200]], np.int16)), np.array([[0, 13107, 65535]], np.uint16), "-300 to 1200"
    )
    assert_reads_as(tiff(np.array([[-2, 0, 6]], np.float32)), np.array([[0, 0.25, 1]], np.float32), "-2 to 6")
    assert_reads_as(tiff(np.array([[0.25, 0.5]])), np.array([[0.25, 0.5]], np.float32), "kept")
    premultiplied = tiff(
        np.array([[[10, 20, 40, 51]]], np.uint8), photometric="rgb", extrasamples=["assocalpha"]
    )
    assert_reads_as(premultiplied, np.array([[[50, 100, 200]]], np.uint8), "Premultiplied")
    flat = np.full((16, 16, 3), (200, 90, 30), np.uint8)
    for data in (tiff(flat, compression="jpeg"), saved(Image.fromarray(flat).convert("LAB"), "TIFF")):
        assert dc.read_image(data).pixels[0, 0].tolist() == pytest.approx([200, 90, 30], abs=3)


@pytest.mark.parametrize("format", ["GIF", "WEBP", "TIFF", "PNG"])
def test_the_first_of_several_frames(format):
    data = saved(GREY, format, save_all=True, append_images=[Image.fromarray(255 - GREY)], lossless=True)
    assert_reads_as(data, GREY, "2 frames")


@pytest.mark.parametrize("format", ["PNG", "JPEG", "TIFF", "BMP", "GIF", "WEBP", "HEIF", "PPM"])
def test_a_file_cut_short(format):
    data = saved(random_picture((64, 64, 3)), format)
    for length in (30, len(data) // 2, len(data) * 9 // 10):
        with pytest.raises(ValueError, match="cut short"):
            dc.read_image(data[:length])


def test_files_that_are_no_pictures(tmp_path):
    for source, message in (
        (b"", "empty"),
        (b"Dear class,", "not a picture"),
        (tmp_path / "gone.png", "gone.png"),
        (tmp_path, "Cannot open"),
        (7, "path, bytes"),
    ):
        with pytest.raises(ValueError, match=message):
            dc.read_image(source)


def test_limits_are_judged_from_the_header(tmp_path):
    # None of these holds its pixels, so decoding would have said "cut short".
    huge_tiff = tiff(shape=(9000, 9000), dtype=np.uint8, values=None)[:4096]
    for data in (png(9000, 8000, 8, 0, []), png(60000, 60000, 8, 0, []), b"P5 9000 9000 65535 ", huge_tiff):
        with pytest.raises(ValueError, match="limit is 64 megapixels"):
            dc.read_image(data)
    with (tmp_path / "big.png").open("wb") as file:
        file.truncate(101 * 2**20)
    with pytest.raises(ValueError, match="limit is 100 MB"):
        dc.read_image(tmp_path / "big.png")


@pytest.mark.parametrize("name", [name for name in dc.SAMPLES if name != "three_greys"])
def test_samples_are_scikit_images_own(name):
    np.testing.assert_array_equal(dc.sample(name), getattr(skimage.data, name)(), strict=True)


def test_reading_a_tiff_does_not_silence_tifffile_for_other_code(caplog):
    dc.read_image(dc.encode_image(np.zeros((4, 4), np.uint8), "TIFF"))
    logging.getLogger("tifffile").warning("from another program")
    assert "from another program" in caplog.text
