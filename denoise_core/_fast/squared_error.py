"""The sum behind PSNR, in one pass."""

import numpy as np

from .._base.pixels import Array
from .jit import kernel


@kernel
def squared_error(x: Array, y: Array, by_column: Array) -> float:
    """`by_column` starts as zeros. Summing each column apart lets the processor do many at once."""
    for row in range(len(x)):
        for at in range(len(by_column)):
            by_column[at] += (np.float64(x[row, at]) - y[row, at]) ** 2
    total = 0.0
    for column in by_column:
        total += column
    return total
