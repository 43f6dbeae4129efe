"""What each file format can hold."""

from typing import NamedTuple


class Format(NamedTuple):
    suffixes: tuple[str, ...]
    bits: int
    alpha: bool = True
    exif: bool = True
    resolution: bool = True
    animation: bool = False
    longest: int = 2**31 - 1  # side
    cost: float = 4  # memory for encoding, as a multiple of the pixels'


FORMATS = {
    "PNG": Format((".png",), bits=16, animation=True, longest=1_000_000),
    "TIFF": Format((".tif", ".tiff"), bits=64),
    "JPEG": Format((".jpg", ".jpeg"), bits=8, alpha=False, longest=65500, cost=1),
    "BMP": Format((".bmp",), bits=8, alpha=False, exif=False),
    "WEBP": Format((".webp",), bits=8, animation=True, longest=16383, cost=12),
    "HEIF": Format((".heic", ".heif"), bits=10, longest=32768, cost=14),
    "AVIF": Format((".avif",), bits=8, longest=32768, cost=14),
    "JPEG 2000": Format((".jp2",), bits=16, exif=False, resolution=False, cost=9),
    "PPM": Format((".ppm", ".pgm", ".pnm"), bits=16, alpha=False, exif=False, resolution=False),
}
