"""The skewed noises, and naming a noise from its histogram."""

import numpy as np
import pytest
from scipy import stats

import denoise_core as dc
from denoise_core import support

FLAT = np.full((50, 80), 110, np.uint8)
SCIPYS = {
    "gaussian": stats.norm(),
    "uniform": stats.uniform(),
    "rayleigh": stats.rayleigh(),
    "erlang": stats.erlang(3),
    "exponential": stats.expon(),
}


@pytest.mark.parametrize("name", SCIPYS)
def test_a_noise_has_scipys_distribution(name):
    values = 255 * dc.add_noise(np.zeros((200, 200)), name, sigma=12, clip=False).ravel()
    assert (
        stats.kstest(values / 12 * SCIPYS[name].std() + SCIPYS[name].mean(), SCIPYS[name].cdf).pvalue > 0.01
    )


@pytest.mark.parametrize("name", SCIPYS)
@pytest.mark.parametrize(("level", "sigma"), [(110, 4), (110, 20), (15, 20), (235, 20)])
def test_scipys_noise_is_named_even_where_it_clips(name, level, sigma):
    drawn = (SCIPYS[name].rvs(FLAT.shape, random_state=1) - SCIPYS[name].mean()) / SCIPYS[name].std()
    region = np.clip(np.rint(level + sigma * drawn), 0, 255).astype(np.uint8)
    found = dc.fit_noise(region)
    assert found.name == name or (level == 15 and name in found.rivals)
    assert (found.mean, found.variance) == pytest.approx((region.mean(), region.var()))
    assert found.is_flat and found.counts.sum() == region.size and found.models[0].overlap > 0.9
    assert level == 15 or found.params["sigma"] == pytest.approx(sigma, rel=0.08)


@pytest.mark.parametrize(
    "name", ["salt", "pepper", "salt_pepper", "mixed", "random_impulse", "poisson", "periodic"]
)
@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.float32])
def test_the_other_noises_are_named_with_their_level(name, dtype):
    found, level = dc.fit_noise(dc.add_noise(dc.convert(FLAT, dtype), name)), dc.NOISES[name].level
    assert found.name == name and found.params[level.name] == pytest.approx(level.default, rel=0.08)


def test_it_says_what_it_cannot_know():
    assert dc.fit_noise(dc.noises.rayleigh(FLAT[:6, :6])).rivals
    assert dc.fit_noise(FLAT).params == {"sigma": 0}
    noisy = dc.noises.gaussian(dc.sample("three_greys"))
    assert not dc.fit_noise(noisy[40:110, 100:200]).is_flat
    top, left, height, width = support.flattest_region(noisy)
    assert np.ptp(dc.sample("three_greys")[top : top + height, left : left + width]) == 0
    with pytest.raises(ValueError, match="at least 16"):
        dc.fit_noise(FLAT[:3, :3])


def test_in_colour_the_least_clipped_channel_is_measured():
    noisy = dc.noises.uniform(np.dstack([FLAT * 0, FLAT + 140, FLAT]))
    assert (dc.fit_noise(noisy).channel, dc.fit_noise(noisy).name) == (2, "uniform")
    assert dc.fit_noise(noisy, channel=0).mean == pytest.approx(noisy[..., 0].mean())


@pytest.mark.parametrize("name", SCIPYS)
@pytest.mark.parametrize("gain", [1.2, 1.5, 1.7, 2.6])
def test_stretched_contrast_leaves_gaps_in_the_histogram_that_are_no_photons(name, gain):
    assert dc.fit_noise(np.rint(gain * dc.add_noise(FLAT // 2, name, sigma=5)).astype(np.uint8)).name == name
