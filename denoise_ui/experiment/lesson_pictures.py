"""A lesson's pictures. The figures in its answer are measured on them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

import denoise_core as dc
from denoise_core import Array
from denoise_core.support import Method

from . import compute

_ON_THE_CAMERA = (140, 290)  # for the thumbnail of a lesson that is about no one pixel


def _under(settings: Mapping[str, Any], prefix: str) -> dc.Params:
    return {key.removeprefix(prefix): value for key, value in settings.items() if key.startswith(prefix)}


class LessonPictures:
    def __init__(self, settings: Mapping[str, Any]) -> None:
        self.clean = dc.sample(settings.get("picture", "camera"))
        noise = settings.get("noise", "gaussian")
        self.noisy = compute.add_noise(self.clean, noise, 0, **_under(settings, f"noise.{noise}."))
        self.pixel = (settings["row"], settings["col"]) if "row" in settings else _ON_THE_CAMERA
        filter, self._area = settings.get("filter", "nlm"), _under(settings, "area.")
        self.method = Method.of(filter, _under(settings, f"{filter}."))
        if "then1" in settings:
            self.method = self.method.then(Method.of(settings["then1"]))

    def run(self, filters: str, **params: Any) -> Array:
        """`filters` is one name, or several with " then " between them."""
        steps = (Method.of(name, params) for name in filters.split(" then "))
        return compute.run_filter(self.noisy, Method().then(*steps)).image

    def db(self, filter: str, digits: int = 1, **params: Any) -> str:
        return f"**{dc.psnr(self.clean, self.run(filter, **params)):.{digits}f} dB**"

    def both(self, filter: str, **params: Any) -> str:
        ssim = dc.ssim(self.clean, self.run(filter, **params))
        return f"{self.db(filter, **params)} and SSIM **{ssim:.3f}**"

    def left(self, filter: str, **params: Any) -> str:
        return f"**{dc.score(self.clean, self.run(filter, **params))['remaining']:,}**"

    def black_on_frame(self, **params: Any) -> str:
        black = dc.remaining_masks(self.clean, self.run("median", **params))[0]
        return f"**{np.count_nonzero(black) - np.count_nonzero(black[2:-2, 2:-2]):,}**"

    def failing_share_of_noisy_windows(self) -> str:
        """Of the 3×3 windows in which five or more values were hit, the share whose median is an impulse."""
        hit = np.pad(self.noisy != self.clean, 1, "symmetric")
        mostly = np.lib.stride_tricks.sliding_window_view(hit, (3, 3)).sum(axis=(2, 3)) >= 5
        return f"**{np.isin(self.run('median')[mostly], (0, 255)).mean():.0%}**"

    def share_of_column(self, filter: str) -> str:
        """Of the weights that make the marked pixel."""
        details = compute.explain(Method.of(filter), self.noisy, *self.pixel).details
        weights = details["weights"]
        col = self.pixel[1] - details["corner"][1] if "corner" in details else weights.shape[1] // 2
        return f"**{weights[:, col].sum() / weights.sum():.0%}**"

    def reach_in_area(self, sign: int) -> str:
        top, left, height, width = (self._area[name] for name in ("top", "left", "height", "width"))
        values = self.noisy[top : top + height, left : left + width]
        return f"**{(sign * (values - values.mean())).max():.0f}**"

    def undershoot(self, **params: Any) -> str:
        result = compute.run_filter(
            self.clean, Method.of(self.method.name, self.method.params | params)
        ).image
        return f"**{int(self.clean.min()) - int(result[self.pixel])}**"
