"""Adding and removing a notch by a click on the spectrum."""

from typing import Any

import numpy as np

from denoise_core import support

from ..experiment.compute import Run
from ..experiment.scene import Scene
from ..experiment.settings import filter_key, settings_of


def toggled(scene: Scene, run: Run, frequency: tuple[float, float], reach: int) -> dict[str, Any]:
    """The settings to change. `reach` is how many pixels of the spectrum the click may have missed by.

    Without a notch filter, a click on a peak chooses one. With it, a click beside any peak counts too.
    """
    steps = zip(scene.experiment.steps, run.method.steps, run.inputs(scene.noisy), strict=False)
    found = next((each for each in steps if each[1].name == "notch"), None)
    if found is None:
        peak = support.peak_near(scene.noisy, frequency, reach)
        return settings_of(support.Method.of("notch", {"peaks": (peak,)})) if peak else {}
    step, notch, given = found
    peaks = np.reshape(notch.params["peaks"], (-1, 2))
    clicked = support.peak_near(given, frequency, reach) or frequency
    is_hit = support.are_near(frequency, peaks, reach / np.array(given.shape[:2]))
    if not is_hit.any() and (np.abs(frequency) * given.shape[:2]).max() <= reach:
        return {}  # the bright middle is the picture itself
    kept = peaks[~is_hit].tolist() if is_hit.any() else [*peaks.tolist(), clicked][-support.MOST_POINTS :]
    return {filter_key("notch", "peaks", step): kept}
