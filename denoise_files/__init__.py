"""Reading and writing picture files. Saving restores what reading converted, or says what it cannot."""

from .atomic import write_atomically
from .cleaning import FileDiagnoser, finished, pixels_to_clean, rounded_to_one_bit
from .comparing import needs_rescaling, on_one_scale, rescaled
from .conversion import in_grey
from .limits import MAX_BYTES, ImageFileError
from .memory import memory_at_hand, memory_limit, require_memory
from .names import as_text, safe_name, stem_of
from .picture import Picture, stack_bytes
from .reading import all_planes, check_stack, choose_plane, every_plane, read_image
from .signatures import is_picture
from .tables import to_csv
from .writing import encode_image, format_of, losses, write_image

__all__ = [
    "MAX_BYTES",
    "FileDiagnoser",
    "ImageFileError",
    "Picture",
    "all_planes",
    "as_text",
    "check_stack",
    "choose_plane",
    "encode_image",
    "every_plane",
    "finished",
    "format_of",
    "in_grey",
    "is_picture",
    "losses",
    "memory_at_hand",
    "memory_limit",
    "needs_rescaling",
    "on_one_scale",
    "pixels_to_clean",
    "read_image",
    "require_memory",
    "rescaled",
    "rounded_to_one_bit",
    "safe_name",
    "stack_bytes",
    "stem_of",
    "to_csv",
    "write_atomically",
    "write_image",
]
