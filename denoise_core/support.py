"""Helpers for code that is built on the core: the dashboard, the command line, files and homework.

A program that only denoises pictures needs none of these.
"""

from ._base.cgroups import memory_limits
from ._base.choices import NO_FILTER, parse_settings
from ._base.declarations import EVERYWHERE, Declaration, Overflow, look_up
from ._base.explanations import PixelContext, number
from ._base.jpeg import through_jpeg
from ._base.parameters import GREY_LEVELS, MOST_POINTS, as_text, describe, tidy, unknown
from ._base.pixels import (
    check_picture,
    check_scale,
    in_any_channel,
    is_in_range,
    is_off_scale,
    level_of,
    likely_white,
    planes_of,
    quantize,
    row_bands,
    white_of,
)
from ._base.running import SEED, draw_noise, over_channels
from ._base.windows import Size, pad, sides
from ._fast.jit import timed
from ._fast.pool import CORES, leave_cores_to
from .automatic.choice import COLOUR_STRENGTH, STRENGTH
from .choices import as_chain, changed, check_choice, choice_text, full_label, parse_choice, steps_of
from .denoising import NO_WINDOW, can_explain, expected_seconds
from .estimation.fourier import are_near, peak_near
from .estimation.value_range import NARROW, narrow_range
from .evaluation.landmarks import flattest_region, landmarks
from .evaluation.scores import FAR, count_unrepaired, has_ssim
from .evaluation.tuning import trial_count
from .filters._names import is_chain, own_name
from .plugins import PLUGIN_PROBLEMS, warning_about

__all__ = [
    "COLOUR_STRENGTH",
    "CORES",
    "EVERYWHERE",
    "FAR",
    "GREY_LEVELS",
    "MOST_POINTS",
    "NARROW",
    "NO_FILTER",
    "NO_WINDOW",
    "PLUGIN_PROBLEMS",
    "SEED",
    "STRENGTH",
    "Declaration",
    "Overflow",
    "PixelContext",
    "Size",
    "are_near",
    "as_chain",
    "as_text",
    "can_explain",
    "changed",
    "check_choice",
    "check_picture",
    "check_scale",
    "choice_text",
    "count_unrepaired",
    "describe",
    "draw_noise",
    "expected_seconds",
    "flattest_region",
    "full_label",
    "has_ssim",
    "in_any_channel",
    "is_chain",
    "is_in_range",
    "is_off_scale",
    "landmarks",
    "leave_cores_to",
    "level_of",
    "likely_white",
    "look_up",
    "memory_limits",
    "narrow_range",
    "number",
    "over_channels",
    "own_name",
    "pad",
    "parse_choice",
    "parse_settings",
    "peak_near",
    "planes_of",
    "quantize",
    "row_bands",
    "sides",
    "steps_of",
    "through_jpeg",
    "tidy",
    "timed",
    "trial_count",
    "unknown",
    "warning_about",
    "white_of",
]
