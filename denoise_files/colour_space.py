"""What a file's values mean as colours, where they are not plain sRGB."""

from dataclasses import dataclass

from denoise_core import Array

from .format_limits import FORMATS


@dataclass(frozen=True)
class ColourSpace:
    """Kept with a file's own values, so that they can be shown and saved rightly."""

    name: str  # completes "Converted to sRGB from ..."; empty if the values are sRGB already
    channels: int  # 1 for grey or a table, 3 for RGB or Lab, 4 for CMYK
    profile: bytes | None = None  # ICC
    code_points: tuple[int, int] | None = None  # primaries and transfer curve, by their H.273 numbers
    table: Array | None = None  # (3, entries), as TIFF stores it: a colour for each intensity
    lab: str = ""  # TIFF's name for its form of Lab, "cielab" or "icclab"

    def is_held_by(self, format: str) -> bool:
        """Whether the format can store values of this space, and say what they mean."""
        if self.lab:
            return format == "TIFF"
        if self.table is not None:
            return format == "TIFF" or (format == "PNG" and self.table.shape[1] == 256)
        if self.code_points and FORMATS[format].code_points:
            return True
        return self.channels in FORMATS[format].spaces and (self.profile is not None or self.channels == 4)
