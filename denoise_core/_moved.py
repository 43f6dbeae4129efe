"""Released names whose code lives elsewhere. Each is loaded when it is first used.

The core itself never uses them, so importing it loads no file format and no homework checking.
"""

from importlib import import_module
from typing import Any

from ._base.pixels import Array

# These are part of the manual.
_LISTED = {
    **dict.fromkeys(
        [
            "ImageFileError",
            "Picture",
            "choose_plane",
            "encode_image",
            "every_plane",
            "losses",
            "on_one_scale",
            "read_image",
            "write_image",
        ],
        "denoise_files",
    ),
    **dict.fromkeys(["Figure", "figure"], "denoise_files.figures"),
    **dict.fromkeys(["Check", "check_work"], "denoise_homework"),
}
# These only keep older programs working.
UNLISTED = {
    **dict.fromkeys(
        [
            "MAX_BYTES",
            "memory_at_hand",
            "memory_limit",
            "require_memory",
            "safe_name",
            "to_csv",
            "format_of",
            "write_atomically",
        ],
        "denoise_files",
    ),
    **dict.fromkeys(
        [
            "number",
            "GREY_LEVELS",
            "as_text",
            "describe",
            "tidy",
            "unknown",
            "check_scale",
            "in_any_channel",
            "planes_of",
            "quantize",
            "white_of",
            "SEED",
            "timed",
            "CORES",
            "STRENGTH",
            "parse_settings",
            "landmarks",
            "has_ssim",
            "trial_count",
            "PLUGIN_PROBLEMS",
        ],
        "denoise_core.support",
    ),
    **dict.fromkeys(["changed", "check_choice", "choice_text", "parse_choice"], "denoise_core.methods"),
    **dict.fromkeys(["NO_WINDOW", "can_explain", "expected_seconds"], "denoise_core.denoising"),
    **dict.fromkeys(["Declaration", "NO_FILTER"], "denoise_core._base.declarations"),
    "NARROW": "denoise_core.estimation.value_range",
    "final_windows": __name__,
}


def load(name: str) -> Any:
    if (module := (_LISTED | UNLISTED).get(name)) is None:
        raise AttributeError(f"module 'denoise_core' has no attribute {name!r}")
    return getattr(import_module(module), name)


def final_windows(image: Array, **params: Any) -> Array:
    """The side of the last window that the adaptive median looked at, for each value of a picture.

    Parameters
    ----------
    image : array
        (H, W) or (H, W, 3), of uint8, uint16, or float with black 0 and white 1.
    **params
        The adaptive median's parameters.

    Examples
    --------
    >>> print(dc.final_windows(np.uint8([[10, 20, 30], [40, 255, 60], [70, 80, 90]]))[1, 1])
    3
    """
    from . import layers

    return layers(image, "adaptive_median", **params)["window_size"]
