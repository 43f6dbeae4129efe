import io

import numpy as np
import pytest

import denoise_core as dc


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


@pytest.mark.parametrize("dtype", ["u1", ">u2", "i8", "f4"])
@pytest.mark.parametrize("order", "CF")
def test_an_array_of_numbers_is_read(face, dtype, order):
    values = face[:9, :12] / 255 if dtype == "f4" else face[:9, :12]
    for array in (values, values[..., 0], values[..., :1]):
        array = array.astype(dtype, order)
        np.testing.assert_array_equal(dc.read_image(npy(array)).pixels, array.squeeze())


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (npy(np.array([[{}]], object)), "objects or text"),
        (npy(np.zeros(5)), r"shape \(5,\)"),
        (npy(np.zeros((4, 4), complex)), "complex"),
        (npy(np.zeros((9, 9)))[:-20], "cut short"),
    ],
    ids=["pickle", "one row", "complex", "cut short"],
)
def test_anything_else_is_refused(data, words):
    with pytest.raises(dc.ImageFileError, match=words):
        dc.read_image(data)
