"""Reading and writing picture files. Saving restores what reading converted, or says what it cannot."""

from .atomic import write_atomically
from .cleaning import Cleaned, Cleaner, FileDiagnoser, rounded_to_one_bit
from .comparing import (
    as_result,
    like,
    needs_rescaling,
    on_one_scale,
    pair_pixels,
    require_size,
    rescaled,
    scaled_pair,
    stretch_notes,
)
from .conversion import in_grey
from .limits import MAX_BYTES, ImageFileError
from .memory import memory_at_hand, memory_limit, require_memory
from .names import as_text, safe_name, stem_of
from .picture import Picture, in_own_units, stack_bytes
from .reading import all_planes, check_stack, choose_plane, every_plane, read_image, readable_planes
from .signatures import is_picture
from .tables import to_csv
from .writing import encode_image, exact_file, exact_format, format_of, losses, write_image

__all__ = [
    "MAX_BYTES",
    "Cleaned",
    "Cleaner",
    "FileDiagnoser",
    "ImageFileError",
    "Picture",
    "all_planes",
    "as_result",
    "as_text",
    "check_stack",
    "choose_plane",
    "encode_image",
    "every_plane",
    "exact_file",
    "exact_format",
    "format_of",
    "in_grey",
    "in_own_units",
    "is_picture",
    "like",
    "losses",
    "memory_at_hand",
    "memory_limit",
    "needs_rescaling",
    "on_one_scale",
    "pair_pixels",
    "read_image",
    "readable_planes",
    "require_memory",
    "require_size",
    "rescaled",
    "rounded_to_one_bit",
    "safe_name",
    "scaled_pair",
    "stack_bytes",
    "stem_of",
    "stretch_notes",
    "to_csv",
    "write_atomically",
    "write_image",
]
