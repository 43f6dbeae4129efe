"""NumPy's .npy. Only arrays of numbers are read, so nothing is ever unpickled."""

import io
import math

import numpy as np

from ..decoded import Decoded, Plane, apart
from ..limits import ImageFileError
from ..scale import to_pixels


def read_planes(data: bytes) -> list[Plane]:
    file = io.BytesIO(data)
    is_first_version = np.lib.format.read_magic(file) == (1, 0)
    read_header = (
        np.lib.format.read_array_header_1_0 if is_first_version else np.lib.format.read_array_header_2_0
    )
    shape, is_by_columns, dtype = read_header(file)
    if dtype.kind not in "buifc":
        raise ImageFileError(
            "The .npy file holds objects or text, and not numbers. Save one array, as in "
            "np.save(name, np.asarray(result, float))."
        )
    if not (len(shape) == 2 or (len(shape) == 3 and 1 <= shape[2] <= 4)):
        raise ImageFileError(f"The array has shape {shape}, but a picture is (H, W), or (H, W, 1 to 4).")

    def decode() -> Decoded:
        stored = np.frombuffer(data, dtype, math.prod(shape), file.tell())
        values, alpha = apart(stored.reshape(shape, order="F" if is_by_columns else "C"))
        notes = [] if alpha is None else ["The array's last channel is taken for alpha, and left out."]
        # NumPy's default integer has 64 bits, but holds a picture of 8.
        if dtype.kind in "iu" and dtype.itemsize > 2 and values.min() >= 0 and values.max() <= 255:
            values = values.astype(np.uint8)
        colours, scale, missing = to_pixels(values, 1 if dtype.kind == "b" else 8 * values.itemsize, notes)
        return Decoded(colours, notes=notes, scale=scale, missing=missing)

    return [Plane(shape[1], shape[0], math.prod(shape[2:]) * (dtype.itemsize + 16), decode)]
