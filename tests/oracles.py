"""Each filter as a plain loop, written from its definition. Nothing here uses the product's code."""

import math
import statistics
from decimal import Decimal

import numpy as np
from scipy import fft

from pictures import white_of


def read(image, row, col, border):
    at = []
    for index, length in ((row, image.shape[0]), (col, image.shape[1])):
        if border == "zero" and not 0 <= index < length:
            return image[0, 0] * 0
        while border == "symmetric" and not 0 <= index < length:
            index = -index - 1 if index < 0 else 2 * length - 1 - index
        at.append(min(max(index, 0), length - 1))
    return image[at[0], at[1]]


def offsets(size):
    rows, cols = (size, size) if isinstance(size, int) else size
    return [
        (dy, dx) for dy in range(-(rows // 2), rows // 2 + 1) for dx in range(-(cols // 2), cols // 2 + 1)
    ]


class Pixel:
    def __init__(self, image, row, col, border, level):
        self.image, self.row, self.col, self.border, self.level = image, row, col, border, level
        self.value = image[row, col]

    def at(self, dy, dx):
        return read(self.image, self.row + dy, self.col + dx, self.border)

    def window(self, size):
        return [self.at(*offset) for offset in offsets(size)]

    def neighbours(self, size):
        height, width = self.image.shape
        return [
            self.at(dy, dx)
            for dy, dx in offsets(size)
            if (dy or dx) and 0 <= self.row + dy < height and 0 <= self.col + dx < width
        ]


def arithmetic_mean(p, size):
    return statistics.fmean(p.window(size))


def geometric_mean(p, size):
    return statistics.geometric_mean(p.window(size)) if all(p.window(size)) else 0


def harmonic_mean(p, size):
    window = p.window(size)
    return len(window) / sum(1 / x for x in window) if all(window) else 0


def contraharmonic_mean(p, size, q):
    window = p.window(size)
    if not any(window) or (q < 0 and not all(window)):
        return 0
    return sum(x ** (q + 1) for x in window) / sum(x**q for x in window)


def median(p, size):
    return statistics.median(p.window(size))


def maximum(p, size):
    return max(p.window(size))


def minimum(p, size):
    return min(p.window(size))


def midpoint(p, size):
    return (maximum(p, size) + minimum(p, size)) / 2


def alpha_trimmed_mean(p, size, d):
    window = sorted(p.window(size))
    return statistics.fmean(window[d // 2 : len(window) - d // 2])


def gaussian(p, sigma_space):
    size = 2 * round(4 * sigma_space) + 1
    weights = [math.exp(-(dy**2 + dx**2) / (2 * sigma_space**2)) for dy, dx in offsets(size)]
    return np.average(p.window(size), weights=weights)


def kernel(p, weights):
    flat = np.ravel(weights)
    total = sum(w * p.at(-dy, -dx) for w, (dy, dx) in zip(flat, offsets(np.shape(weights)), strict=True))
    return total / (flat.sum() or 1)


def adaptive_median(p, min_window=3, max_window=7, threshold=0, fallback="median"):
    t = threshold * p.level
    for size in range(min_window, max_window + 1, 2):
        window = sorted(p.window(size))
        low, middle, high = window[0], window[len(window) // 2], window[-1]
        if low + t < middle < high - t:
            return p.value if low + t < p.value < high - t else middle
    return middle if fallback == "median" else p.value


def conservative(p, size):
    others = p.neighbours(size) or [p.value]
    return min(max(p.value, min(others)), max(others))


def adaptive_conservative(p, max_window):
    for size in range(3, max_window + 1, 2):
        others = [x for x in p.neighbours(size) if 0 < x < round(255 * p.level)]
        if len(others) >= 2:
            return min(max(p.value, min(others)), max(others))
    return p.value


def threshold_median(p, size, threshold):
    return median(p, size) if abs(p.value - median(p, size)) > threshold * p.level else p.value


def wiener(p, size, sigma):
    mean, variance = np.mean(p.window(size)), np.var(p.window(size))
    return p.value - (min((sigma * p.level) ** 2 / variance, 1) if variance else 1) * (p.value - mean)


def acwm(p, s):
    middle = median(p, 3)
    deviation = statistics.median(abs(x - middle) for x in p.window(3))
    for k, delta in enumerate((40, 25, 10, 5)):
        if (
            abs(statistics.median(p.window(3) + [p.value] * 2 * k) - p.value)
            > s * deviation + delta * p.level
        ):
            return middle
    return p.value


def bilateral(p, size, sigma_space, sigma_range):
    weights = [
        math.exp(-(dy**2 + dx**2) / (2 * sigma_space**2))
        * math.exp(-np.mean((p.at(dy, dx) - p.value) ** 2) / (2 * (sigma_range * p.level) ** 2))
        for dy, dx in offsets(size)
    ]
    return np.average(p.window(size), axis=0, weights=weights)


def nlm(p, patch, search, h, sigma, patch_sigma=0, centre="one"):
    own, exponents = np.array(p.window(patch)), []
    gaussian = [
        math.exp(-(y * y + x * x) / (2 * patch_sigma**2)) if patch_sigma else 1 for y, x in offsets(patch)
    ]
    for dy, dx in offsets(search):
        other = np.array([p.at(dy + y, dx + x) for y, x in offsets(patch)])
        distance = np.mean(np.average((own - other) ** 2, axis=0, weights=gaussian))
        exponents.append(max(distance - 2 * (sigma * p.level) ** 2, 0) / (h * p.level) ** 2)
    weights = [Decimal(-each).exp() for each in exponents]  # which never underflow
    if centre != "one" and search > 1:
        weights[search**2 // 2] = 0
        weights[search**2 // 2] = max(weights) if centre == "largest" else 0
    return np.average(p.window(search), axis=0, weights=[float(each / sum(weights)) for each in weights])


def perona_malik(plane, iterations, kappa, time_step, conduction):
    now = plane.astype(float)
    for _ in range(iterations):
        before = now.copy()
        for row, col in np.ndindex(plane.shape):
            for y, x in ((row - 1, col), (row + 1, col), (row, col - 1), (row, col + 1)):
                if 0 <= y < plane.shape[0] and 0 <= x < plane.shape[1]:
                    d = before[y, x] - before[row, col]
                    c = (
                        math.exp(-((d / kappa) ** 2))
                        if conduction == "exponential"
                        else 1 / (1 + (d / kappa) ** 2)
                    )
                    now[row, col] += time_step * c * d
    return now


def apply(name, image, border="symmetric", **params):
    """The exact result, clipped but not rounded."""
    if image.ndim == 3 and name not in ("bilateral", "nlm"):
        return np.dstack([apply(name, image[..., channel], border, **params) for channel in range(3)])
    values, white = image.astype(np.float64), white_of(image.dtype)
    out = np.empty(image.shape)
    for row, col in np.ndindex(image.shape[:2]):
        out[row, col] = globals()[name](Pixel(values, row, col, border, white / 255), **params)
    return np.clip(out, 0, white)


def sliding_dct(plane, threshold, border):
    height, width = plane.shape
    window = np.outer(np.kaiser(8, 2), np.kaiser(8, 2))
    total, weights = np.zeros((2, height + 14, width + 14))
    for top, left in np.ndindex(height + 7, width + 7):
        block = [[read(plane, top - 7 + y, left - 7 + x, border) for x in range(8)] for y in range(8)]
        spectrum = fft.dctn(block, norm="ortho")
        kept = np.abs(spectrum) > threshold
        kept[0, 0] = True
        total[top : top + 8, left : left + 8] += (
            window / kept.sum() * fft.idctn(spectrum * kept, norm="ortho")
        )
        weights[top : top + 8, left : left + 8] += window / kept.sum()
    return (total / weights)[7:-7, 7:-7]


def total_variation(plane, weight, steps=3000):
    """The minimum of ½ Σ (u - g)² + weight · Σ |∇u|, by projected gradient steps on the dual."""
    down, across = np.zeros((2, *plane.shape))
    for _ in range(steps):
        u = plane + np.diff(down, axis=0, prepend=0) + np.diff(across, axis=1, prepend=0)
        down[:-1] += np.diff(u, axis=0) / 8
        across[:, :-1] += np.diff(u, axis=1) / 8
        excess = np.maximum(np.hypot(down, across) / weight, 1)
        down, across = down / excess, across / excess
    return u


def haar_shrinkage(plane, sigma, levels=4):
    if levels == 0:
        return plane
    mix = np.array([[1, 1, 1, 1], [1, -1, 1, -1], [1, 1, -1, -1], [1, -1, -1, 1]]) / 2
    corners = [np.s_[y::2, x::2] for y in (0, 1) for x in (0, 1)]
    bands = np.tensordot(mix, [plane[corner] for corner in corners], 1)
    bands[0] = haar_shrinkage(bands[0], sigma, levels - 1)
    for band in bands[1:]:
        threshold = sigma**2 / math.sqrt(max(np.mean(band**2) - sigma**2, 1e-12))
        band[:] = np.sign(band) * np.maximum(np.abs(band) - threshold, 0)
    out = np.empty(plane.shape)
    for corner, values in zip(corners, np.tensordot(mix, bands, 1), strict=True):
        out[corner] = values
    return out


def bm3d_stage(noisy, guide, first_basis, most, limit, shift, sigma):
    """One stage, on a picture so small that every block is within reach of every other."""
    wiener = first_basis is None
    basis = fft.dct(np.eye(8), axis=0, norm="ortho") if wiener else first_basis
    back, window = np.linalg.inv(basis), np.outer(np.kaiser(8, 2), np.kaiser(8, 2))
    last = len(noisy) - 8
    blocks = [np.s_[y : y + 8, x : x + 8] for y in range(last + 1) for x in range(last + 1)]
    total, weights = np.zeros((2, *noisy.shape))
    grid = sorted({0, last, *range(shift, last, 3)})
    for own in (np.s_[y : y + 8, x : x + 8] for y in grid for x in grid):
        distances = [np.mean((guide[own] - guide[block]) ** 2) for block in blocks]
        group = [blocks[index] for index in np.argsort(distances)[:most] if distances[index] < limit]
        group = group[: 2 ** int(math.log2(len(group)))]
        haar = np.ones((1, 1))
        while len(haar) < len(group):
            haar = np.vstack([np.kron(haar, [1, 1]), np.kron(np.eye(len(haar)), [1, -1])]) / math.sqrt(2)
        spectrum, pilot = (
            np.tensordot(haar, [basis @ x[block] @ basis.T for block in group], 1) for x in (noisy, guide)
        )
        gains = pilot**2 / (pilot**2 + sigma**2) if wiener else (np.abs(spectrum) > 2.7 * sigma) * 1.0
        gains[0, 0, 0] = 1
        for block, shrunk in zip(group, np.tensordot(haar.T, spectrum * gains, 1), strict=True):
            total[block] += window / np.sum(gains**2) * (back @ shrunk @ back.T)
            weights[block] += window / np.sum(gains**2)
    return total / weights
