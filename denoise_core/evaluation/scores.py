"""How close a picture is to the clean one."""

import math

import numpy as np

from .._base.pixels import (
    Array,
    check_picture,
    check_scale,
    flat_rows,
    in_any_channel,
    level_of,
    row_bands,
    white_of,
)
from .._fast.squared_error import squared_error
from .._fast.structural_similarity import SSIM_WINDOW, similarities

FAR = 32  # grey levels: an eighth of the way from black to white, which is easy to see


def _check_pair(clean: Array, other: Array) -> tuple[Array, Array]:
    """Both pictures, on one scale."""
    clean, other = check_picture(clean, "clean picture"), check_picture(other)
    check_scale(clean, "clean picture")
    check_scale(other)
    if clean.shape != other.shape:
        raise ValueError(f"The pictures differ in shape: {clean.shape} and {other.shape}.")
    if clean.dtype == other.dtype:
        return clean, other
    return clean / np.float64(white_of(clean.dtype)), other / np.float64(white_of(other.dtype))


def psnr(clean: Array, other: Array) -> float:
    """Peak signal-to-noise ratio: 10 log10(white² / mean squared error).

    Parameters
    ----------
    clean, other : array
        Pictures of one shape. Their dtypes may differ.

    Returns
    -------
    float
        In dB. Identical pictures give infinity.

    Examples
    --------
    >>> round(dc.psnr(np.zeros((2, 2)), np.full((2, 2), 0.1)), 6)
    20.0
    """
    clean, other = _check_pair(clean, other)
    squares = sum(
        squared_error(flat_rows(clean[band]), flat_rows(other[band]), np.zeros(clean[0].size))
        for band in row_bands(clean)
    )
    if squares == 0:
        return math.inf
    return 10 * math.log10(white_of(clean.dtype) ** 2 * clean.size / squares)


def has_ssim(image: Array) -> bool:
    """Whether SSIM's window fits a picture.

    Parameters
    ----------
    image : array
        (H, W) or (H, W, 3), of uint8, uint16, or float with black 0 and white 1.

    Examples
    --------
    >>> dc.has_ssim(np.zeros((11, 11))), dc.has_ssim(np.zeros((10, 99)))
    (True, False)
    """
    return min(image.shape[:2]) >= SSIM_WINDOW


def ssim(clean: Array, other: Array) -> float:
    """Mean structural similarity, averaged over channels.

    The window is an 11×11 Gaussian with σ = 1.5, and only windows inside the picture count.

    Parameters
    ----------
    clean, other : array
        Pictures of one shape. Their dtypes may differ.

    Returns
    -------
    float
        1 for identical pictures. A side under 11 gives NaN.

    References
    ----------
    Wang, Bovik, Sheikh and Simoncelli, "Image quality assessment: from error visibility to structural
    similarity", IEEE Transactions on Image Processing 13, 2004. doi:10.1109/TIP.2003.819861

    Examples
    --------
    >>> clean = dc.sample("camera")
    >>> noisy = dc.add_noise(clean, "gaussian", sigma=25)
    >>> round(dc.ssim(clean, noisy), 2)
    0.29
    """
    clean, other = _check_pair(clean, other)
    if not has_ssim(clean):
        return math.nan
    return float(similarities(clean, other, by_pixel=False).mean())


def ssim_map(clean: Array, other: Array) -> Array:
    """SSIM at each pixel, as (H, W). The 5-pixel frame, which `ssim` leaves out, is mirrored.

    Parameters
    ----------
    clean, other : array
        Pictures of one shape. Their dtypes may differ.

    Examples
    --------
    >>> clean = dc.sample("camera")
    >>> noisy = dc.add_noise(clean, "gaussian", sigma=25)
    >>> print(np.isclose(dc.ssim_map(clean, noisy)[5:-5, 5:-5].mean(), dc.ssim(clean, noisy)))
    True
    """
    clean, other = _check_pair(clean, other)
    frame = [(SSIM_WINDOW // 2,) * 2] * 2 + [(0, 0)] * (clean.ndim - 2)
    return similarities(np.pad(clean, frame, "symmetric"), np.pad(other, frame, "symmetric"), by_pixel=True)


def extreme_masks(image: Array, per_channel: bool = False) -> tuple[Array, Array]:
    """Where the picture is black, and where it is white."""
    image = check_scale(check_picture(image))
    black, white = image <= 0, image >= image.dtype.type(white_of(image.dtype))
    if image.ndim == 3 and not per_channel:
        return _in_all_channels(black), _in_all_channels(white)
    return black, white


def _in_all_channels(mask: Array) -> Array:
    """Comparing each value with the next two is several times faster than taking the channels apart."""
    values = mask.ravel()
    return (values[:-2] & values[1:-1] & values[2:])[::3].reshape(mask.shape[:2]).copy()


def count_extremes(image: Array, per_channel: bool = False) -> tuple[int, int]:
    """How many pixels are black, and how many white.

    Parameters
    ----------
    image : array
        (H, W) or (H, W, 3), of uint8, uint16, or float with black 0 and white 1.
    per_channel : bool
        In colour, count channel values rather than pixels that are black, or white, in all channels.

    Examples
    --------
    >>> dc.count_extremes(np.uint8([[0, 0, 9, 255]]))
    (2, 1)
    """
    black, white = extreme_masks(image, per_channel)
    return int(np.count_nonzero(black)), int(np.count_nonzero(white))


def remaining_masks(clean: Array, other: Array, per_channel: bool = False) -> tuple[Array, Array]:
    """The black and the white pixels of `other` that the clean picture does not have there.

    Parameters
    ----------
    clean, other : array
        Pictures of one shape. Their dtypes may differ.
    per_channel : bool
        In colour, count channel values rather than pixels that are black, or white, in all channels.

    Examples
    --------
    >>> clean, other = np.uint8([[0, 9, 9]]), np.uint8([[0, 0, 255]])
    >>> [mask.tolist() for mask in dc.remaining_masks(clean, other)]
    [[[False, True, False]], [[False, False, True]]]
    """
    clean, other = _check_pair(clean, other)
    real_black, real_white = extreme_masks(clean, per_channel)
    black, white = extreme_masks(other, per_channel)
    return black & ~real_black, white & ~real_white


def count_unrepaired(clean: Array, noisy: Array, result: Array, per_channel: bool = False) -> int:
    """How many of the pixels that the noise changed are still over `FAR` grey levels from the truth.

    Parameters
    ----------
    clean, noisy, result : array
        Pictures of one shape. Their dtypes may differ.
    per_channel : bool
        In colour, count channel values rather than pixels that are far off in any channel.

    Examples
    --------
    >>> count_unrepaired(np.uint8([[9, 9, 9]]), np.uint8([[255, 255, 9]]), np.uint8([[128, 12, 128]]))
    1
    """
    truth, noisy = _check_pair(clean, noisy)
    is_corrupted = truth != noisy
    truth, result = _check_pair(clean, result)
    gaps = np.maximum(truth, result) - np.minimum(truth, result)  # unsigned integers would wrap around
    is_left = is_corrupted & (gaps > (FAR + 1e-4) * level_of(truth.dtype))
    return int(np.count_nonzero(is_left if per_channel else in_any_channel(is_left)))


def score(clean: Array, other: Array, per_channel: bool = False) -> dict[str, float]:
    """Every score of a sweep's row, as a dict: psnr, ssim, black, white and remaining.

    Parameters
    ----------
    clean, other : array
        Pictures of one shape. Their dtypes may differ.
    per_channel : bool
        In colour, count channel values rather than pixels that are black, or white, in all channels.

    Examples
    --------
    >>> clean, other = np.uint8([[0, 9, 9]]), np.uint8([[0, 0, 255]])
    >>> dc.score(clean, other)["remaining"]
    2
    """
    clean, other = _check_pair(clean, other)
    real, found = extreme_masks(clean, per_channel), extreme_masks(other, per_channel)
    return {
        "psnr": psnr(clean, other),
        "ssim": ssim(clean, other),
        "black": int(np.count_nonzero(found[0])),
        "white": int(np.count_nonzero(found[1])),
        "remaining": sum(int(np.count_nonzero(mask & ~own)) for mask, own in zip(found, real, strict=True)),
    }
