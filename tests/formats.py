"""Files that tests make for themselves, by other means than the project's own."""

import io
import struct
import zlib
from functools import cache

import imagecodecs
import numpy as np
import pillow_heif
import tifffile

import denoise_core as dc

pillow_heif.register_heif_opener()


def tiff(values, **options):
    file = io.BytesIO()
    tifffile.imwrite(file, values, **options)
    return file.getvalue()


def png(width, height, bits, kind, rows, **chunks):
    parts = {"IHDR": struct.pack(">IIBBBBB", width, height, bits, kind, 0, 0, 0), **chunks}
    parts |= {"IDAT": zlib.compress(b"".join(b"\0" + row for row in rows)), "IEND": b""}
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(body))
        + name.encode()
        + body
        + struct.pack(">I", zlib.crc32(name.encode() + body))
        for name, body in parts.items()
    )


def assert_reads_as(data, expected, note=""):
    picture = dc.read_image(data)
    np.testing.assert_array_equal(picture.pixels, expected, strict=True)
    assert note in " ".join(picture.notes)
    return picture


def chunk(name, body, checksum=None):
    return struct.pack(">I", len(body)) + name + body + struct.pack(">I", checksum or zlib.crc32(name + body))


def with_chunks(png, *chunks):
    return png[:33] + b"".join(chunks) + png[33:]


def with_segment(jpeg, marker, body):
    return jpeg[:2] + struct.pack(">BBH", 255, marker, len(body) + 2) + body + jpeg[2:]


def heif(values, mode, **options):
    file = io.BytesIO()
    pillow_heif.from_bytes(mode, values.shape[1::-1], values.tobytes()).save(file, quality=-1, **options)
    return file.getvalue()


def no_data(value):
    return [(42113, "s", 0, str(value), True)]


def through(data, filter="median", format=None, **params):
    """The file that filtering every plane gives."""
    picture = dc.read_image(data)
    results = [
        each.with_pixels(dc.denoise(each.pixels, filter, **params)) for each in dc.every_plane(picture)
    ]
    return dc.encode_image(results, format or picture.format)


def opened(data):
    return tifffile.TiffFile(io.BytesIO(data))


@cache  # a profile holds the time at which it was made
def p3_profile():
    primaries = (0.68, 0.32, 1, 0.265, 0.69, 1, 0.15, 0.06, 1)
    return imagecodecs.cms_profile("rgb", whitepoint=(0.3127, 0.329, 1), primaries=primaries, gamma=2.2)
