"""What goes in comes back out: values, no-data, stacks and metadata."""

import io
import pickle
from dataclasses import replace

import imagecodecs
import numpy as np
import pytest
import tifffile
from hypothesis import example, given, settings
from hypothesis import strategies as st
from PIL import ExifTags, Image, PngImagePlugin
from scipy import ndimage

import denoise_core as dc

from formats import no_data, opened, through, tiff, with_segment
from pictures import DTYPES, random_picture, saved

RNG = np.random.default_rng(0)
COLOUR, GREY = random_picture((24, 40, 3)), random_picture((24, 40))
LOSSLESS = {"PNG": 16, "TIFF": 32, "BMP": 8, "WEBP": 8, "PPM": 16, "JPEG 2000": 16}
SIDES = st.sampled_from([1, 2, 3, 4, 5, 17, 64])


def same(actual, expected):
    np.testing.assert_array_equal(actual, expected, strict=True)


@settings(max_examples=250)
@given(
    size=st.tuples(SIDES, SIDES) | st.tuples(st.just(500), st.integers(1, 4)) | st.just((2, 700)),
    channels=st.sampled_from([(), (3,)]),
    dtype=st.sampled_from(DTYPES),
    format=st.sampled_from(list(LOSSLESS)),
    has_alpha=st.booleans(),
    effort=st.sampled_from([0, 1, 6, 9]),
)
@example(size=(500, 1), channels=(), dtype=np.uint8, format="PNG", has_alpha=False, effort=1)
def test_any_picture_comes_back_or_the_loss_is_said(size, channels, dtype, format, has_alpha, effort):
    pixels = random_picture(size + channels, dtype, impulses=0)
    alpha = random_picture(size, dtype, 1, impulses=0) if has_alpha else None
    back = dc.read_image(dc.encode_image(pixels, format, alpha, effort=effort))
    said = " ".join(dc.losses(dc.Picture(pixels, alpha), format))
    depth = [np.uint8, np.uint16, np.float32][min(LOSSLESS[format] // 16, pixels.itemsize // 2, 2)]
    expected = dc.convert(pixels, depth)
    same(np.broadcast_to(np.atleast_3d(back.pixels), np.atleast_3d(expected).shape), np.atleast_3d(expected))
    assert ("rounded" in said) == (format != "TIFF" and depth != dtype)
    assert ("transparency" in said) == (has_alpha and format in ("BMP", "PPM"))
    if has_alpha and "transparency" not in said:
        same(back.alpha, dc.convert(alpha, depth))


@pytest.mark.parametrize("format", ["JPEG", "HEIF", "AVIF"])
@pytest.mark.parametrize("region", [np.s_[:, :], np.s_[:, :, 1], np.s_[:, :1], np.s_[:3, :101]])
def test_lossy_formats_are_written_at_high_quality(face, format, region):
    back = dc.read_image(dc.encode_image(face[region], format))
    assert back.format == format and dc.psnr(face[region], back.pixels) > 38


@pytest.mark.parametrize(
    "values",
    [
        RNG.integers(-1024, 3072, (20, 30)).astype(np.int16),
        RNG.integers(-32768, 32768, (20, 30)).astype(">i2"),
        RNG.integers(-128, 128, (20, 30, 3)).astype(np.int8),
        RNG.integers(0, 2**32, (20, 30)).astype(np.uint32),
        RNG.integers(-(2**62), 2**62, (20, 30)),
        np.full((20, 30), -7, np.int16),
        RNG.normal(0.5, 0.4, (20, 30)).astype(np.float32),
        RNG.normal(1e9, 1, (20, 30, 3)),
        RNG.random((20, 30)),
        RNG.normal(0, 100, (20, 30)).astype(np.float16),
        RNG.random((20, 30)) > 0.5,
    ],
    ids=lambda values: str(values.dtype),
)
@pytest.mark.parametrize("is_inverted", [False, True])
def test_a_tiff_gets_its_own_values_back(values, is_inverted):
    photometric = "rgb" if values.ndim == 3 else "miniswhite" if is_inverted else "minisblack"
    data = tiff(values, photometric=photometric)
    values = opened(data).asarray()
    unchanged = opened(through(data, size=1))
    same(unchanged.asarray(), values)
    assert unchanged.pages.first.photometric.name.lower() == photometric
    filtered = opened(through(data, size=3)).asarray()
    expected = ndimage.median_filter(values.astype(float), (3, 3, 1)[: values.ndim])
    span = np.ptp(values.astype(float))
    step = span * 1e-6 if values.dtype.kind == "f" else span // 65536
    assert filtered.dtype == values.dtype and np.abs(filtered - expected).max() <= step


def test_replacing_the_pixels_of_a_picture_keeps_the_rest(tmp_path):
    values = RNG.integers(-500, 500, (20, 30)).astype(np.int16)
    picture = dc.read_image(tiff(values))
    assert dc.write_image(tmp_path / "a.tif", replace(picture, pixels=picture.pixels[::-1])) == []
    same(tifffile.imread(tmp_path / "a.tif"), values[::-1])
    assert "TIFF keeps them" in dc.write_image(tmp_path / "a.png", picture)[0]
    same(dc.read_image(tmp_path / "a.png").pixels, picture.pixels)
    region = np.s_[2:9, 5:]
    part = pickle.loads(pickle.dumps(picture)).with_pixels(picture.pixels[region], region)
    same(opened(dc.encode_image(part, "TIFF")).asarray(), values[region])
    with pytest.raises(ValueError, match="region="):
        picture.with_pixels(picture.pixels[region])


def test_few_bits_come_back_unless_the_result_needs_more():
    deep = RNG.integers(0, 1024, (6, 8)).astype(np.uint16)
    netpbm = b"P5\n8 6\n1023\n" + deep.astype(">u2").tobytes()
    assert through(netpbm, size=1) == netpbm
    same(imagecodecs.jpeg2k_decode(through(imagecodecs.jpeg2k_encode(deep, bitspersample=10), size=1)), deep)
    two_tone = tiff(GREY > 128)
    same(
        dc.read_image(through(two_tone, "gaussian")).pixels,
        dc.denoise(dc.read_image(two_tone).pixels, "gaussian"),
    )


@pytest.mark.parametrize(
    ("dtype", "mark", "tag"),
    [
        (np.float32, np.nan, None),
        (np.float32, -np.inf, None),
        (np.float32, np.finfo(np.float32).min, "-3.4028234663852886e+38"),
        (np.float32, np.finfo(np.float32).min, None),
        (np.float32, -9999.9, -9999.9),
        (np.float64, np.nan, "nan"),
        (np.int16, -32768, -32768),
        (np.uint16, 65535, 65535),
        (np.uint8, 0, 0),
    ],
)
@pytest.mark.parametrize("filter", ["median", "arithmetic_mean", "nlm"])
def test_no_data_is_restored_and_does_not_bleed(dtype, mark, tag, filter):
    values = np.full((40, 40), 100, dtype)
    values[:, 30:] = 120
    holes = np.zeros((40, 40), bool)
    holes[5:20, 5:20] = holes[0, 0] = holes[30, 12] = holes[25:, 38:] = True
    values[holes] = mark
    data = tiff(values, extratags=[] if tag is None else no_data(tag))
    picture = dc.read_image(data)
    same(picture.missing, holes)
    assert "no-data" in " ".join(picture.notes) and len(np.unique(picture.pixels)) == 2
    result = opened(through(data, filter))
    away_from_the_step = np.r_[:26, 34:40]
    np.testing.assert_allclose(result.asarray()[:, away_from_the_step], values[:, away_from_the_step], 1e-6)
    assert result.pages.first.tags.valueof(42113) == (None if tag is None else str(tag))
    same(dc.read_image(dc.encode_image(picture, "PNG")).alpha == 0, holes)
    assert "no-data" in " ".join(dc.losses(picture, "PNG"))


def test_data_never_turns_into_no_data():
    picture = dc.read_image(tiff(np.array([[0, 5, 9]], np.uint8), extratags=no_data(0)))
    black = picture.with_pixels(np.zeros((1, 3), np.uint8))
    assert opened(dc.encode_image(black, "TIFF")).asarray().tolist() == [[0, 1, 1]]


def test_a_large_hole_leaves_the_measured_grain_alone():
    values = RNG.normal(0.5, 10 / 255, (128, 128)).astype(np.float32)
    values[:, 70:] = np.nan
    assert dc.estimate_sigma(dc.read_image(tiff(values)).pixels) == pytest.approx(10, rel=0.1)


STACKS = {
    "slices": ((5, 9, 11), {"imagej": True, "metadata": {"axes": "ZYX"}}, "slice 5"),
    "channels": ((3, 9, 11), {"imagej": True, "metadata": {"axes": "CYX"}}, "channel 3"),
    "hyperstack": (
        (2, 3, 2, 9, 11),
        {"imagej": True, "byteorder": ">", "metadata": {"axes": "TZCYX", "Ranges": (0, 9, 1, 8)}},
        "time point 2, slice 3, channel 2",
    ),
    "one header": ((5, 9, 11), {"imagej": True, "truncate": True, "metadata": {"axes": "ZYX"}}, "slice 5"),
    "one shaped header": ((5, 9, 11), {"truncate": True, "metadata": {"axes": "ZYX"}}, "slice 5"),
    "ome": ((2, 5, 9, 11), {"ome": True, "metadata": {"axes": "CZYX"}}, "channel 2, slice 5"),
    "shaped": ((2, 5, 9, 11), {"bigtiff": True, "metadata": {"axes": "TZYX"}}, "time point 2, slice 5"),
    "plain pages": ((5, 9, 11), {"metadata": None}, "page 5"),
    "colour pages": ((2, 9, 11, 3), {"photometric": "rgb"}, "page 2"),
    "volume": ((5, 9, 11), {"volumetric": True, "metadata": {"axes": "ZYX"}}, "slice 5"),
    "bands": ((9, 11, 5), {"photometric": "minisblack", "planarconfig": "contig"}, "channel 5"),
    "planar bands": ((5, 9, 11), {"photometric": "minisblack", "planarconfig": "separate"}, "channel 5"),
    "infrared": ((9, 11, 4), {"photometric": "rgb", "extrasamples": ["unspecified"]}, "channel 4"),
}


@pytest.mark.parametrize("name", STACKS)
@pytest.mark.parametrize("dtype", [np.uint8, np.int16])
def test_every_slice_and_channel_is_done_and_the_axes_stay(name, dtype):
    shape, options, last = STACKS[name]
    values = RNG.integers(-100, 100, shape).astype(dtype)
    if name == "colour pages":
        values[0] = values[0, ..., :1]
    source = opened(data := tiff(values, **options))
    picture = dc.read_image(data)
    assert picture.planes[-1] == last and dc.losses(list(dc.every_plane(picture)), picture.format) == []
    result = opened(through(data, size=3))
    window = [3 if side in (9, 11) else 1 for side in shape]
    same(result.asarray(), ndimage.median_filter(values, window))
    assert result.series[0].axes == source.series[0].axes
    assert (result.imagej_metadata, result.ome_metadata) == (source.imagej_metadata, source.ome_metadata)


def test_one_slice_is_saved_as_one_and_says_so(tmp_path):
    values = RNG.integers(-100, 100, (4, 9, 11)).astype(np.int16)
    options = {"imagej": True, "resolution": (8, 4), "metadata": {"axes": "ZYX", "unit": "um"}}
    (path := tmp_path / "stack.tif").write_bytes(data := tiff(values, **options))
    third = dc.choose_plane(dc.read_image(path), 2)
    same(third.pixels, dc.read_image(data, plane=2).pixels)
    assert "only slice 3" in dc.write_image(tmp_path / "one.tif", third)[0]
    one = opened((tmp_path / "one.tif").read_bytes())
    same(one.asarray(), values[2])
    assert one.imagej_metadata["unit"] == "um" and one.pages.first.resolution == (8, 4)
    assert Image.open(io.BytesIO(dc.encode_image(third))).info["dpi"] == pytest.approx((203200, 101600))
    with pytest.raises(ValueError, match="would lose data"):
        dc.write_image(path, third)
    assert path.read_bytes() == data
    with pytest.raises(ValueError, match="from 0 to 3"):
        dc.choose_plane(third, 4)


@pytest.mark.parametrize(("format", "saved_as"), [("GIF", "PNG"), ("PNG", "PNG"), ("WEBP", "WEBP")])
def test_an_animation_stays_one(format, saved_as):
    frames = [GREY, 255 - GREY, GREY // 2]
    more = [Image.fromarray(each) for each in frames[1:]]
    data = saved(
        GREY, format, save_all=True, append_images=more, duration=[40, 80, 120], loop=0, lossless=True
    )
    result = Image.open(io.BytesIO(through(data)))
    assert (result.format, result.n_frames, result.info["loop"]) == (saved_as, 3, 0)
    for index, frame in enumerate(frames):
        result.seek(index)
        same(np.asarray(result.convert("L")), ndimage.median_filter(frame, 3))
        assert result.info["duration"] == 40 * (index + 1)


@pytest.mark.parametrize("place", ["next page", "below it", "unmarked"])
def test_a_preview_in_front_is_passed_over(place):
    file = io.BytesIO()
    marks = {"subfiletype": int(place != "unmarked"), "subifds": int(place == "below it")}
    with tifffile.TiffWriter(file) as writer:
        writer.write(COLOUR[::4, ::4], resolution=(75, 75), **marks)
        writer.write(COLOUR, resolution=(300, 300))
    picture = dc.read_image(file.getvalue())
    same(picture.pixels, COLOUR)
    assert picture.notes and len(picture.planes) == 1 + (place == "unmarked")
    same(dc.read_image(through(file.getvalue(), size=1)).pixels, COLOUR)
    assert opened(dc.encode_image(picture, "TIFF")).pages.first.resolution == (300, 300)


def photo(format, orientation=1):
    exif = Image.Exif()
    exif.update({271: "Maker", 272: "Model 7", 274: orientation, 282: 300, 283: 150, 296: 2})
    exif.get_ifd(ExifTags.IFD.Exif).update({36867: "2020:01:02 03:04:05", 34855: 3200})
    exif.get_ifd(ExifTags.IFD.GPSInfo).update({1: "N", 2: (48.0, 51.0, 30.0)})
    return saved(COLOUR, format, exif=exif.tobytes(), dpi=(300, 150))


@pytest.mark.parametrize("source", ["JPEG", "PNG", "TIFF", "WEBP", "HEIF", "AVIF"])
@pytest.mark.parametrize("target", ["JPEG", "PNG", "TIFF", "WEBP", "HEIF", "AVIF"])
def test_resolution_date_and_camera_stay_and_the_location_only_on_request(source, target):
    picture = dc.read_image(photo(source, orientation=6))
    assert picture.has_location and picture.format == source and picture.pixels.shape == (40, 24, 3)
    for keep in (False, True):
        result = Image.open(io.BytesIO(dc.encode_image(picture, target, keep_location=keep)))
        exif = result.getexif()
        assert (exif[271], exif[272], exif.get(274, 1), result.size) == ("Maker", "Model 7", 1, (24, 40))
        assert exif.get_ifd(ExifTags.IFD.Exif) == {36867: "2020:01:02 03:04:05", 34855: 3200}
        per_inch = 2.54 if exif[296] == 3 else 1
        dpi = result.info.get("dpi") or (exif[282] * per_inch, exif[283] * per_inch)
        assert tuple(map(float, dpi)) == pytest.approx((150, 300), abs=0.02)
        assert exif.get_ifd(ExifTags.IFD.GPSInfo) == ({1: "N", 2: (48, 51, 30)} if keep else {})
        assert ["location" in each for each in dc.losses(picture, target, keep)] == [True] * (not keep)


@pytest.mark.parametrize("source", ["JPEG", "PNG", "TIFF", "BMP"])
@pytest.mark.parametrize("target", ["JPEG", "PNG", "TIFF", "BMP"])
def test_a_resolution_alone(source, target):
    result = through(saved(GREY, source, dpi=(204, 98)), format=target)
    assert tuple(map(float, Image.open(io.BytesIO(result)).info["dpi"])) == pytest.approx((204, 98), abs=0.03)


def test_no_old_thumbnail_or_hidden_location_is_kept():
    thumbnail = saved(GREY, "JPEG")
    exif = Image.Exif()
    exif.get_ifd(ExifTags.IFD.Exif).update({36867: "2020:01:02 03:04:05", 37500: thumbnail})
    data = saved(COLOUR, "JPEG", exif=exif.tobytes() + thumbnail, xmp=b'<x exif:GPSLatitude="48,51N"/>')
    data = with_segment(data, 0xFE, b"scanned by Ada") + thumbnail
    result = through(data)
    assert result.count(b"\xff\xd8") == 1 and b"GPS" not in result
    assert b"2020:01:02" in result and b"scanned by Ada" in result
    assert all(name in dc.losses(dc.read_image(data), "JPEG")[0] for name in ("maker", "XMP", "follows"))
    text = PngImagePlugin.PngInfo()
    for key, value in (("Author", "Ada"), ("Creation Time", "2020"), ("exif:GPSLatitude", "48")):
        text.add_text(key, value, zip=True)
    assert Image.open(io.BytesIO(through(saved(GREY, pnginfo=text)))).text == {
        "Author": "Ada",
        "Creation Time": "2020",
    }


def test_a_map_keeps_its_coordinates_unless_it_is_cropped():
    tags = [(33550, "d", 3, (30.0, 30.0, 0.0), True), (33922, "d", 6, (0, 0, 0, 5e5, 4e6, 0), True)]
    data = tiff(GREY, extratags=tags, description="Höhen".encode(), metadata=None)
    page = opened(through(data)).pages.first
    assert [page.tags[code].value for code, *_ in tags] == [tag[3] for tag in tags]
    assert page.description == "Höhen"
    part = dc.read_image(data).with_pixels(GREY[5:], np.s_[5:, :])
    assert 33922 not in opened(dc.encode_image(part, "TIFF")).pages.first.tags
    assert "map coordinates" in dc.losses(part, "TIFF")[-1]


@pytest.mark.parametrize("format", ["HEIF", "AVIF"])
@pytest.mark.parametrize("pixels", [GREY, COLOUR, dc.convert(GREY, np.uint16), dc.convert(COLOUR, np.uint16)])
def test_lossy_formats_keep_alpha(format, pixels):
    alpha = np.kron([[0, 255]], np.ones((24, 20))).astype(np.uint8)
    back = dc.read_image(dc.encode_image(pixels, format, alpha))
    assert back.pixels.shape == pixels.shape and dc.psnr(alpha, dc.convert(back.alpha, np.uint8)) > 38


def test_clipping_is_said():
    assert "clipped" in dc.losses(np.array([[-0.1, 1.1]]), "PNG")[1]


def test_calls_that_are_wrong_say_how_to_mend_them(tmp_path):
    for arguments, message in (
        ((tmp_path / "a.png", GREY.astype(float)), "Divide it by 255"),
        ((tmp_path / "a.tif", GREY / 255, GREY.astype(float)), "alpha.*Divide it by 255"),
        ((GREY, tmp_path / "a.png"), "path first"),
    ):
        with pytest.raises(ValueError, match=message):
            dc.write_image(*arguments)
    with pytest.raises(ValueError, match="only 16383"):
        dc.encode_image(np.zeros((1, 20000), np.uint8), "WEBP")
    assert list(tmp_path.iterdir()) == []
