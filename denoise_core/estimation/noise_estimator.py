"""Estimating a camera's noise by channel, scale and brightness, with a small neural network.

Measuring flat areas fails on real photos. Cameras and JPEG remove the noise there and leave it along
edges, and a photo of sand or grass has no flat area. So a network was trained on simulated cameras and
clean photos. For every 8×8 cell it gives the noise level and its own uncertainty. The most certain
cells of each brightness then get the most weight.
"""

from typing import NamedTuple

import numpy as np

from .._base.pixels import Array
from .cell_network import detail_features, run_layers, whole_cells

SMALLEST_SIDE = 32
SCALES = 4
_FLOOR = 0.7  # the network outputs log(level + this)
_KNOTS = np.linspace(0, 255, 9)
_BAND = 25  # grey levels either side of a knot that count towards it
_SHARES = np.array([192, 48, 12, 4]) / 256  # of a picture's variance that each scale holds


class CameraNoise(NamedTuple):
    """Levels are standard deviations of Haar details, 1 to 8 pixels wide. White noise has σ at each scale."""

    # One row for each brightness: the brightness, four levels of brightness noise, and four of colour noise.
    profile: Array
    levels: Array  # those eight for the whole picture
    sigma: float  # the total standard deviation of a pixel's value
    doubt: float  # the typical relative error of the estimate


def cell_estimates(levels: Array) -> tuple[Array, ...]:
    """Four arrays by cell: eight values of log(level + floor), their errors, impulses and brightness."""
    features, brightness = detail_features(whole_cells(levels))
    features = run_layers("noise_estimator.npz", features)
    level, error, odds = np.split(features.reshape(-1, 4 * SCALES + 1), [2 * SCALES, 4 * SCALES], axis=1)
    return level + 1.5, np.logaddexp(error, 0) + 0.03, odds.ravel() > 0, brightness.ravel()


def estimate_camera_noise(levels: Array) -> CameraNoise:
    """The noise in a picture of float32 grey levels, both of whose sides are at least `SMALLEST_SIDE`."""
    logs, errors, _, brightness = cell_estimates(levels)
    error = errors[:, :SCALES].mean(axis=1)
    # Near black and white the noise is clipped, so those cells get less weight.
    trust = np.clip(np.minimum(brightness, 255 - brightness) / 8, 0.01, 1) / (error**2 + 0.25**2)
    near = np.exp(-0.5 * ((brightness - _KNOTS[:, None]) / _BAND) ** 2) + 0.01
    shares = near * trust / (near * trust).sum(axis=1, keepdims=True)
    found = np.maximum(np.einsum("kc,cl->kl", shares, np.exp(logs)) - _FLOOR, 0)
    if levels.ndim == 2:
        found *= np.repeat([1 / np.sqrt(3), 0], SCALES)
    overall = np.sqrt([np.mean(np.interp(brightness, _KNOTS, column) ** 2) for column in found.T])
    variances = overall.reshape(2, SCALES) ** 2 @ _SHARES
    sigma = np.sqrt(variances[0] if levels.ndim == 2 else (variances[0] + 2 * variances[1]) / 3)
    return CameraNoise(
        profile=np.column_stack([_KNOTS, found]),
        levels=overall,
        sigma=float(sigma),
        doubt=float(np.average(error, weights=trust)),
    )
