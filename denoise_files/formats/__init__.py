"""A module for each family of formats, with `read_planes(data)` and, mostly, `write(saving)`.

One that has `copy(saving)` can put new metadata around a file's own compressed data.
"""

from collections.abc import Sequence
from importlib import import_module
from types import ModuleType
from typing import NamedTuple

import numpy as np

from denoise_core import Array

from ..colour_space import ColourSpace
from ..metadata import Metadata
from ..picture import Picture

_MODULES = {
    "PNG": "png",
    "JPEG": "jpeg",
    "TIFF": "tiff",
    "HEIF": "heif",
    "JPEG 2000": "jpeg2000",
    "JPEG XL": "jpegxl",
    "PPM": "netpbm",
    "NPY": "npy",
    "GIF": "gif",
    "WEBP": "webp",
}


def codec(format: str) -> ModuleType:
    """Imported on first use, since their libraries are slow to import."""
    return import_module(f".{_MODULES.get(format, 'pillow')}", __name__)


class WriteRequest(NamedTuple):
    """Pictures that `format` can hold, and how to write them."""

    format: str
    pictures: Sequence[Picture]
    effort: int = 6
    keep_location: bool = False
    lossless: bool = False
    is_copy: bool = False  # of the compressed pixels, which are then not turned upright

    @property
    def metadata(self) -> Metadata:
        metadata = self.pictures[0].origin.metadata
        return metadata.as_stored() if self.is_copy else metadata

    @property
    def is_same_format(self) -> bool:
        return self.pictures[0].origin.format == self.format

    @property
    def space(self) -> ColourSpace | None:
        return self.pictures[0].origin.space

    @property
    def profile(self) -> bytes | None:
        return self.space.profile if self.space else None

    @property
    def is_one_bit(self) -> bool:
        """Whether a file of single bits still holds only black and white."""
        picture = self.pictures[0]
        is_plain = picture.alpha is None and picture.pixels.ndim == 2
        return (
            picture.origin.as_stored and picture.is_bilevel and is_plain and not (picture.pixels % 255).any()
        )

    @property
    def xmp(self) -> bytes:
        return self.metadata.kept_xmp(self.keep_location, self.pictures[0].origin.is_region, self.format)

    def values(self, index: int = 0) -> Array:
        """Colours, then black ink or alpha."""
        picture = self.pictures[index]
        copies = 3 if picture.pixels.ndim == 2 and picture.stored_channels > 1 else 1
        parts = [picture.pixels] * copies + [
            each for each in (picture.black_ink, picture.alpha) if each is not None
        ]
        return np.dstack(parts) if len(parts) > 1 else np.ascontiguousarray(picture.pixels)
