"""What the declarations say each filter is good and bad at, measured.

A line is quoted beside its measurement, so that rewording it means measuring it again.
"""

from functools import cache

import numpy as np
import pytest

import denoise_core as dc

PHOTO = dc.sample("camera")[60:252, 160:352]
TEXTURE = dc.sample("grass")[:128, :128]
BRICKS = dc.sample("brick")[:160, :160]
FLAT = np.full((96, 96), 128, np.uint8)
EDGE = np.where(np.arange(96) < 48, 60, 190).astype(np.uint8) * np.ones((96, 1), np.uint8)
RAMP = np.linspace(60, 190, 96).round().astype(np.uint8) * np.ones((96, 1), np.uint8)
ON_THE_EDGE, BESIDE_THE_EDGE, FAR_FROM_IT = np.s_[:, 47:49], np.s_[:, 41:47], np.s_[:, :24]
PICTURES = {"photo": PHOTO, "texture": TEXTURE, "bricks": BRICKS, "flat": FLAT, "edge": EDGE}


def marked(value, where, background=FLAT):
    picture = background.copy()
    picture[where] = value
    return picture


LINE, DARK_LINE, SQUARE = (
    marked(200, np.s_[:, 40]),
    marked(50, np.s_[:, 40]),
    marked(200, np.s_[30:60, 30:60]),
)


@cache
def gain(filter, noise, picture="photo"):
    """Decibels won; the filter and the noise as on the command line."""
    (filter, params), (noise, levels) = dc.parse_choice(filter), dc.parse_settings(noise, "noise", dc.NOISES)
    clean = PICTURES[picture]
    noisy = dc.add_noise(clean, noise, **levels)
    return dc.psnr(clean, dc.denoise(noisy, filter, **params)) - dc.psnr(clean, noisy)


def run(filter, picture):
    name, params = dc.parse_choice(filter)
    return dc.denoise(picture, name, **params).astype(float)


def change(filter, picture):
    return np.abs(run(filter, picture) - picture)


def error(filter, clean, sigma=20):
    return np.abs(run(filter, dc.add_noise(clean, "gaussian", sigma=sigma)) - clean)


def trails_the_median(filter, by=3):
    return gain(filter, "salt_pepper:density=0.05") < gain("median", "salt_pepper:density=0.05") - by


def trails_on_grain(filter, by=2):
    return gain(filter, "gaussian") < gain("wiener", "gaussian") - by


def spoiled(filter, value):
    """How many pixels one impulse leaves wrong."""
    return np.count_nonzero(run(filter, marked(value, (40, 40))) != FLAT)


def clean_pixels_kept(filter, density, clean=PHOTO):
    noisy = dc.add_noise(clean, "salt_pepper", density=density)
    return np.mean((run(filter, noisy) == clean)[noisy == clean])


def boxiness(filter):
    """How far the spread of one dot is from round: along the axis, against as far along a diagonal."""
    spread = run(filter, np.pad(np.ones((1, 1)), 20))
    return abs(spread[20, 25] - spread[23, 24]) / spread.max()


def rings(filter):
    """A smoothed edge that does not ring only ever rises."""
    return -np.diff(run(filter, EDGE)[48]).min()


def flat_steps(picture):
    return np.mean(np.abs(np.diff(picture, axis=1)) < 0.1 / 255)


DENSE, CLUSTER = "salt_pepper:density=0.6", marked(255, np.s_[40:42, 40:42])
NOISY_RAMP = dc.add_noise(RAMP / 255, "gaussian", sigma=20)
CLAIMS = {
    "arithmetic_mean": {
        "mild Gaussian noise in flat areas": lambda: gain("arithmetic_mean", "gaussian:sigma=10", "flat") > 9,
        "edges, which it blurs, and impulses, which it smears": lambda: (
            change("arithmetic_mean", EDGE).max() > 40 and spoiled("arithmetic_mean", 255) == 9
        ),
    },
    "geometric_mean": {
        "mild salt, which it smears less than the arithmetic mean": lambda: (
            gain("geometric_mean", "salt:density=0.05") > gain("arithmetic_mean", "salt:density=0.05") + 1
        ),
        "pepper: one black pixel blackens its whole window": lambda: (
            (run("geometric_mean", marked(0, (40, 40))) == 0).sum() == 9
        ),
    },
    "harmonic_mean": {
        "salt": lambda: gain("harmonic_mean", "salt") > 8,
        "pepper, which grows into black squares": lambda: (
            (run("harmonic_mean", marked(0, (40, 40))) == 0).sum() == 9
        ),
    },
    "contraharmonic_mean": {
        "pepper when q > 0, salt when q < 0": lambda: (
            min(gain("contraharmonic_mean", "pepper"), gain("contraharmonic_mean:q=-1.5", "salt")) > 6
        ),
        "impulses of the other colour, and so salt and pepper together": lambda: (
            max(gain("contraharmonic_mean", "salt"), gain("contraharmonic_mean:q=-1.5", "pepper")) < -2
            and trails_the_median("contraharmonic_mean", 10)
        ),
    },
    "gaussian": {
        "Gaussian noise, without the boxy look of a plain mean": lambda: (
            gain("gaussian", "gaussian") > 4
            and boxiness("gaussian:sigma_space=2.6") < 0.01 < 0.9 < boxiness("arithmetic_mean:size=9")
        ),
        "edges and impulses": lambda: change("gaussian", EDGE).max() > 30 and trails_the_median("gaussian"),
    },
    "kernel": {
        "trying out blurs, sharpening and edge detectors": lambda: (
            np.ptp(run("kernel:weights=-1,3,-1", EDGE)) > np.ptp(EDGE)
            and np.flatnonzero(run("kernel:weights=1,0,-1", EDGE)[0]).tolist() == [47, 48]
        ),
        "telling noise from detail, like every linear filter": lambda: (
            change("kernel", LINE).max() == 36 and gain("kernel", "gaussian:sigma=5", "texture") < 0
        ),
    },
    "median": {
        "impulses up to about 20%, keeping edges sharp": lambda: (
            gain("median", "salt_pepper") > 12 and not change("median", EDGE).any()
        ),
        "dense impulses, thin lines and corners": lambda: (
            gain("median", DENSE) < 7
            and (run("median", LINE) == FLAT).all()
            and np.count_nonzero(change("median", SQUARE)) == 4
        ),
    },
    "maximum": {
        "pepper": lambda: spoiled("maximum", 0) == 0 and gain("maximum", "pepper:density=0.3", "bricks") > 8,
        "salt, which grows, and dark detail, which shrinks": lambda: (
            spoiled("maximum", 255) == 9 and (run("maximum", DARK_LINE) == FLAT).all()
        ),
    },
    "minimum": {
        "salt": lambda: spoiled("minimum", 255) == 0 and gain("minimum", "salt:density=0.3", "bricks") > 8,
        "pepper, which grows, and bright detail, which shrinks": lambda: (
            spoiled("minimum", 0) == 9 and (run("minimum", LINE) == FLAT).all()
        ),
    },
    "midpoint": {
        "uniform noise in flat areas, where it beats the mean": lambda: (
            gain("midpoint", "uniform", "flat") > gain("arithmetic_mean", "uniform", "flat") + 2
        ),
        "impulses, because it uses only the minimum and the maximum": lambda: (
            gain("midpoint", "salt_pepper:density=0.05") < 0
        ),
    },
    "alpha_trimmed_mean": {
        "Gaussian noise mixed with a few impulses": lambda: (
            gain("alpha_trimmed_mean", "mixed:density=0.02,sigma=20", "bricks")
            > max(
                gain(each, "mixed:density=0.02,sigma=20", "bricks") for each in ("median", "arithmetic_mean")
            )
        ),
        "more than d/2 impulses of one colour in a window": lambda: (
            spoiled("alpha_trimmed_mean", 255)
            == 0
            < (run("alpha_trimmed_mean", marked(255, np.s_[40, 40:42])) != FLAT).sum()
        ),
    },
    "threshold_median": {
        "sparse impulses, keeping all but the strongest texture": lambda: (
            gain("threshold_median", "salt_pepper:density=0.02", "texture")
            > gain("median", "salt_pepper:density=0.02", "texture") + 1
            and 0.85 < clean_pixels_kept("threshold_median", 0.02, TEXTURE) < 1
        ),
        "Gaussian noise, and impulses near their background's brightness": lambda: (
            trails_on_grain("threshold_median") and spoiled("threshold_median", 150) == 1
        ),
    },
    "adaptive_median": {
        "dense salt and pepper, keeping most clean pixels": lambda: (
            gain("adaptive_median", DENSE) > 14 and clean_pixels_kept("adaptive_median", 0.6) > 0.9
        ),
        "Gaussian noise and random-valued impulses": lambda: (
            trails_on_grain("adaptive_median")
            and gain("adaptive_median", "random_impulse:density=0.2")
            < gain("median", "random_impulse:density=0.2") - 3
        ),
    },
    "conservative": {
        "lone impulses, changing little else": lambda: (
            spoiled("conservative", 255) == 0
            and change("conservative", PHOTO).mean() < change("median", PHOTO).mean() / 10
        ),
        "impulses that touch: each shields the other": lambda: not change("conservative", CLUSTER).any(),
    },
    "adaptive_conservative": {
        "clusters of salt and pepper": lambda: (
            (run("adaptive_conservative", CLUSTER) == FLAT).all()
            and gain("adaptive_conservative", DENSE) > 12
        ),
        "real black and white areas, whose edges it erodes": lambda: (
            (run("adaptive_conservative", marked(0, np.s_[30:60, 30:60])) == 0).sum() == 24**2
        ),
    },
    "wiener": {
        "Gaussian noise, with sharper edges than a mean": lambda: (
            gain("wiener", "gaussian") > 4
            and error("wiener", EDGE)[ON_THE_EDGE].mean()
            < error("arithmetic_mean", EDGE)[ON_THE_EDGE].mean() / 2
        ),
        "noise along edges, and impulses, which look like detail to it": lambda: (
            error("wiener", EDGE)[ON_THE_EDGE].mean() > 2 * error("wiener", EDGE)[FAR_FROM_IT].mean()
            and gain("wiener", "salt_pepper:density=0.01") < 1
        ),
    },
    "bilateral": {
        "moderate Gaussian noise, keeping edges": lambda: (
            gain("bilateral", "gaussian") > 6
            and error("bilateral", EDGE)[ON_THE_EDGE].mean() < error("gaussian", EDGE)[ON_THE_EDGE].mean() / 3
        ),
        "sparse impulses, which resemble no neighbour, and faint texture": lambda: (
            gain("bilateral", "salt_pepper:density=0.01") < 1
            and run("bilateral:sigma_range=50", TEXTURE // 4 + 90).std() < 0.7 * (TEXTURE // 4).std()
        ),
    },
    "nlm": {
        "Gaussian noise on edges and repeating texture": lambda: all(
            gain("nlm", "gaussian", each) > gain("bilateral", "gaussian", each) + 1
            for each in ("edge", "bricks")
        ),
        "impulses, and detail that occurs only once": lambda: (
            trails_the_median("nlm")
            and gain("nlm", "gaussian", "texture") < gain("nlm", "gaussian", "bricks") / 3
        ),
    },
    "perona_malik": {
        "Gaussian noise on flat areas with sharp edges": lambda: (
            gain("perona_malik", "gaussian", "edge") > gain("gaussian", "gaussian", "edge") + 3
        ),
        "impulses, which it takes for edges": lambda: trails_the_median("perona_malik"),
    },
    "wavelet": {
        "Gaussian noise at several scales, quickly": lambda: (
            gain("wavelet", "gaussian") > 4
            and gain("wavelet", "gaussian", "flat") > gain("gaussian", "gaussian", "flat") + 6
        ),
        "sharp edges, which ring, and impulses": lambda: (
            rings("wavelet:sigma=25") > 3 and trails_the_median("wavelet")
        ),
    },
    "dct": {
        "Gaussian noise on regular texture": lambda: (
            gain("dct", "gaussian", "bricks")
            > max(gain(each, "gaussian", "bricks") for each in ("wavelet", "bilateral", "total_variation"))
        ),
        "impulses, and strong edges, which ring a little": lambda: (
            trails_the_median("dct") and 0 < rings("dct:sigma=25") < 15
        ),
    },
    "notch": {
        "regular stripes, which it removes with almost no blur": lambda: (
            gain("notch", "periodic", "texture")
            > 15
            > 3 * gain("gaussian:sigma_space=2", "periodic", "texture")
        ),
        "Gaussian noise and impulses, which lie at every frequency": lambda: (
            gain("notch", "gaussian") == gain("notch", "salt_pepper") == 0
        ),
    },
    "total_variation": {
        "flat shapes with sharp edges": lambda: (
            gain("total_variation", "gaussian", "edge") > gain("bilateral", "gaussian", "edge") + 3
        ),
        "texture, and gradients, which turn into steps": lambda: (
            gain("total_variation", "gaussian", "texture") < gain("wiener", "gaussian", "texture")
            and flat_steps(run("total_variation:iterations=400", NOISY_RAMP))
            > 4 * flat_steps(run("gaussian:sigma_space=3", NOISY_RAMP))
        ),
    },
    "acwm": {
        "random-valued impulses, keeping more detail than a median": lambda: all(
            gain("acwm", "random_impulse", each) > gain("median", "random_impulse", each) + 1
            for each in ("photo", "texture")
        ),
        "Gaussian noise, and dense clusters of impulses": lambda: (
            trails_on_grain("acwm") and run("acwm", marked(255, np.s_[40:43, 40:43])).max() == 255
        ),
    },
    "bm3d": {
        "Gaussian and Poisson noise, losing less detail than the textbook filters; also at camera noise, "
        "if the noise model says so": lambda: (
            all(
                gain(f"bm3d:noise={kind}", noise)
                > max(gain(each, noise) for each in ("nlm", "dct", "total_variation", "median"))
                for noise, kind in (("gaussian", "white"), ("poisson", "poisson"), ("camera", "camera"))
            )
            and gain("bm3d:noise=camera", "camera") > max(gain("bm3d", "camera"), 0) + 1
        ),
        "impulses; it is also slow": lambda: trails_the_median("bm3d"),
    },
}


@pytest.mark.parametrize("name", CLAIMS)
@pytest.mark.parametrize("side", [0, 1], ids=["good at", "bad at"])
def test_the_line_is_true(name, side):
    line, is_true = list(CLAIMS[name].items())[side]
    assert line == (dc.FILTERS[name].good_at, dc.FILTERS[name].bad_at)[side]
    assert is_true()
