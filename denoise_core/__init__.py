"""Denoise Lab's library: arrays in, arrays and tables out.

A picture is (H, W) or (H, W, 3), of uint8, uint16, or float with black 0 and white 1. Every filter is a
function in `filters`, and every noise is one in `noises`. `auto_denoise` chooses a filter for you.

>>> import denoise_core as dc
>>> clean = dc.sample("camera")
>>> noisy = dc.noises.salt_pepper(clean, density=0.2, seed=0)
>>> result = dc.filters.adaptive_median(noisy, max_window=7)
>>> dc.psnr(clean, result) > dc.psnr(clean, noisy) + 15
True
"""

from typing import TYPE_CHECKING

from . import _moved, filters, noises
from ._base.declarations import Filter, Layer, Noise, PluginError
from ._base.explanations import Explanation, Grid, Step
from ._base.parameters import Parameter, Params
from ._base.pixels import Array, convert, to_gray
from ._base.running import Progress
from ._version import __version__ as __version__
from .adding_noise import add_noise, impulse_mask
from .automatic.choice import AutoResult, auto_denoise, choose_filter
from .automatic.diagnosis import Diagnosis, diagnose
from .automatic.treatments import TREATMENTS
from .denoising import denoise, denoise_tiled, explain, layers, resolve_params
from .estimation.fourier import spectrum
from .estimation.noise_fit import NoiseFit, fit_noise
from .estimation.noise_level import estimate_sigma
from .evaluation.scores import count_extremes, mae, mse, psnr, remaining_masks, score, snr, ssim, ssim_map
from .evaluation.summary import summarize
from .evaluation.sweeps import score_pairs, sweep, sweep_cell
from .evaluation.tuning import Tuning, tune
from .filters import FILTERS, chain
from .methods import label_of
from .noises import NOISES
from .plugins import load_plugin, register
from .samples import SAMPLES, sample
from .source import plain_call, plain_source

if TYPE_CHECKING:  # for editors; when the program runs, these are loaded on first use
    from denoise_files import (
        ImageFileError,
        Picture,
        choose_plane,
        encode_image,
        every_plane,
        losses,
        on_one_scale,
        read_image,
        write_image,
    )
    from denoise_files.figures import Figure, figure
    from denoise_homework import Check, check_work

__all__ = [
    "FILTERS",
    "NOISES",
    "SAMPLES",
    "TREATMENTS",
    "Array",
    "AutoResult",
    "Check",
    "Diagnosis",
    "Explanation",
    "Figure",
    "Filter",
    "Grid",
    "ImageFileError",
    "Layer",
    "Noise",
    "NoiseFit",
    "Parameter",
    "Params",
    "Picture",
    "PluginError",
    "Progress",
    "Step",
    "Tuning",
    "add_noise",
    "auto_denoise",
    "chain",
    "check_work",
    "choose_filter",
    "choose_plane",
    "convert",
    "count_extremes",
    "denoise",
    "denoise_tiled",
    "diagnose",
    "encode_image",
    "estimate_sigma",
    "every_plane",
    "explain",
    "figure",
    "filters",
    "fit_noise",
    "impulse_mask",
    "label_of",
    "layers",
    "load_plugin",
    "losses",
    "mae",
    "mse",
    "noises",
    "on_one_scale",
    "plain_call",
    "plain_source",
    "psnr",
    "read_image",
    "register",
    "remaining_masks",
    "resolve_params",
    "sample",
    "score",
    "score_pairs",
    "snr",
    "spectrum",
    "ssim",
    "ssim_map",
    "summarize",
    "sweep",
    "sweep_cell",
    "to_gray",
    "tune",
    "write_image",
]
_LISTED = list(__all__)
__all__ += list(_moved.UNLISTED)  # `from denoise_core import *` gives every released name

__getattr__ = _moved.load


def __dir__() -> list[str]:
    return _LISTED
