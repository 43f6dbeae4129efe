"""Writing WebP: without loss, or at the quality of a lossy source."""

import io
from bisect import bisect_left
from collections.abc import Iterator

import numpy as np
from PIL import Image, WebPImagePlugin

from . import WriteRequest, pillow
from .pillow import read_planes as read_planes

_QUALITIES = range(5, 101)
_JUDGED_PIXELS, _BAND = 500_000, 64  # a large picture is judged by some bands of this many rows


def write(saving: WriteRequest) -> bytes:
    origin, options = saving.pictures[0].origin, pillow.metadata_options(saving)
    size = _lossy_size(origin.data) if saving.is_same_format and origin.as_stored else 0
    if size and not saving.lossless:
        options["quality"] = _quality_of(origin.data, size)
    else:
        options |= {"lossless": True, "exact": True}
    return pillow.saved(saving, **options)


def _chunks(data: memoryview) -> Iterator[tuple[bytes, memoryview]]:
    position = 0
    while position + 8 <= len(data):
        size = int.from_bytes(data[position + 4 : position + 8], "little")
        yield bytes(data[position : position + 4]), data[position + 8 : position + 8 + size]
        position += 8 + size + size % 2


def _lossy_size(file: bytes) -> int:
    """The bytes of the first frame's colours, or 0 if they are lossless."""
    chunks = list(_chunks(memoryview(file)[12:]))
    frames = [body for name, body in chunks if name == b"ANMF"]
    return sum(len(body) for name, body in (_chunks(frames[0][16:]) if frames else chunks) if name == b"VP8 ")


def _quality_of(file: bytes, size: int) -> int:
    """WebP does not store its quality. So find the one that gives the same picture the same size."""
    pixels = np.asarray(WebPImagePlugin.WebPImageFile(io.BytesIO(file)).convert("RGB"))
    every = -(-pixels[..., 0].size // _JUDGED_PIXELS)
    sample = Image.fromarray(pixels[np.arange(len(pixels)) // _BAND % every == 0])

    def size_at(quality: int) -> int:
        sample.save(trial := io.BytesIO(), "WEBP", quality=quality)
        return _lossy_size(trial.getvalue()) * len(pixels) // sample.height

    return _QUALITIES[min(bisect_left(_QUALITIES, size, key=size_at), len(_QUALITIES) - 1)]
