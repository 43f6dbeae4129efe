"""A result is compressed as its source was, and an unchanged picture is not compressed again."""

import io

import numpy as np
import pytest
from PIL import ExifTags, Image, ImageOps, ImageSequence
from scipy import ndimage

import denoise_core as dc

from formats import p3_profile
from pictures import saved

SUFFIXES = {"JPEG": ".jpg", "PNG": ".png", "WEBP": ".webp", "HEIF": ".heic", "AVIF": ".avif"}


def image(data):
    return Image.open(io.BytesIO(data))


@pytest.mark.parametrize(
    "options", [{}, {"progressive": True}, {"keep_rgb": True}, {"restart_marker_rows": 1}]
)
def test_a_clean_jpeg_keeps_its_compressed_data(apply, options):
    data = saved(dc.sample("coffee")[:200, :300], "JPEG", quality=80, **options)
    result = apply(data, ".jpg", "--auto")
    assert result == data


@pytest.mark.parametrize("format", SUFFIXES)
@pytest.mark.parametrize("has_location", [False, True])
def test_an_unchanged_picture_loses_only_its_location(apply, face, format, has_location):
    exif = Image.Exif()
    exif.update({271: "Maker", 274: 1 if format == "AVIF" else 6, 282: 300, 283: 150, 296: 2})
    exif[ExifTags.IFD.GPSInfo] = {18: "SECRET DATUM", 2: (48.0, 51.0, 30.0)} if has_location else {}
    data = saved(face[:40], format, exif=exif.tobytes(), quality=50, icc_profile=p3_profile())
    result = apply(data, SUFFIXES[format], filter="median:size=1")
    np.testing.assert_array_equal(*(ImageOps.exif_transpose(image(each)) for each in (result, data)))
    assert b"SECRET" not in result and len(result) < len(data) + 50
    assert [image(result).getexif()[code] for code in (271, 282)] == ["Maker", 300]
    assert image(result).info["icc_profile"] == image(data).info["icc_profile"]


def test_pixels_that_are_changed_in_place_are_saved(face):
    picture = dc.read_image(saved(face), as_stored=True)
    picture.pixels[3, 4] ^= 1
    np.testing.assert_array_equal(image(dc.encode_image(picture)), picture.pixels)


@pytest.mark.parametrize("quality", [30, 75, 95])
@pytest.mark.parametrize("has_alpha", [False, True])
def test_a_lossy_webp_keeps_its_quality_and_size(apply, quality, has_alpha):
    photo = dc.add_noise(dc.sample("chelsea")[:200, :256], "gaussian", sigma=8)
    alpha = [np.tile(np.arange(256, dtype=np.uint8) | 1, (200, 1))] * has_alpha
    data = saved(np.dstack([photo, *alpha]), "WEBP", quality=quality)
    exact = ndimage.median_filter(np.asarray(image(data))[..., :3], (3, 3, 1))
    result, peer = apply(data, ".webp"), saved(np.dstack([exact, *alpha]), "WEBP", quality=quality)
    scores = [dc.psnr(exact, np.asarray(image(each))[..., :3]) for each in (result, peer)]
    assert len(result) < 1.2 * len(data) and -1 < scores[0] - scores[1] < 2
    assert image(result).mode == image(data).mode


def test_noise_in_a_lossy_webp_is_saved_exactly(apply, face):
    data = saved(face, "WEBP")
    result = apply(data, ".webp", "--noise", "salt_pepper", command="noise")
    np.testing.assert_array_equal(image(result), dc.add_noise(np.asarray(image(data)), "salt_pepper"))


@pytest.mark.parametrize("loop", [{}, {"loop": 0}, {"loop": 1}])
@pytest.mark.parametrize("has_holes", [False, True])
def test_a_gif_keeps_every_frame_with_its_time(apply, face, loop, has_holes):
    frames = [face[..., 0] & 0xF0, face[..., 1] & 0xF0, face[..., 1] & 0xF0]
    frames[2][20, 20] ^= 0x80  # the median makes the last two frames nearly or fully equal
    first, *others = (Image.fromarray(each).convert("P") for each in frames)
    options = {"transparency": 0x10, "disposal": 2, "optimize": False} if has_holes else {}
    first.save(
        file := io.BytesIO(),
        "GIF",
        save_all=True,
        append_images=others,
        duration=[40, 80, 120],
        **loop,
        **options,
    )
    source, result = image(file.getvalue()), image(apply(file.getvalue(), ".gif"))
    assert (result.format, result.n_frames, result.info.get("loop")) == ("GIF", 3, loop.get("loop"))
    for old, new in zip(ImageSequence.Iterator(source), ImageSequence.Iterator(result), strict=True):
        before, after = np.asarray(old.convert("LA")), np.asarray(new.convert("LA"))
        np.testing.assert_array_equal(after[..., 1], before[..., 1])
        is_away_from_holes = ndimage.minimum_filter(before[..., 1], 3) > 0
        assert (after[..., 0] == ndimage.median_filter(before[..., 0], 3))[is_away_from_holes].all()
        assert new.info["duration"] == old.info["duration"]


def test_an_animated_png_keeps_its_poster_and_says_when_frames_merge(apply, face):
    frames = [face[:32, :32], *np.zeros((2, 32, 32, 3), np.uint8)]
    frames[2][5, 5] = 255
    more = [Image.fromarray(each) for each in (*frames[1:], frames[0])]
    result = image(
        apply(saved(frames[0], save_all=True, append_images=more, default_image=True, duration=40), ".png")
    )
    assert (result.default_image, result.n_frames) == (True, 3) and "merged" in apply.said


def test_a_gif_of_too_many_colours_says_so(apply, face):
    result = apply(saved(face), ".gif", filter="median:size=1")
    assert dc.psnr(face, np.asarray(image(result).convert("RGB"))) > 36 and "256 colours" in apply.said
