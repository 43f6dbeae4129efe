"""Helpers for code that is built on the core: the dashboard, the command line, files and homework.

A program that only denoises pictures needs none of these.
"""

from ._base.cgroups import memory_limits
from ._base.declarations import Overflow, parse_settings
from ._base.explanations import PixelContext, number
from ._base.jpeg import through_jpeg
from ._base.parameters import GREY_LEVELS, MOST_POINTS, as_text, describe, tidy, unknown
from ._base.pixels import (
    check_black,
    check_picture,
    check_scale,
    in_any_channel,
    is_in_range,
    is_off_scale,
    level_of,
    likely_white,
    middle_of,
    planes_of,
    quantize,
    row_bands,
    white_of,
)
from ._base.running import SEED, draw_noise, over_channels
from ._base.supervision import at_checkpoints, checkpoint, leading_thread, reserve_memory_with
from ._base.units import unit_hints
from ._base.warning import warn
from ._base.windows import Size, pad, sides
from ._base.wording import noise_in_a_sentence, noise_in_words, setting_in_words
from ._fast.jit import timed
from ._fast.lzw_codes import uses_an_empty_table
from ._fast.pool import CORES, leave_cores_to
from ._fast.weighted_patches import patch_curve, similar_means
from .automatic.choice import COLOUR_STRENGTH, STRENGTH
from .automatic.diagnosis import reviewed
from .estimation.fourier import are_near, peak_near
from .estimation.value_range import narrow_range
from .evaluation.candidates import Candidate, candidates_of, distinct, names_for_readers
from .evaluation.cases import PAPER, PROTOCOLS, UNNAMED_DATASET, Case, Draw, Subject, draws_of
from .evaluation.engine import Cell, Journal, cells_of, rows_of
from .evaluation.landmarks import flattest_region, landmarks
from .evaluation.means import few_of, means_of, suspect_results
from .evaluation.scores import FAR, SCORES, all_scores, count_unrepaired, has_ssim
from .evaluation.summary import DOUBT, Column, Summary, level_text, protocol_of
from .evaluation.tuning import searched_values, trial_count
from .methods import Method
from .plugins import MODULE_PREFIX, PLUGIN_PROBLEMS

__all__ = [
    "COLOUR_STRENGTH",
    "CORES",
    "DOUBT",
    "FAR",
    "GREY_LEVELS",
    "MODULE_PREFIX",
    "MOST_POINTS",
    "PAPER",
    "PLUGIN_PROBLEMS",
    "PROTOCOLS",
    "SCORES",
    "SEED",
    "STRENGTH",
    "UNNAMED_DATASET",
    "Candidate",
    "Case",
    "Cell",
    "Column",
    "Draw",
    "Journal",
    "Method",
    "Overflow",
    "PixelContext",
    "Size",
    "Subject",
    "Summary",
    "all_scores",
    "are_near",
    "as_text",
    "at_checkpoints",
    "candidates_of",
    "cells_of",
    "check_black",
    "check_picture",
    "check_scale",
    "checkpoint",
    "count_unrepaired",
    "describe",
    "distinct",
    "draw_noise",
    "draws_of",
    "few_of",
    "flattest_region",
    "has_ssim",
    "in_any_channel",
    "is_in_range",
    "is_off_scale",
    "landmarks",
    "leading_thread",
    "leave_cores_to",
    "level_of",
    "level_text",
    "likely_white",
    "means_of",
    "memory_limits",
    "middle_of",
    "names_for_readers",
    "narrow_range",
    "noise_in_a_sentence",
    "noise_in_words",
    "number",
    "over_channels",
    "pad",
    "parse_settings",
    "patch_curve",
    "peak_near",
    "planes_of",
    "protocol_of",
    "quantize",
    "reserve_memory_with",
    "reviewed",
    "row_bands",
    "rows_of",
    "searched_values",
    "setting_in_words",
    "sides",
    "similar_means",
    "suspect_results",
    "through_jpeg",
    "tidy",
    "timed",
    "trial_count",
    "unit_hints",
    "unknown",
    "uses_an_empty_table",
    "warn",
    "white_of",
]
