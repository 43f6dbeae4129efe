"""Turning pixels as an EXIF orientation asks, and back."""

from denoise_core import Array

# For each orientation: flip the rows? flip the columns? then swap the two?
TURNS = {
    2: (1, -1, False),
    3: (-1, -1, False),
    4: (-1, 1, False),
    5: (1, 1, True),
    6: (-1, 1, True),
    7: (-1, -1, True),
    8: (1, -1, True),
}
_NO_TURN = (1, 1, False)


def turned_upright(array: Array, orientation: int) -> Array:
    down, across, swap = TURNS.get(orientation, _NO_TURN)
    return array[::down, ::across].swapaxes(0, int(swap))


def turned_back(array: Array, orientation: int) -> Array:
    down, across, swap = TURNS.get(orientation, _NO_TURN)
    return array.swapaxes(0, int(swap))[::down, ::across]
