"""A JPEG XL file's colour profile.

The profile is compressed like the pixels, so only libjxl can unpack it. imagecodecs ships libjxl but does
not offer this call, so it is made through ctypes.
"""

import ctypes
from importlib import import_module

_COLOUR_IS_KNOWN, _OF_THE_PIXELS = 0x100, 1


def profile_of(data: bytes) -> bytes | None:
    """The ICC profile of the decoded pixels. It is None where libjxl's calls are hidden, as on Windows."""
    try:
        library = ctypes.CDLL(import_module("imagecodecs._jpegxl").__file__)
        library.JxlDecoderCreate.restype = ctypes.c_void_p
    except (ImportError, OSError, AttributeError):
        return None
    decoder, size = ctypes.c_void_p(library.JxlDecoderCreate(None)), ctypes.c_size_t()
    try:
        library.JxlDecoderSubscribeEvents(decoder, _COLOUR_IS_KNOWN)
        library.JxlDecoderSetInput(decoder, data, ctypes.c_size_t(len(data)))
        if library.JxlDecoderProcessInput(decoder) != _COLOUR_IS_KNOWN:
            return None
        if library.JxlDecoderGetICCProfileSize(decoder, _OF_THE_PIXELS, ctypes.byref(size)):
            return None
        profile = ctypes.create_string_buffer(size.value)
        has_failed = library.JxlDecoderGetColorAsICCProfile(decoder, _OF_THE_PIXELS, profile, size)
        return None if has_failed else profile.raw
    finally:
        library.JxlDecoderDestroy(decoder)
