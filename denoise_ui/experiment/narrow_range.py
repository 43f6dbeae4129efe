"""Default settings for 16-bit and float pictures that use a small part of their range."""

from typing import Any

import numpy as np

import denoise_core as dc
from denoise_core import support

from .settings import SETTINGS, noise_key

_USEFUL_NOISE = 0.1  # noise of about this share of the range makes a useful experiment
_POWERS = [eighths / 8 for eighths in range(8, -17, -1)]  # of the range's share: a level's factors


def _deviation(clean: dc.Array, noisy: dc.Array) -> float:
    return float(np.sqrt(np.mean(np.square(noisy.astype(np.float64) - clean))))


def defaults_for(thumbnail: dc.Array, low: float, high: float) -> dict[str, Any]:
    """Defaults in grey levels, and the noises' levels, in proportion to the picture's own range."""
    share = (high - low) / support.white_of(thumbnail.dtype)
    factors = {key: share for key, setting in SETTINGS.items() if setting.unit == support.GREY_LEVELS}
    within = thumbnail[::3, ::3].clip(low, high).astype(thumbnail.dtype)

    def scaled(setting: dc.Parameter, factor: float) -> float:
        return min(max(support.tidy(setting.default * factor), setting.low), setting.high)

    def misfit(noise: dc.Noise, factor: float) -> float:
        params: dc.Params = {
            each.name: scaled(each, share)
            for each in noise.params
            if each.unit == support.GREY_LEVELS and each.default
        }
        params[noise.level.name] = scaled(noise.level, factor)
        noisy = dc.add_noise(within, noise.name, **params)
        return abs(np.log(max(_deviation(within, noisy) / (high - low), 1e-9) / _USEFUL_NOISE))

    typed_levels: dict[str, Any] = {}  # listed so that they are reset when the picture changes
    for noise in dc.NOISES.values():
        if noise.family not in ("impulse", "mixed"):
            # Some noises shrink with the picture already, and some are weaker at a higher level.
            best = min((share**power for power in _POWERS), key=lambda each: misfit(noise, each))
            ends = (f"compare.{noise.name}.{end}" for end in ("from", "to"))
            factors |= dict.fromkeys((noise_key(noise.name, noise.level.name), *ends), best)
            typed_levels[f"compare.{noise.name}.levels"] = ()
    return typed_levels | {
        key: scaled(SETTINGS[key], factor)
        for key, factor in factors.items()
        if SETTINGS[key].default and SETTINGS[key].kind == "float" and factor != 1
    }


def widened(clean: dc.Array, noisy: dc.Array, low: float, high: float) -> tuple[float, float] | None:
    """A range that holds the noisy picture, if its noise is larger than the clean one's whole range."""
    if _deviation(clean, noisy) <= high - low:
        return None
    darkest, brightest = np.percentile(noisy, (1, 99), method="nearest").tolist()
    return min(low, darkest), max(high, brightest)
