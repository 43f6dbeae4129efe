"""Small files that ask for huge work. Each gets an answer or a refusal, and never a hang."""

import io
import struct
import zlib
from contextlib import suppress
from unittest.mock import Mock

import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image

import denoise_core as dc
import denoise_files
from denoise_files import reading, saving_losses
from denoise_files.formats.boxes import box

from formats import chunk, opened, tiff, with_chunks, with_segment
from mutations import mutants, time_limit

COLOUR = dc.sample("astronaut")[100:140, 200:248].copy()
GREY = dc.to_gray(COLOUR)
XMP = b'<x:xmpmeta xmlns:x="adobe:ns:meta/"><x:title x:lang="en">Words</x:title></x:xmpmeta>'


def with_tags(data, **values):
    with tifffile.TiffFile(file := io.BytesIO(data)) as edited:
        for name, value in values.items():
            edited.pages.first.tags[name].overwrite(value)
    return file.getvalue()


def patched(data, place, new):
    return data[:place] + new + data[place + len(new) :]


def pointing_back(data, page):
    """This page's successor is the first page."""
    place = page.offset + 2 + 12 * len(page.tags)
    return patched(data, place, struct.pack("<I", opened(data).pages.first.offset))


def looping_sub_pages():
    with tifffile.TiffWriter(file := io.BytesIO()) as writer:
        writer.write(GREY, subifds=1)
        writer.write(GREY[::2, ::2], subfiletype=1)
    inner = opened(data := file.getvalue()).pages.first.pages[0]
    return patched(data, inner.offset + 2 + 12 * len(inner.tags), struct.pack("<I", inner.offset))


def holding(compression, piece):
    """A TIFF of 48×40 pixels whose one strip is `piece`."""
    data = tiff(GREY, compression=compression)
    return with_tags(data, StripOffsets=len(data), StripByteCounts=len(piece)) + bytes(piece)


def long_stack(planes, side):
    """Its pages share one strip."""
    strip = zlib.compress(bytes(side * side))
    tags = {256: side, 257: side, 258: 8, 259: 8, 262: 1, 273: 8, 278: side, 279: len(strip)}
    entries = struct.pack("<H", len(tags)) + b"".join(
        struct.pack("<HHII", *(k, 4, 1, v)) for k, v in tags.items()
    )
    starts = [8 + len(strip) + index * (len(entries) + 4) for index in range(planes)]
    pages = b"".join(entries + struct.pack("<I", following) for following in [*starts[1:], 0])
    return b"II*\0" + struct.pack("<I", starts[0]) + strip + pages


def jpeg_2000(side=None, tile=None, block=None, layers=None):
    data = bytes(imagecodecs.jpeg2k_encode(GREY, codecformat="J2K", resolutions=1))
    coding = data.index(b"\xff\x52")
    data = patched(data, 8, struct.pack(">2I8x2I", side, side, tile or side, tile or side))
    data = patched(data, coding + 10, bytes([block, block])) if block is not None else data
    return patched(data, coding + 6, layers.to_bytes(2)) if layers else data


def saved(format, frames=1, **options):
    first, *others = (Image.fromarray(np.roll(COLOUR, shift, 0)) for shift in range(frames))
    first.save(file := io.BytesIO(), format, save_all=bool(others), append_images=others, **options)
    return file.getvalue()


def many_scans(count=200):
    data = saved("JPEG", progressive=True)
    return data[:-2] + data[data.rindex(b"\xff\xda") : -2] * count + data[-2:]


def run_length_bmp(side):
    rows = b"\1\0\0\0" * side
    header = struct.pack("<2sI4xIIiiHHII8xI4x", b"BM", 0, 58, 40, side, side, 1, 8, 1, len(rows), 1)
    return header + b"\1\2\3\0" + rows


def lzw_codes(*codes):
    """Each with the width that its place gives it."""
    bits, count = "", 0
    for code in codes:
        bits += format(code, f"0{(257 + max(count, 1) + 1).bit_length()}b")
        count = 0 if code == 256 else count + 1
    return holding("lzw", int(bits + "0" * (-len(bits) % 8), 2).to_bytes(-(-len(bits) // 8)))


BLANK = np.zeros((2000, 2000), np.uint8)
GIF_FRAME = b",\0\0\0\0\1\0\1\0\0\2\2D\1\0"
REFUSED = {
    "a page that follows itself": (lambda: pointing_back(d := tiff(GREY), opened(d).pages[0]), "loop"),
    "a long loop": (lambda: pointing_back(d := long_stack(150, 4), opened(d).pages[149]), "loop"),
    "a loop within a page": (looping_sub_pages, "loop"),
    "many pages": (lambda: long_stack(20_001, 1), "20,000 pages"),
    "slices times channels": (
        lambda: with_tags(tiff(np.stack([GREY] * 2), volumetric=True), ImageDepth=4000, SamplesPerPixel=4096),
        "20,000 pages",
    ),
    "two widths": (lambda: with_tags(tiff(GREY), ImageWidth=(48, 48)), "not a single number"),
    "tiny tiles": (
        lambda: with_tags(tiff(GREY, tile=(16, 16)), ImageWidth=8000, ImageLength=8000),
        "strips or tiles",
    ),
    "huge tiles": (
        lambda: with_tags(tiff(GREY, tile=(16, 16)), TileWidth=16, TileLength=2**24),
        "values in a page",
    ),
    **{
        f"a larger {name} inside": (
            lambda name=name: holding(name, getattr(imagecodecs, f"{name}_encode")(BLANK)),
            "says it has 2000×2000",
        )
        for name in ("jpeg", "png", "jpegxl", "jpegxr", "lerc")
    },
    "LZW that starts in its table": (lambda: lzw_codes(256, 300, 1, 258, 257), "impossible code"),
    "LZW that restarts in its table": (lambda: lzw_codes(256, *[7] * 900, 256, 300, 258), "impossible code"),
    "many JPEG 2000 tiles": (lambda: jpeg_2000(255, tile=1), "4,096 tiles"),
    "tiny code blocks": (lambda: jpeg_2000(8000, block=0), "code blocks"),
    "many layers": (lambda: jpeg_2000(64, tile=1, layers=65535), "packets"),
    "many scans": (many_scans, "100 scans"),
    "many scans of a large picture": (
        lambda: patched(d := many_scans(30), d.index(b"\xff\xc2") + 5, struct.pack(">HH", 8000, 8000)),
        "23 scans",
    ),
    "a larger packed LERC inside": (
        lambda: holding("lerc", imagecodecs.lerc_encode(BLANK, compression="zstd")),
        "says it has 2000×2000",
    ),
    "a very long side": (lambda: tiff(np.zeros((1, 1_000_001), np.uint8)), "limit for a side"),
    "many PGM comments": (lambda: b"P2 2 1 255\n" + b"#\n" * 450_000 + b"1 2", "comments"),
    "many GIF frames": (lambda: saved("GIF")[:-1] + GIF_FRAME * 20_001 + b";", "20,000 pages"),
    "a long GIF comment": (lambda: saved("GIF")[:-1] + b"!\xfe" + b"\1a" * 60_000 + b"\0;", "comments"),
    "two billion APNG frames": (
        lambda: patched(d := saved("PNG", 2), d.index(b"acTL") - 4, chunk(b"acTL", b"\x7f" + bytes(7))),
        "20,000 pages",
    ),
    "many chunks": (lambda: with_chunks(saved("PNG"), chunk(b"abCd", b"") * 200_001), "200,000 chunks"),
    "a huge run-length BMP": (lambda: run_length_bmp(7000), "run-length"),
    "many packed boxes": (
        lambda: imagecodecs.jpegxl_encode(GREY, usecontainer=True) + box(b"brob", b"xml ") * 9,
        "compressed boxes",
    ),
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_count_beyond_its_limit_is_refused_by_name(name):
    make, words = REFUSED[name]
    data = make()
    with time_limit(), pytest.raises(dc.ImageFileError, match=words):
        dc.read_image(data)


@pytest.mark.parametrize(
    ("packet", "words"),
    [
        (b"<a>" + b"<b/>" * 900_000 + b"</a>", "XMP that is too long"),
        (b'<a xmlns=" ' + b"gps" * 300_000 + b'"/>', "damaged XMP"),
        (
            b'<a xmlns="' + b"n" * 99_000 + b'">' + b"".join(b"<b%d/>" % n for n in range(20_000)) + b"</a>",
            "damaged XMP",
        ),
    ],
    ids=["many elements", "a long name", "a long name used often"],
)
def test_costly_xmp_is_left_out_and_the_pixels_are_read(packet, words):
    packed = box(b"brob", b"xml ", imagecodecs.brotli_encode(packet, level=1))
    with time_limit():
        picture = dc.read_image(imagecodecs.jpegxl_encode(GREY, lossless=True, usecontainer=True) + packed)
    np.testing.assert_array_equal(picture.pixels, GREY)
    assert words in " ".join(dc.losses(picture, "PNG"))


@pytest.mark.parametrize(
    "size",
    ["500000000", "5_00000000", "0" * 30 + "500000000", '9" PhysicalSizeX="' + "1" * 60_000 + "x"],
    ids=["plain", "underscore", "zeros", "long number"],
)
def test_a_description_of_a_billion_planes_costs_only_the_labels(size):
    data = tiff(np.stack([GREY] * 2), ome=True, metadata={"axes": "ZYX"})
    huge = opened(data).pages.first.description.replace('SizeT="1"', f'SizeT="{size}"')
    with time_limit():
        assert dc.read_image(with_tags(data, ImageDescription=huge)).planes == ("page 1", "page 2")


def test_a_long_stack_shows_a_plane_but_is_refused_as_a_whole_before_any_work(monkeypatch):
    with time_limit():
        picture = dc.read_image(long_stack(1000, 2000))
        assert dc.choose_plane(picture, 999).pixels.shape == (2000, 2000)
        with pytest.raises(dc.ImageFileError, match="pixels in all its planes"):
            next(dc.every_plane(picture))
        monkeypatch.setattr(denoise_files.memory, "memory_at_hand", lambda: 500 * 2**20)
        with pytest.raises(dc.ImageFileError, match="all 100 planes of this file needs about 1907 MB"):
            denoise_files.all_planes(dc.read_image(long_stack(100, 2000)), "TIFF")


DEEP = np.stack([np.roll(COLOUR, shift, 0) for shift in range(3)]).astype(np.uint16) * 4


def test_a_long_stack_is_opened_once_more_to_diagnose_it_and_judged_once_to_save_it(monkeypatch):
    planes = list(dc.every_plane(dc.read_image(saved("TIFF", frames=40), as_stored=True)))
    calls = []
    for module, name in ((reading, "_open"), (saving_losses, "is_whole")):
        monkeypatch.setattr(module, name, spy := Mock(wraps=getattr(module, name)))
        calls.append(spy)
    denoise_files.FileDiagnoser().diagnose(planes[0])
    dc.losses(planes, "TIFF")
    assert [each.call_count for each in calls] == [1, 1]


def deep_animation():
    return imagecodecs.avif_encode(DEEP, 100, bitspersample=10, speed=10)


def test_each_frame_of_a_deep_avif_animation_is_read_without_a_crash():
    frames = [each.pixels for each in dc.every_plane(dc.read_image(deep_animation()))]
    np.testing.assert_allclose(np.array(frames) / 65535, DEEP / 1023, atol=1e-4)


STACK = np.stack([GREY, GREY[::-1], GREY[:, ::-1]])
VALID = {
    **{name: lambda name=name: dc.encode_image(COLOUR, name) for name in denoise_files.format_limits.FORMATS},
    **{f"animated {name}": lambda name=name: saved(name, 3) for name in ("GIF", "PNG", "WEBP", "AVIF")},
    **{
        f"TIFF with {name}": lambda name=name: tiff(COLOUR, compression=name)
        for name in ("jpeg", "lzw", "webp")
    },
    "deep animated AVIF": deep_animation,
    "animated JPEG XL": lambda: imagecodecs.jpegxl_encode(DEEP, effort=1),
    "tiled BigTIFF": lambda: tiff(GREY.astype(np.float32), tile=(16, 16), bigtiff=True, byteorder=">"),
    "ImageJ": lambda: tiff(STACK, imagej=True),
    "OME": lambda: tiff(STACK, ome=True, metadata={"axes": "ZYX"}),
    "volume": lambda: tiff(STACK, volumetric=True, photometric="minisblack"),
    "JPEG XL": lambda: imagecodecs.jpegxl_encode(COLOUR, usecontainer=True) + box(b"xml ", XMP),
    "bare JPEG 2000": lambda: bytes(imagecodecs.jpeg2k_encode(GREY, codecformat="J2K")),
    "JPEG with metadata": lambda: with_segment(
        saved("JPEG", progressive=True, dpi=(72, 72)), 0xE1, b"http://ns.adobe.com/xap/1.0/\0" + XMP
    ),
    "run-length BMP": lambda: run_length_bmp(40),
    "plain PGM": lambda: b"P2 3 2 1000 # words\n0 1 2 3 4 1000",
    "NPY": lambda: np.save(file := io.BytesIO(), GREY / 255) or file.getvalue(),
}


@pytest.mark.filterwarnings("ignore::UserWarning:PIL")
@pytest.mark.parametrize("name", VALID)
def test_a_damaged_file_is_read_and_saved_or_refused_in_time(name, monkeypatch):
    monkeypatch.setattr(denoise_files.limits, "MAX_PIXELS", 1_000_000)  # a larger picture is only slower
    data, read = bytes(VALID[name]()), 0
    for each in [data, *mutants(data, 150)]:
        with time_limit(), suppress(dc.ImageFileError):
            picture = dc.read_image(each, as_stored=True)
            last = dc.choose_plane(picture, len(picture.planes) - 1)
            read += bool(dc.encode_image(last.in_srgb(), "TIFF"))
    assert 0 < read < 151
