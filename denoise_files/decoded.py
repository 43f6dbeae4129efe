"""What each format's reader hands over."""

from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from denoise_core import Array

from .metadata import Metadata
from .scale import Scale

if TYPE_CHECKING:
    from .formats.tiff_pages import Layout


IS_DECODING: ContextVar[bool] = ContextVar("is_decoding", default=False)


@dataclass
class Decoded:
    """A plane's values at full range, before colour conversion and turning upright."""

    colours: Array  # (H, W, 1, 3 or 4): grey, RGB, Lab or CMYK
    alpha: Array | None = None
    notes: list[str] = field(default_factory=list)
    metadata: Metadata = field(default_factory=Metadata)
    profile: bytes | None = None  # ICC
    code_points: tuple[int, int] | None = None  # primaries and transfer curve, by their H.273 numbers
    table: Array | None = None  # TIFF's colour table, if `colours` are intensities that it tints
    lab: str = ""  # as in `ColourSpace`, if `colours` are Lab, with a and b offset to be unsigned
    is_upright: bool = False  # the decoder has applied the orientation
    scale: Scale | None = None
    missing: Array | None = None
    lost: list[str] = field(default_factory=list)  # what no saving brings back, in sentences
    damage: list[str] = field(default_factory=list)  # of the file itself, in sentences
    doubts: list[str] = field(default_factory=list)  # on whether it was understood as it was meant
    layout: "Layout | None" = None
    timing: tuple[float, int] | None = None  # of an animation: this frame's milliseconds; the loop count


@dataclass(frozen=True)
class Plane:
    """A slice, channel, page or frame, as far as the header tells."""

    width: int
    height: int
    cost: float  # bytes a pixel, at the peak of decoding and turning upright
    decode: Callable[[], Decoded]
    label: str = "picture"
    is_main: bool = True  # the first of which this is true opens by default


def apart(values: Array) -> tuple[Array, Array | None]:
    """The colours and the alpha of grey or RGB values that may have one."""
    values = values.reshape(*values.shape[:2], -1)
    return (values[..., :-1], values[..., -1]) if values.shape[2] in (2, 4) else (values, None)
