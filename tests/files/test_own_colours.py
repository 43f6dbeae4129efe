"""The command line filters a file's stored values, and writes its colour space back."""

import io
import sys
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
from PIL import ExifTags, Image, ImageCms, ImageSequence
from scipy import ndimage

import denoise_core as dc
from denoise_files.formats import jpegxl

from formats import chunk, heif, opened, p3_profile, tiff, with_chunks
from pictures import random_picture, saved

COLOUR, GREY = random_picture((24, 40, 3), impulses=0), random_picture((24, 40), impulses=0)
INKS = np.dstack([COLOUR, GREY])
P3, LINEAR = p3_profile(), imagecodecs.cms_profile("gray", gamma=1.0)
RAMP = np.arange(256, dtype=np.uint16)
TABLE = np.stack([RAMP * 257, RAMP // 2 * 257, (255 - RAMP) * 257])


def median(values):
    return ndimage.median_filter(values, (3, 3, 1)[: values.ndim])


def image(data):
    return Image.open(io.BytesIO(data))


def as_seen(data):
    """In sRGB, by Pillow's own colour management."""
    found = image(data)
    source = ImageCms.ImageCmsProfile(io.BytesIO(found.info["icc_profile"]))
    return np.asarray(ImageCms.profileToProfile(found, source, ImageCms.createProfile("sRGB")))


@pytest.mark.parametrize("source", ["PNG", "TIFF", "WEBP"])
@pytest.mark.parametrize("suffix", [".png", ".tif", ".webp"])
def test_a_wide_gamut_keeps_its_values_and_its_profile(apply, source, suffix):
    result = image(apply(saved(COLOUR, source, icc_profile=P3, lossless=True), suffix))
    np.testing.assert_array_equal(result, median(COLOUR))
    assert result.info["icc_profile"] == P3 and "sRGB" not in apply.said


@pytest.mark.parametrize("suffix", [".jpg", ".heic", ".avif"])
def test_lossy_formats_keep_the_profile(apply, face, suffix):
    long_profile = P3 + bytes(70_000 * (suffix == ".jpg"))  # JPEG needs two segments for it
    result = image(apply(saved(face, icc_profile=long_profile), suffix))
    assert result.info["icc_profile"] == long_profile and dc.psnr(median(face), np.asarray(result)) > 38


def test_jpeg_2000_keeps_its_values_and_its_profile(apply):
    data = apply(saved(COLOUR, icc_profile=P3), ".jp2", filter="median:size=1")
    np.testing.assert_array_equal(image(data), COLOUR)
    result = image(apply(data, ".png"))
    np.testing.assert_array_equal(result, median(COLOUR))
    assert result.info["icc_profile"] == P3


@pytest.mark.parametrize("suffix", [".bmp", ".ppm"])
def test_a_format_without_profiles_gets_srgb_and_says_so(apply, suffix):
    data = saved(COLOUR, icc_profile=P3)
    result = np.asarray(image(apply(data, suffix, filter="median:size=1")))
    assert np.abs(result.astype(int) - as_seen(data)).max() <= 1 and "saved as sRGB" in apply.said


def test_noise_is_added_to_the_stored_values(apply):
    result = image(apply(saved(COLOUR, icc_profile=P3), ".png", "--noise", "gaussian", command="noise"))
    np.testing.assert_array_equal(result, dc.add_noise(COLOUR, "gaussian"))
    assert result.info["icc_profile"] == P3


@pytest.mark.parametrize("options", [(), ("--gray",)])
@pytest.mark.parametrize("dtype", [np.uint16, np.float32])
def test_a_grey_profile_leaves_measurements_alone(apply, options, dtype):
    values = GREY.astype(dtype) * 16
    page = opened(apply(tiff(values, iccprofile=LINEAR), ".tif", *options)).pages.first
    np.testing.assert_allclose(page.asarray(), median(values), 1e-6)
    assert page.iccprofile == LINEAR


def test_grey_that_is_stored_as_colour_stays_so_unless_grey_is_asked_for(apply):
    data = saved(np.dstack([GREY] * 3), icc_profile=P3)
    np.testing.assert_array_equal(image(apply(data, ".png")), np.dstack([median(GREY)] * 3))
    grey = image(apply(data, ".png", "--gray"))
    assert grey.mode == "L" and "icc_profile" not in grey.info


@pytest.mark.parametrize("suffix", [".png", ".heic", ".tif", ".jpg", ".avif"])
@pytest.mark.parametrize("points", [(12, 13), (9, 16)], ids=["P3", "HDR"])
def test_a_colour_space_that_is_named_by_numbers_looks_the_same(apply, face, suffix, points):
    data = with_chunks(saved(face), chunk(b"cICP", bytes([*points, 0, 1])))
    result = apply(data, suffix, filter="median:size=1")
    assert dc.psnr(dc.read_image(data).pixels, dc.read_image(result).pixels) > 30
    is_kept = points == (12, 13) or suffix in (".png", ".heic")
    assert (dc.psnr(face, np.asarray(image(result))) > 38, "saved as sRGB" in apply.said) == (
        is_kept,
        not is_kept,
    )


def test_an_iphones_heic_keeps_display_p3(apply, face):
    result = image(apply(heif(face, "RGB", color_primaries=12, transfer_characteristics=13), ".heic"))
    assert result.info["nclx_profile"]["color_primaries"] == 12
    assert dc.psnr(median(face), np.asarray(result)) > 36


@pytest.mark.parametrize(("space", "rules"), [(65535, "R03"), (2, None)])
def test_adobe_rgb_that_only_exif_declares(apply, face, space, rules):
    exif = Image.Exif()
    exif[ExifTags.IFD.Exif] = {40961: space} | ({ExifTags.IFD.Interop: {1: rules}} if rules else {})
    data = saved(face, "JPEG", exif=exif)
    twin = saved(np.asarray(image(data)), icc_profile=imagecodecs.cms_profile("adobergb"))
    assert np.abs(dc.read_image(data).pixels.astype(int) - as_seen(twin)).max() <= 1
    for suffix in (".jpg", ".tif"):
        result = image(apply(data, suffix))
        assert dc.psnr(median(np.asarray(image(data))), np.asarray(result)) > 40
        assert result.getexif().get_ifd(ExifTags.IFD.Exif)[40961] == space
        assert not rules or result.getexif().get_ifd(ExifTags.IFD.Interop)[1] == rules
    # Colours that were converted must not be declared as Adobe RGB again.
    assert not image(dc.encode_image(dc.read_image(data), "JPEG")).getexif().get_ifd(ExifTags.IFD.Exif)


@pytest.mark.parametrize("inks", [INKS, dc.convert(INKS.reshape(24, -1), np.uint16).reshape(INKS.shape)])
@pytest.mark.parametrize("is_only_black", [False, True])
def test_cmyk_stays_cmyk(apply, inks, is_only_black):
    inks = inks * np.uint8([not is_only_black] * 3 + [1])
    page = opened(apply(tiff(inks, photometric="separated"), ".tif")).pages.first
    np.testing.assert_array_equal(page.asarray(), median(inks), strict=True)
    assert page.photometric.name == "SEPARATED"


def test_cmyk_in_other_formats(apply, face):
    inks = np.dstack([255 - face, face[..., 1] // 2])
    Image.frombytes("CMYK", inks.shape[1::-1], inks.tobytes()).save(file := io.BytesIO(), "JPEG", quality=95)
    expected = median(np.asarray(image(file.getvalue())))
    result = image(apply(file.getvalue(), ".jpg"))
    assert result.mode == "CMYK" and np.abs(np.asarray(result, int) - expected).mean() < 1.5
    shown = Image.frombytes("CMYK", inks.shape[1::-1], expected.tobytes()).convert("RGB")
    assert np.abs(np.asarray(image(apply(file.getvalue(), ".png")), int) - shown).max() <= 1
    assert "saved as sRGB" in apply.said


def test_each_ink_is_cleaned(apply, face):
    clean = np.dstack([face, face[::-1, :, 1]])
    noisy = np.dstack([face, dc.add_noise(clean[..., 3], "gaussian", sigma=20)])
    result = opened(apply(tiff(noisy, photometric="separated"), ".tif", "--auto")).asarray()
    assert dc.psnr(clean[..., 3], result[..., 3]) > dc.psnr(clean[..., 3], noisy[..., 3]) + 5


@pytest.mark.parametrize("photometric", ["cielab", "icclab"])
def test_lab_stays_lab(apply, photometric):
    sign = np.uint8([0, 128, 128]) * np.uint8(photometric == "cielab")
    page = opened(apply(tiff(COLOUR ^ sign, photometric=photometric), ".tif")).pages.first
    np.testing.assert_array_equal(page.asarray() ^ sign, median(COLOUR))
    assert page.photometric.name.lower() == photometric


@pytest.mark.parametrize(
    "table",
    [TABLE, TABLE[[2, 2, 2]], np.random.default_rng(0).permuted(TABLE, axis=1)],
    ids=["ramp", "inverted", "random"],
)
@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_imagejs_intensities_keep_their_table(apply, face, table, dtype):
    values = np.moveaxis(face, 2, 0).astype(dtype)
    result = opened(apply(tiff(values, imagej=True, colormap=table), ".tif"))
    np.testing.assert_array_equal(result.asarray(), ndimage.median_filter(values, (1, 3, 3)), strict=True)
    np.testing.assert_array_equal(np.reshape(result.pages.first.tags[320].value, (3, -1)), table)


def test_a_table_goes_into_png_too_and_reading_still_gives_colours(apply):
    data = tiff(GREY, imagej=True, colormap=TABLE)
    result = image(apply(data, ".png"))
    np.testing.assert_array_equal(result, median(GREY))
    np.testing.assert_array_equal(result.convert("RGB"), (TABLE.T >> 8)[median(GREY)])
    np.testing.assert_array_equal(dc.read_image(data).pixels, (TABLE.T >> 8)[GREY])


@pytest.mark.parametrize("imagej", [False, True])
def test_indices_of_arbitrary_colours_are_not_filtered(apply, face, imagej):
    reduced = Image.fromarray(face).quantize(256)
    table = np.uint16(reduced.getpalette()).reshape(-1, 3).T * 257
    data = tiff(np.asarray(reduced), colormap=table, imagej=imagej)
    np.testing.assert_array_equal(
        opened(apply(data, ".tif")).asarray(), median(np.asarray(reduced.convert("RGB")))
    )
    assert "palette indices" in apply.said
    np.testing.assert_array_equal(opened(apply(data, ".tif", filter="median:size=1")).asarray(), reduced)


def test_premultiplied_colours_stay_so(apply):
    values = np.dstack([np.rint(COLOUR * (GREY[..., None] / 255)).astype(np.uint8), GREY])
    data = tiff(
        np.moveaxis(values, 2, 0), photometric="rgb", planarconfig="separate", extrasamples=["assocalpha"]
    )
    result = opened(apply(data, ".tif", filter="median:size=1"))
    np.testing.assert_array_equal(result.asarray(), opened(data).asarray())
    assert result.pages.first.extrasamples == (1,)


@pytest.mark.parametrize("how", [("--auto",), ("--filter", "gaussian")])
@pytest.mark.parametrize("photometric", [0, 1])
def test_a_scan_stays_one_bit_in_group_4(apply, how, photometric):
    page = np.kron(np.random.default_rng(0).random((8, 12)) > 0.3, np.ones((12, 12), bool))
    specked = page ^ (np.random.default_rng(1).random(page.shape) < 0.01)
    options = {"save_all": True, "append_images": [Image.fromarray(specked[::-1])], "dpi": (300, 300)}
    data = saved(specked, "TIFF", compression="group4", tiffinfo={262: photometric}, **options)
    for frame, clean in zip(
        ImageSequence.Iterator(image(apply(data, ".tif", *how))), (page, page[::-1]), strict=True
    ):
        assert (frame.mode, frame.info["compression"], frame.tag_v2[262]) == ("1", "group4", photometric)
        assert np.mean(np.asarray(frame) != clean) < 0.008 and frame.info["dpi"] == (300, 300)


HIDES_LIBJXL = pytest.mark.skipif(sys.platform == "win32", reason="The profile cannot be read on Windows.")


def test_a_jpeg_xl_profile_that_cannot_be_read_is_named(monkeypatch):
    monkeypatch.setattr(jpegxl, "profile_of", lambda data: None)
    picture = dc.read_image(Path(__file__).parent / "samples" / "p3_lossless.jxl")
    assert picture.pixels[31, 47].tolist() == [188, 140, 94] and "colours may be off" in picture.notes[0]


@pytest.mark.parametrize("name", ["p3_lossy.jxl", pytest.param("p3_lossless.jxl", marks=HIDES_LIBJXL)])
@pytest.mark.parametrize("in_container", [False, True])
def test_jpeg_xl_with_a_profile(apply, name, in_container):
    """The samples are this dark ramp with the profile `P3`, encoded by cjxl."""
    rows, cols = np.indices((32, 48))
    ramp = np.uint8(np.dstack([cols * 4, rows * 3 + cols, cols * 2]))
    data = (Path(__file__).parent / "samples" / name).read_bytes()
    if in_container:
        boxes = [b"JXL \r\n\x87\n", b"ftypjxl \0\0\0\0jxl ", b"jxlc" + data]
        boxes.append(b"brobxml " + imagecodecs.brotli_encode(b"<rights>Ada</rights>"))
        data = b"".join((len(box) + 4).to_bytes(4) + box for box in boxes)
    expected, pixels = as_seen(saved(ramp, icc_profile=P3)), dc.read_image(data).pixels
    is_dark = ramp.max(axis=2) < 30  # 8 bits of linear light have only three steps there
    assert dc.psnr(expected, pixels) > 40 and np.abs(pixels.astype(int) - expected)[is_dark].mean() < 1.5
    result = apply(data, ".png", filter="median:size=1")
    assert (b"Ada" in result) == in_container
    assert np.array_equal(image(result), ramp) == ("lossless" in name) != ("saved as sRGB" in apply.said)


@pytest.mark.parametrize("suffix", [".png", ".bmp"])
def test_one_bit_stays_one_unless_the_result_has_greys(apply, suffix):
    data = saved(GREY > 128)
    assert [image(apply(data, suffix, filter=each)).mode for each in ("median", "gaussian")] == ["1", "L"]


def test_separate_colour_planes_are_not_compressed_since_imagej_would_misread_them(apply):
    values = np.moveaxis(dc.convert(COLOUR, np.uint16), 2, 0)
    data = tiff(values, photometric="rgb", planarconfig="separate", compression="zlib")
    page = opened(apply(data, ".tif", filter="median:size=1")).pages.first
    np.testing.assert_array_equal(page.asarray(), values)
    assert page.compression == 1
    assert opened(apply(tiff(GREY > 128), ".tif")).pages.first.compression == 1  # and single bits too
    deep = dc.convert(GREY, np.uint16)[..., None].repeat(4, axis=2)
    assert opened(apply(tiff(deep, photometric="rgb"), ".tif")).pages.first.compression == 1


@pytest.mark.parametrize(
    "data",
    [
        saved(COLOUR, icc_profile=P3),
        tiff(INKS, photometric="separated"),
        tiff(GREY, imagej=True, colormap=TABLE),
        tiff(COLOUR, photometric="cielab"),
    ],
    ids=["P3", "CMYK", "table", "Lab"],
)
def test_the_stored_picture_in_srgb_is_what_plain_reading_gives(data):
    stored, plain = dc.read_image(data, as_stored=True), dc.read_image(data)
    before = stored.pixels.copy()
    np.testing.assert_array_equal(stored.in_srgb().pixels, plain.pixels, strict=True)
    np.testing.assert_array_equal(stored.pixels, before)
    assert stored.in_srgb().notes == plain.notes and not np.array_equal(before, plain.pixels)


def test_a_colour_result_for_a_grey_colour_space_is_refused():
    stored = dc.read_image(tiff(GREY, iccprofile=LINEAR), as_stored=True)
    with pytest.raises(ValueError, match="in_srgb"):
        dc.encode_image(stored.with_pixels(COLOUR))
