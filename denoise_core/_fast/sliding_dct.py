"""The sliding DCT, as the shrinking of groups that hold one block each."""

from .._base.pixels import Array, from_levels, level_of, to_levels
from .._base.windows import pad
from .block_matching import BLOCK, single_blocks
from .block_shrinkage import from_opponent, shrink, to_opponent


def threshold_blocks(image: Array, sigma: float, factor: float, border: str) -> Array:
    frame = BLOCK - 1
    planes = to_opponent(to_levels(pad(image, 2 * frame + 1, border)))
    planes = shrink(planes, single_blocks(planes.shape[1:]), sigma / level_of(image.dtype), factor)
    return from_levels(from_opponent(planes[:, frame:-frame, frame:-frame]), image.dtype)
