"""Adding and removing a notch by a click on the spectrum."""

import numpy as np

from denoise_core import support

from ..experiment import state
from ..experiment.compute import Run
from ..experiment.scene import Scene
from ..experiment.settings import filter_key


def toggle(scene: Scene, run: Run, frequency: tuple[float, float], reach: int) -> None:
    """`reach` is how many pixels of the spectrum the click may have missed by.

    Without a notch filter, a click on a peak chooses one. With it, a click beside any peak counts too.
    """
    steps = zip(scene.experiment.steps, run.steps, run.inputs(scene.noisy), strict=False)
    found = next((each for each in steps if each[1].filter == "notch"), None)
    if found is None:
        if peak := support.peak_near(scene.noisy, frequency, reach):
            later = list(scene.experiment.steps.values())[1:]
            state.use_steps([("notch", {"peaks": (peak,)}), *later])
        return
    step, notch, given = found
    peaks = np.reshape(notch.params["peaks"], (-1, 2))
    clicked = support.peak_near(given, frequency, reach) or frequency
    is_hit = support.are_near(frequency, peaks, reach / np.array(given.shape[:2]))
    if not is_hit.any() and (np.abs(frequency) * given.shape[:2]).max() <= reach:
        return  # the bright middle is the picture itself
    kept = peaks[~is_hit].tolist() if is_hit.any() else [*peaks.tolist(), clicked][-support.MOST_POINTS :]
    state.change({filter_key("notch", "peaks", step): kept})
