"""A module for each family of formats, with `read_planes(data)` and, mostly, `write(saving)`."""

from collections.abc import Sequence
from importlib import import_module
from types import ModuleType
from typing import NamedTuple

import numpy as np

from denoise_core import Array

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
}


def codec(format: str) -> ModuleType:
    """Imported on first use, since their libraries are slow to import."""
    return import_module(f".{_MODULES.get(format, 'pillow')}", __name__)


class Saving(NamedTuple):
    """Pictures that `format` can hold, and how to write them."""

    format: str
    pictures: Sequence[Picture]
    effort: int
    keep_location: bool

    @property
    def metadata(self) -> Metadata:
        return self.pictures[0].origin.metadata

    @property
    def is_same_format(self) -> bool:
        return self.pictures[0].origin.format == self.format

    def values(self, index: int = 0) -> Array:
        """Colours, then alpha."""
        pixels, alpha = self.pictures[index].pixels, self.pictures[index].alpha
        return np.ascontiguousarray(pixels) if alpha is None else np.dstack([pixels, alpha])
