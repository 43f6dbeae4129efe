"""A server can stop any filter soon, and knows its memory beforehand."""

import tracemalloc
from contextlib import nullcontext

import numpy as np
import pytest

import denoise_core as dc
from denoise_core import support
from denoise_core._base import running, supervision
from denoise_core._fast import similarity_mean

NOISY = dc.add_noise(dc.add_noise(dc.sample("astronaut"), "gaussian", sigma=10), "salt_pepper", density=0.3)
PART = NOISY[:40, :40].copy()


@pytest.fixture(autouse=True)
def every_checkpoint(monkeypatch):
    monkeypatch.setattr(supervision, "_LOOK_EVERY", -1)


@pytest.mark.parametrize(
    ("name", "params", "least"),
    [
        ("nlm", {"search": 127, "patch": 31}, 8),
        ("bilateral", {"size": 201}, 16),
        ("total_variation", {"iterations": 50}, 150),
        ("impulse_inpaint", {"rounds": 30}, 60),
    ],
)
def test_a_slow_filter_passes_checkpoints_within_one_tile_and_stops_at_any(name, params, least):
    looks = []
    with support.at_checkpoints(lambda: looks.append(1)):
        dc.denoise(PART, name, **params)
    assert len(looks) >= least
    with support.at_checkpoints(looks[: least // 2].pop), pytest.raises(IndexError):
        dc.denoise(PART, name, **params)


@pytest.mark.parametrize("name", ["nlm", "bilateral"])
def test_working_in_steps_changes_no_pixel(name, monkeypatch):
    picture = np.tile(NOISY[:100], (6, 2, 1)) / 255  # six blocks
    at_once = dc.denoise(picture, name)
    monkeypatch.setattr(similarity_mean, "_PAIRS_A_STEP", 1)
    np.testing.assert_array_equal(dc.denoise(picture, name), at_once)


def test_a_tile_is_never_mostly_overlap():
    shares = []
    dc.denoise_tiled(NOISY[:8, :500, 0], "nlm", progress=shares.append, search=255, patch=3, h=9, sigma=9)
    assert shares == [0.5, 1]


def refuse_above(most, monkeypatch):
    def reserve(size, purpose):
        if size > most:
            raise MemoryError(purpose)
        return nullcontext()

    monkeypatch.setattr(supervision, "_reserver", reserve)


@pytest.mark.parametrize(
    "name", ["median", "bm3d", *(n for n, each in dc.FILTERS.items() if each.exact_tiles)]
)
def test_a_tile_that_does_not_fit_is_cut_only_if_that_changes_no_pixel(name, monkeypatch):
    picture = np.tile(NOISY[:40], (1, 4, 1))
    params = dc.resolve_params(picture, name)
    expected = dc.denoise_tiled(picture, name, **params)
    monkeypatch.setattr(running, "_room_to_estimate", lambda *_: nullcontext())
    refuse_above(running.working_bytes(dc.FILTERS[name], params, picture[:, :1023]), monkeypatch)
    if name == "bm3d":
        with pytest.raises(MemoryError):
            dc.denoise_tiled(picture, name, **params)
    else:
        np.testing.assert_array_equal(dc.denoise_tiled(picture, name, **params), expected)


_USUAL = {"impulse_inpaint": {"rounds": 2}, "total_variation": {"iterations": 3}}
_LARGEST = [
    ("nlm", {"search": 31, "patch": 63}),
    ("wiener", {"size": 255}),
    ("impulse_inpaint", {"rounds": 1, "grain": 9, "impulses": "learnt", "strength": 2}),
    ("jpeg_impulses", {"strength": 2}),
    ("blind_network", {"strength": 2}),
]


@pytest.fixture
def share_used(monkeypatch):
    """Of the most that some work reserves."""

    def measure(work, picture, name, params):
        work(picture[:40, :40], name, **params)  # compiling takes memory too
        reserved = []
        monkeypatch.setattr(supervision, "_reserver", lambda size, _: nullcontext(reserved.append(size)))
        tracemalloc.start()
        work(picture, name, **params)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak / max(reserved)

    return measure


@pytest.mark.parametrize(
    ("name", "params"), [*((each, _USUAL.get(each, {})) for each in dc.FILTERS), *_LARGEST]
)
def test_a_filter_reserves_at_least_the_memory_that_it_takes(name, params, share_used):
    for picture in (NOISY, dc.convert(dc.to_gray(NOISY), np.float32)):
        assert share_used(dc.denoise, picture, name, dc.resolve_params(picture, name, **params)) <= 1.1


@pytest.mark.parametrize("name", ["nlm", "network", "notch", "band_reject", "destripe"])
def test_so_does_an_estimate_of_strengths(name, share_used):
    for tiles in ((2, 2, 1), (3, 12, 1)):
        assert share_used(dc.resolve_params, np.tile(NOISY, tiles), name, {}) <= 1.1
