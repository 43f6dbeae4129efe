"""A walk over the codes of TIFF's LZW compression. It is here because only compiled code is fast enough."""

from .._base.pixels import Array
from .jit import kernel

_CLEAR, _END = 256, 257


@kernel
def uses_an_empty_table(data: Array) -> bool:
    """Whether a code that follows a Clear code refers to the table, which is empty then.

    Files from before TIFF 5 have the lowest bit first, and widen their codes one step later.
    """
    is_old = len(data) > 1 and data[0] == 0 and data[1] & 1 == 1
    bits, held, width, entries, is_empty = 0, 0, 9, _END + 1, True
    for byte in data:
        bits = bits | byte << held if is_old else bits << 8 | byte
        held += 8
        if held < width:
            continue
        held -= width
        code = bits & (1 << width) - 1 if is_old else bits >> held
        bits = bits >> width if is_old else bits & (1 << held) - 1
        if code == _END or (is_empty and code > _END):
            return code != _END
        if code == _CLEAR:
            width, entries = 9, _END + 1
        elif not is_empty:
            entries += 1
            width += width < 12 and entries + (not is_old) == 1 << width
        is_empty = code == _CLEAR
    return False
