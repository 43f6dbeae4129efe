"""Telling impulses from the scene's own black and white.

A pixel is white with probability salt + (1 - salt - pepper) · π, where π is the probability that the
scene is white there. π is learnt from the noisy picture itself, by logistic regression on each pixel's
neighbours. So it adapts to a page of text and to an overexposed sky. Bayes' rule then gives each white
pixel its probability of being salt. Black is treated in the same way.
"""

import numpy as np
from scipy import ndimage, special

from .._base.pixels import Array, planes_of
from .._base.supervision import checkpoint
from .impulse_density import FAR, SLACK, around, is_blank_page, salt_rate

F = np.float32
_SAMPLES = 40_000
_RIDGE = 0.05
_MOSTLY = 0.8


def find_extreme_impulses(levels: Array, threshold: float = 0, is_quick: bool = False) -> Array:
    """A mask, in the picture's shape, of the black and white values that may be noise.

    Rebuilding a correct pixel causes a small error, and keeping an impulse causes a large one,
    especially in dense noise. So a pixel is kept only if it is very likely to be correct.
    """
    if is_quick:
        chances, density = quick_chance_of_impulse(levels, threshold, _SAMPLES // 4)
    else:
        chances, density = chance_of_impulse(levels, threshold)
    return chances > np.clip((1 - density) ** 2, 0.005, 0.1)


def quick_chance_of_impulse(
    levels: Array, threshold: float = 0, samples: int = _SAMPLES
) -> tuple[Array, float]:
    """If the noise hits whole pixels, one plane is enough."""
    if levels.ndim == 2 or not _hits_whole_pixels(levels, threshold):
        return chance_of_impulse(levels, threshold, samples)
    chances, density = chance_of_impulse(planes_of(levels).mean(axis=0), threshold, samples)
    return np.broadcast_to(chances[..., None], levels.shape), density


def _hits_whole_pixels(levels: Array, threshold: float) -> bool:
    planes = planes_of(levels)
    own, left, right = planes[:, :, 1:-1], planes[:, :, :-2], planes[:, :, 2:]
    is_extreme = np.minimum(own, 255 - own) <= threshold + SLACK
    stands_out = is_extreme & (np.minimum(np.abs(own - left), np.abs(own - right)) > FAR)
    is_whole = is_extreme.all(axis=0) & (np.ptp(own, axis=0) < FAR)
    return bool(np.count_nonzero(stands_out & is_whole) > _MOSTLY * np.count_nonzero(stands_out))


def chance_of_impulse(levels: Array, threshold: float, samples: int = _SAMPLES) -> tuple[Array, float]:
    """For each value of the picture, the chance that it is salt or pepper; and their density."""
    chances, density = np.zeros(levels.shape, F), 0.0
    whites, blacks = levels >= 255 - threshold - SLACK, levels <= threshold + SLACK
    for plane, white, black, chance in zip(*map(planes_of, (levels, whites, blacks, chances)), strict=True):
        extreme = white | black
        if not extreme.any():
            continue
        salt, pepper = salt_rate(plane, threshold), salt_rate(255 - plane, threshold)
        if is_blank_page(salt, pepper, extreme):
            # A blank page has no dark area in which to measure salt, so the rarer colour is the noise.
            chance[:] = black if white.mean() > black.mean() else white
            continue
        density = max(density, salt.share + pepper.share)
        features = _features(white, black, np.where(extreme, 0, plane / 255))
        # Real black and white needs strong evidence, unless almost all pixels are black or white.
        proof = 3 * len(features) if extreme.mean() < 0.96 else 0
        for seen, own, other in ((white, salt, pepper), (black, pepper, salt)):
            if own.share > 0.02 or (own.share > 0 and (own.certain or other.certain)):
                chance[seen] = _chance_of_noise(
                    features, seen.ravel(), own.share, 1 - other.share, proof, samples
                )
        del features  # before the next channel's are made
    if levels.ndim == 3:
        whole = whites.all(axis=2, keepdims=True) | blacks.all(axis=2, keepdims=True)
        if (chances * whole).sum() > _MOSTLY * chances.sum():  # the noise hits pixels, not channels
            chances[:] = whole * chances.max(axis=2, keepdims=True)
    return chances, density


def _features(white: Array, black: Array, between: Array) -> Array:
    """What surrounds each pixel, near and far, as (features, pixels)."""
    features = [np.ones(white.shape, F)]
    # On a small picture a wide blur is nearly constant, and leaving a pixel out of it reveals that pixel.
    widths = [width for width in (0.8, 1.6, 3.5, 8) if width < 1 or (16 * width) ** 2 <= white.size]
    for layer in (white.astype(F), black.astype(F), between.astype(F)):
        checkpoint()
        features += [around(layer, width) for width in widths]
        for axis in (0, 1):  # strokes and edges run one way
            features.append(ndimage.correlate1d(layer, [0.5, 0, 0.5], axis, mode="mirror"))
    # One pixel that is neither black nor white proves that the scene is neither there.
    others = ~white & ~black
    features += [np.exp(-around(others, width) / (0.2 * others.mean() + 1e-6)) for width in widths[1:3]]
    stacked = np.array(features, F).reshape(len(features), -1)
    features.clear()
    for row in stacked[1:]:
        row -= row.mean()
        row /= row.std() + F(1e-3)
    return stacked


def _chance_of_noise(
    features: Array, seen: Array, rate: float, ceiling: float, proof: float, samples: int
) -> Array:
    """The probability of being an impulse, for the pixels that are `seen` as black or white.

    `ceiling` is how often a real extreme value is not replaced by the opposite one. The weights of the
    features and the rate are fitted together, by Newton's method.
    """
    chosen = np.sort(np.random.default_rng(0).permutation(len(seen))[:samples])
    x, y = features.take(chosen, axis=1).astype(np.float64), seen[chosen]
    slopes = np.empty((len(x) + 1, len(y)))
    ridge = np.append(np.full(len(x), _RIDGE), 1e-6)

    def likelihood(expected: Array | float) -> float:
        return float(np.log(np.where(y, expected, 1 - expected).clip(1e-6)).sum())

    def evaluate(model: Array) -> tuple[float, Array, Array]:
        scene = special.expit(model[:-1] @ x)
        expected = np.clip(model[-1] + (ceiling - model[-1]) * scene, 1e-6, 1 - 1e-6)
        return likelihood(expected) - ridge @ model**2 / 2, scene, expected

    # Start from a guess that real extremes lie where the neighbours are extreme in the same way.
    likeness = np.linalg.lstsq(x @ x.T + np.eye(len(x)), x @ y)[0]
    model = np.append(likeness * 8 / max(ceiling - rate, 0.05), rate)
    model[0] = 8 * (y.mean() - rate) / max(ceiling - rate, 0.05) - 4
    fit, scene, expected = evaluate(model)
    for _ in range(25):
        weights = 1 / np.sqrt(expected * (1 - expected))
        np.multiply(x, (ceiling - model[-1]) * scene * (1 - scene) * weights, out=slopes[:-1])
        slopes[-1] = (1 - scene) * weights
        gradient = slopes @ ((y - expected) * weights) - ridge * model
        step = np.linalg.solve(slopes @ slopes.T + np.diag(ridge), gradient)
        step[-1] = np.clip(step[-1], -model[-1] / 2, (1 - model[-1]) / 2)
        while (trial := evaluate(model + step))[0] < fit and np.abs(step).max() > 1e-3:
            step /= 2
        model, gain, (fit, scene, expected) = model + step, trial[0] - fit, trial
        if gain < 0.02:
            break
    if likelihood(expected) < likelihood(y.mean()) + proof:
        return np.ones(seen.sum())  # the features explain no more than chance would
    scene = special.expit(model[:-1] @ features[:, seen])
    return (1 - scene) * model[-1] / ((1 - scene) * model[-1] + scene * ceiling + 1e-12)
