"""How close a picture is to the clean one."""

import math
from typing import NamedTuple

import numpy as np

from .._base.pixels import (
    Array,
    check_array,
    check_black,
    check_picture,
    check_scale,
    flat_rows,
    in_any_channel,
    level_of,
    row_bands,
    white_of,
)
from .._base.units import check_one_scale
from .._fast.squared_error import squared_error
from .._fast.structural_similarity import SSIM_WINDOW, similarities

FAR = 32  # grey levels: an eighth of the way from black to white, which is easy to see


class Score(NamedTuple):
    name: str
    unit: str
    direction: int  # 1 if more is better, -1 if less is better, and 0 if neither is
    decimals: int
    formula: str = ""  # LaTeX, with the clean picture f, the scored picture g, and N values

    @property
    def title(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name

    def text(self, value: float) -> str:
        if not math.isfinite(value):
            return "–" if math.isnan(value) else "∞" if value > 0 else "−∞"
        decimals = self.decimals
        if self.direction < 0 and 0 < value < 1:  # a small error keeps three digits
            decimals = 2 - math.floor(math.log10(value))
        return f"{value:.{decimals}f}" if decimals < 8 else f"{value:.2e}"


SCORES = {
    "psnr": Score("PSNR", "dB", 1, 2, r"\mathrm{PSNR} = 10 \log_{10} \frac{255^2}{\mathrm{MSE}}"),
    "ssim": Score(
        "SSIM",
        "",
        1,
        4,
        r"\mathrm{SSIM} = \frac{(2\mu_f\mu_g + C_1)(2\sigma_{fg} + C_2)}"
        r"{(\mu_f^2 + \mu_g^2 + C_1)(\sigma_f^2 + \sigma_g^2 + C_2)}",
    ),
    "mse": Score("MSE", "", -1, 2, r"\mathrm{MSE} = \frac{1}{N} \sum (g - f)^2"),
    "rmse": Score("RMSE", "", -1, 2, r"\mathrm{RMSE} = \sqrt{\mathrm{MSE}}"),
    "mae": Score("MAE", "", -1, 2, r"\mathrm{MAE} = \frac{1}{N} \sum \lvert g - f \rvert"),
    "snr": Score("SNR", "dB", 1, 2, r"\mathrm{SNR} = 10 \log_{10} \frac{\sum f^2}{\sum (g - f)^2}"),
    "black": Score("Black", "", 0, 1),
    "white": Score("White", "", 0, 1),
    "remaining": Score("Remaining extremes", "", -1, 1),
    "unrepaired": Score("Still far off", "", -1, 1),
}


def _check_pair(clean: Array, other: Array) -> tuple[Array, Array]:
    """Both pictures, on one scale."""
    clean, other = check_picture(clean, "clean picture"), check_picture(other)
    check_black(clean, "clean picture", is_original=True)
    check_scale(other)
    if clean.shape != other.shape:
        raise ValueError(f"The pictures differ in shape: {clean.shape} and {other.shape}.")
    check_one_scale(clean, other)
    if clean.dtype == other.dtype:
        return clean, other
    return clean / np.float64(white_of(clean.dtype)), other / np.float64(white_of(other.dtype))


def _squared_error(clean: Array, other: Array) -> float:
    return sum(
        squared_error(flat_rows(clean[band]), flat_rows(other[band]), np.zeros(clean[0].size))
        for band in row_bands(clean)
    )


def mse(clean: Array, other: Array) -> float:
    """Mean squared error, in squared 8-bit grey levels whatever the dtype.

    Parameters
    ----------
    clean, other : array
        Pictures of one shape. Their dtypes may differ.

    Examples
    --------
    >>> dc.mse(np.uint8([[10, 20]]), np.uint8([[13, 19]]))
    5.0
    """
    clean, other = _check_pair(clean, other)
    return _squared_error(clean, other) / clean.size / level_of(clean.dtype) ** 2


def mae(clean: Array, other: Array) -> float:
    """Mean absolute error, in 8-bit grey levels whatever the dtype.

    Parameters
    ----------
    clean, other : array
        Pictures of one shape. Their dtypes may differ.

    Examples
    --------
    >>> dc.mae(np.uint8([[10, 20]]), np.uint8([[13, 19]]))
    2.0
    """
    clean, other = _check_pair(clean, other)
    total = sum(_gaps(clean[band], other[band]).sum(dtype=np.float64) for band in row_bands(clean))
    return float(total / clean.size / level_of(clean.dtype))


def _gaps(first: Array, second: Array) -> Array:
    return np.maximum(first, second) - np.minimum(first, second)  # unsigned integers would wrap around


def snr(clean: Array, other: Array, variance: bool = False) -> float:
    """Signal-to-noise ratio: 10 log10(mean(clean²) / mean squared error).

    Parameters
    ----------
    clean, other : array
        Pictures of one shape. Their dtypes may differ.
    variance : bool
        Take the clean picture's variance for the signal's power, as some textbooks do.

    Returns
    -------
    float
        In dB. No error gives infinity, no signal gives minus infinity, and neither gives NaN.

    Examples
    --------
    >>> round(dc.snr(np.uint8([[100, 100]]), np.uint8([[110, 90]])), 6)
    20.0
    """
    clean, other = _check_pair(clean, other)
    if variance:
        signal = clean.size * clean.var(dtype=np.float64) if np.ptp(clean) else 0
    else:
        signal = _squared_error(clean, np.zeros_like(clean))
    with np.errstate(divide="ignore", invalid="ignore"):
        return float(10 * np.log10(np.float64(signal) / _squared_error(clean, other)))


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
    squares = _squared_error(clean, other)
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
    return min(check_array(image).shape[:2]) >= SSIM_WINDOW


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
    black, white = extreme_masks(check_black(check_picture(image)), per_channel)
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
    is_left = is_corrupted & (_gaps(truth, result) > (FAR + 1e-4) * level_of(truth.dtype))
    return int(np.count_nonzero(is_left if per_channel else in_any_channel(is_left)))


def score(clean: Array, other: Array, per_channel: bool = False) -> dict[str, float]:
    """The main scores, as a dict: psnr, ssim, black, white and remaining.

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


def all_scores(clean: Array, noisy: Array, result: Array, per_channel: bool = False) -> dict[str, float]:
    """Each of `SCORES`."""
    squared = mse(clean, result)
    errors = {
        "mse": squared,
        "rmse": math.sqrt(squared),
        "mae": mae(clean, result),
        "snr": snr(clean, result),
    }
    unrepaired = count_unrepaired(clean, noisy, result, per_channel)
    return score(clean, result, per_channel) | {"unrepaired": unrepaired} | errors
