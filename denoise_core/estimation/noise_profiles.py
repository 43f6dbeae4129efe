"""A noise profile: how strong the noise is at each brightness and scale, in brightness and in colour.

Each row holds a brightness and then eight standard deviations as shares of σ. See `CameraNoise`.
"""

import numpy as np

from .._base.pixels import Array, is_in_range, to_gray, to_levels
from .noise_estimator import SCALES, SMALLEST_SIDE, CameraNoise, estimate_camera_noise
from .noise_level import FREQUENCY, block_spectra, estimate_sigma, noise_curve
from .noise_models import Fit, best_model
from .value_range import Stretch, stretch_of

WHITE = np.array([[0.0] + [1.0] * 2 * SCALES])
# A black-level offset suggests a real sensor. Its noise is slightly correlated between neighbours.
_READ_OUT_CORRELATION = np.array([1.1, 1.2, 1.25, 1.25])


def check_profile(profile: Array) -> Array:
    if profile.ndim != 2 or profile.shape[1] != WHITE.shape[1] or (np.diff(profile[:, 0]) <= 0).any():
        raise ValueError(
            "profile must have rows of a brightness and eight noise levels, in rising order of brightness; "
            f"its shape is {profile.shape}."
        )
    return profile


def measure_profile(image: Array, kind: str) -> tuple[float, Array | None]:
    """σ in grey levels, and the profile of white, poisson, speckle or camera noise. None means `WHITE`."""
    levels = to_levels(image)
    stretch = stretch_of(image)
    clipped = stretch.gain == 1 and is_in_range(image)
    if kind == "camera" and min(image.shape[:2]) >= SMALLEST_SIDE:
        return _camera_profile(image, estimate_camera_noise(stretch.apply(levels)), stretch)
    if kind == "white" and not (clipped and np.mean((levels == 0) | (levels >= 254.999)) > 0.005):
        return estimate_sigma(image), None
    if min(image.shape[:2]) < 8 or kind == "camera":
        fit = Fit(
            "gaussian" if kind in ("white", "camera") else kind, estimate_sigma(image) * stretch.gain, 0.0
        )
    else:
        curve = noise_curve(block_spectra(stretch.apply(levels) / 255))
        fit = best_model(curve, clipped, ("gaussian" if kind == "white" else kind,))
    if fit.kind == "gaussian":
        return fit.sigma / stretch.gain, None
    darkest = max(fit.black, 0)
    knots = darkest + (255 - darkest) * np.linspace(0, 1, 17) ** 2
    # Even the darkest pixels get a little noise, because their brightness is only an estimate.
    shares = np.hypot(fit._replace(sigma=1).deviation(knots), 0.01)
    by_scale = np.tile(_READ_OUT_CORRELATION if fit.black > 1 else np.ones(SCALES), 2)
    return fit.sigma / stretch.gain, _table(stretch.undo(knots), np.outer(shares, by_scale))


def _camera_profile(image: Array, reading: CameraNoise, stretch: Stretch) -> tuple[float, Array]:
    """σ and the profile, from the estimate for the contrast-stretched picture."""
    knots, found = reading.profile[:, 0], reading.profile[:, 1:]
    shares = found * _underestimate(reading, image) / max(reading.sigma, 1e-6)
    return reading.sigma / stretch.gain, _table(stretch.undo(knots), shares)


def _underestimate(reading: CameraNoise, image: Array) -> float:
    """The factor, from 1 to 2, by which the estimate is likely to be too low.

    It is too low where the camera has smoothed flat areas. Correcting that is safe in a soft picture,
    such as a photo at 1:1. A sharp picture would lose its finest detail, so it gets no correction.
    """
    energy = block_spectra(to_gray(image))[0] ** 2
    coarse, middle, fine = (
        energy[:, (low <= FREQUENCY) & (high >= FREQUENCY)].mean(axis=1)
        for low, high in ((1, 2), (2, 3), (6, 14))
    )
    busy = coarse >= np.quantile(coarse, 0.7)
    sharpness = np.sqrt(fine[busy].mean() / (middle[busy].mean() + 1e-12))
    return float(
        2 ** (np.interp(reading.doubt, (0.2, 0.6), (0, 1)) * np.interp(sharpness, (0.14, 0.17), (1, 0)))
    )


def _table(knots: Array, shares: Array) -> Array:
    return np.column_stack([knots, shares.round(3)])
