"""Reading and writing picture files. Saving restores what reading converted, or says what it cannot."""

from .cleaning import FileDiagnoser, pixels_to_clean, with_hidden_restored
from .limits import MAX_BYTES, ImageFileError
from .memory import memory_at_hand, memory_limit, require_memory
from .names import safe_name, stem_of
from .picture import Picture
from .reading import choose_plane, every_plane, read_image
from .tables import to_csv
from .writing import encode_image, format_of, losses, write_atomically, write_image

__all__ = [
    "MAX_BYTES",
    "FileDiagnoser",
    "ImageFileError",
    "Picture",
    "choose_plane",
    "encode_image",
    "every_plane",
    "format_of",
    "losses",
    "memory_at_hand",
    "memory_limit",
    "pixels_to_clean",
    "read_image",
    "require_memory",
    "safe_name",
    "stem_of",
    "to_csv",
    "with_hidden_restored",
    "write_atomically",
    "write_image",
]
