"""Reading JPEG XL. Its library gives no information before decoding, so the header is parsed here."""

from contextlib import suppress
from typing import NamedTuple

import imagecodecs
import numpy as np

from denoise_core import Array, convert
from denoise_core.support import row_bands

from ..colour import encoded_as_srgb
from ..decoded import Decoded, Plane, apart
from ..limits import check_count, unsupported
from ..scale import to_pixels
from .boxes import boxes_in
from .jpegxl_profile import profile_of

_RATIOS = ((1, 1), (12, 10), (4, 3), (3, 2), (16, 9), (5, 4), (2, 1))
_MOST_PACKED, _MOST_UNPACKED = 8, 4 * 2**20  # boxes, and the bytes of each
_LINEAR = (1, 8)
_ALPHA, _D65, _UNKNOWN = 0, 1, 255


class _Header(NamedTuple):
    width: int
    height: int
    bits: int = 8
    is_animated: bool = False
    code_points: tuple[int, int] = (1, 13)  # sRGB
    is_linear: bool = False  # the library gives linear sRGB, because it cannot convert to the file's profile
    depth_position: int = 0  # of the field that holds `bits`, counted in bits


class _Bits:
    """The header's fields, lowest bit first."""

    def __init__(self, data: bytes) -> None:
        self._left, self.position = int.from_bytes(data, "little"), 0

    def take(self, count: int = 1) -> int:
        self._left, value = divmod(self._left, 1 << count)
        self.position += count
        return value

    def one_of(self, *forms: tuple[int, int]) -> int:
        """Two bits choose a form: an offset, and how many bits to add to it."""
        offset, count = forms[self.take(2)]
        return offset + self.take(count)

    def enum(self) -> int:
        return self.one_of((0, 0), (1, 0), (2, 4), (18, 6))

    def size(self) -> tuple[int, int]:
        is_small = self.take()

        def side() -> int:
            return 8 * (self.take(5) + 1) if is_small else self.one_of((1, 9), (1, 13), (1, 18), (1, 30))

        height, ratio = side(), self.take(3)
        return (height * _RATIOS[ratio - 1][0] // _RATIOS[ratio - 1][1] if ratio else side()), height

    def depth(self) -> int:
        if not self.take():
            return self.one_of((8, 0), (10, 0), (12, 0), (1, 6))
        bits = self.one_of((32, 0), (16, 0), (24, 0), (1, 6))
        self.take(4)  # of them in the exponent
        return bits


def _header(stream: bytes) -> _Header:
    bits = _Bits(stream[2:4096])
    width, height = bits.size()
    if bits.take():  # all else as by default
        return _Header(width, height)
    is_animated = False
    if bits.take():
        bits.take(3)  # the orientation, which the library applies
        if bits.take():
            bits.size()
        if bits.take():
            raise unsupported("JPEG XL with a preview")
        if is_animated := bool(bits.take()):
            bits.one_of((100, 0), (1000, 0), (1, 10), (1, 30))  # ticks a second, as a fraction
            bits.one_of((1, 0), (1001, 0), (1, 8), (1, 10))
            bits.one_of((0, 0), (0, 3), (0, 16), (0, 32))  # the loop count
            bits.take()
    depth_position, depth = 16 + bits.position, bits.depth()
    bits.take()
    extras = bits.one_of((0, 0), (1, 0), (2, 4), (1, 12))
    if extras > 1 or (extras and not _is_plain_alpha(bits)):
        raise unsupported("JPEG XL with premultiplied alpha or further channels")
    is_lossy, is_srgb = bits.take(), bits.take()
    has_profile = not is_srgb and bits.take()
    points = (1, 13) if is_srgb else (_UNKNOWN, _UNKNOWN) if has_profile else _code_points(bits)
    return _Header(width, height, depth, is_animated, points, bool(is_lossy and has_profile), depth_position)


def _is_plain_alpha(bits: _Bits) -> bool:
    if bits.take():
        return True
    kind = bits.enum()
    bits.depth()
    bits.one_of((0, 0), (3, 0), (4, 0), (1, 3))  # subsampling
    bits.take(8 * bits.one_of((0, 0), (0, 4), (16, 5), (48, 10)))  # a name
    return kind == _ALPHA and not bits.take()


def _code_points(bits: _Bits) -> tuple[int, int]:
    space = bits.enum()
    if space > 1 or bits.enum() != _D65:
        return _UNKNOWN, _UNKNOWN
    primaries = 1 if space == 1 else bits.enum()
    if primaries == 2 or bits.take():  # primaries or a gamma of its own
        return _UNKNOWN, _UNKNOWN
    return 12 if primaries == 11 else primaries, bits.enum()


def _unpacked(box: tuple[bytes, memoryview]) -> tuple[bytes, memoryview]:
    """Metadata is often compressed with Brotli."""
    name, body = box
    if name == b"brob":
        with suppress(RuntimeError, ValueError):
            content = imagecodecs.brotli_decode(bytes(body[4:]), out=bytearray(_MOST_UNPACKED))
            return bytes(body[:4]), memoryview(content)
    return box


def _with_12_bits(data: bytes, stream: bytes, header: _Header) -> bytes:
    """Linear light needs more than 8 bits, or the shadows are lost.

    A lossy file holds floats, and its depth only tells the library how to round them. One bit of the header
    changes it from 8 to 12.
    """
    byte, bit = divmod(header.depth_position + 2, 8)
    changed = bytearray(data)
    changed[data.index(stream[: byte + 1]) + byte] |= 1 << bit
    return bytes(changed)


def _from_linear(values: Array, bits: int) -> Array:
    """(H, W, channels) in sRGB, at 8 or 16 bits."""
    result = np.empty(values.shape, np.uint8 if bits <= 8 else np.uint16)
    white = 1 if values.dtype.kind == "f" else 2 ** (12 if bits == 8 else bits) - 1
    for band in row_bands(values):
        shares = values[band] / np.float32(white)
        colours = apart(shares)[0]
        colours[:] = encoded_as_srgb(colours)
        result[band] = convert(shares.clip(0, 1), result.dtype)
    return result


def read_planes(data: bytes) -> list[Plane]:
    boxes = [(b"jxlc", memoryview(data))] if data[0] == 0xFF else list(boxes_in(data))
    parts = (body[4 * (name == b"jxlp") :][:4096] for name, body in boxes if name in (b"jxlc", b"jxlp"))
    stream = b"".join(parts)
    header = _header(stream)

    def decode() -> Decoded:
        is_deepened = header.is_linear and header.bits == 8
        values = imagecodecs.jpegxl_decode(_with_12_bits(data, stream, header) if is_deepened else data, 0)
        values = values[0] if header.is_animated and values.shape[0] == 1 and values.ndim > 2 else values
        decoded = Decoded(values, code_points=header.code_points)
        if header.code_points == _LINEAR:  # as scientific software marks any deep data
            decoded.code_points = None
            decoded.notes.append("Marked as linear light: the values are kept, so the picture may look dark.")
            decoded.metadata.left_out.append("the mark for linear light")
        values = values.reshape(*values.shape[:2], -1)
        if header.is_linear:
            decoded.colours, decoded.alpha = apart(_from_linear(values, header.bits))
            decoded.code_points = None
            decoded.notes.append("Converted to sRGB from an embedded colour profile.")
            decoded.lost.append("The colours are saved as sRGB, not in the file's own colour space.")
        else:
            values, decoded.scale, decoded.missing = to_pixels(values, header.bits, decoded.notes)
            decoded.colours, decoded.alpha = apart(values)
            decoded.profile = profile_of(data) if _UNKNOWN in header.code_points else None
        check_count(sum(name == b"brob" for name, _ in boxes), _MOST_PACKED, "compressed boxes")
        for name, body in map(_unpacked, boxes):
            if name == b"Exif":
                decoded.metadata.add_exif(bytes(body[4 + int.from_bytes(body[:4]) :]))
            elif name == b"xml ":
                decoded.metadata.add_xmp(bytes(body))
            elif name in (b"jumb", b"jhgm", b"brob"):
                decoded.metadata.left_out.append("the gain map" if name == b"jhgm" else "further boxes")
        decoded.metadata.orientation = 1  # only the header's counts
        if header.is_animated:
            decoded.notes.append("Of a JPEG XL animation, only the first frame is read.")
            decoded.lost.append("Only the animation's first frame is saved.")
        return decoded

    return [Plane(header.width, header.height, 30, decode)]
