"""What each file format can hold."""

from typing import NamedTuple


class Format(NamedTuple):
    suffixes: tuple[str, ...]
    bits: int
    alpha: bool = True
    exif: bool = True  # and XMP
    resolution: bool = True
    iptc: bool = False
    spaces: tuple[int, ...] = (1, 3)  # it can name the colour space of values with these channel counts
    code_points: bool = False  # it can name a colour space by its H.273 numbers, as HDR needs
    animation: bool = False
    longest: int = 2**31 - 1  # side
    cost: float = 4  # memory for encoding, as a multiple of the pixels'


FORMATS = {
    "PNG": Format((".png",), bits=16, iptc=True, code_points=True, animation=True, longest=1_000_000),
    "TIFF": Format((".tif", ".tiff"), bits=64, iptc=True, spaces=(1, 3, 4)),
    "JPEG": Format(
        (".jpg", ".jpeg"), bits=8, alpha=False, iptc=True, spaces=(1, 3, 4), longest=65500, cost=1
    ),
    "BMP": Format((".bmp",), bits=8, alpha=False, exif=False, spaces=()),
    "WEBP": Format((".webp",), bits=8, spaces=(3,), animation=True, longest=16383, cost=12),
    "HEIF": Format((".heic", ".heif"), bits=10, code_points=True, longest=32768, cost=14),
    "AVIF": Format((".avif",), bits=8, longest=32768, cost=14),
    "JPEG 2000": Format((".jp2",), bits=16, resolution=False, cost=9),
    "PPM": Format((".ppm", ".pgm", ".pnm"), bits=16, alpha=False, exif=False, resolution=False, spaces=()),
    "GIF": Format(
        (".gif",), bits=8, exif=False, resolution=False, spaces=(), animation=True, longest=65535, cost=16
    ),
}
