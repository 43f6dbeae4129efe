"""What the Clean page says about a result: plain words first, and the figures folded beneath."""

import numpy as np
import streamlit as st

import denoise_core as dc
from denoise_core.support import Method, tidy, white_of

from ..experiment.cleaning import doubt_about
from ..experiment.settings import Cleaning
from ..rendering.text import CAUTION, plain, verdict

_FAINT, _STRONG = 4, 12  # the noise's root mean square, in grey levels


def headline(diagnosis: dc.Diagnosis, settings: Cleaning, is_colour: bool) -> str:
    colour = settings.colour_strength if is_colour else settings.strength
    weakest, strongest = sorted((settings.strength, colour))
    if (settings.treatment or diagnosis.treatment) == "none":
        if strongest > 1:
            return "Smoothed, as you asked"
        return (
            "Left as it is"
            if settings.treatment or not diagnosis.is_sure
            else "No noise found, left as it is"
        )
    if settings.treatment:
        return f"Treated as: {dc.TREATMENTS[settings.treatment].label}"
    strength = "Faint" if diagnosis.rms < _FAINT else "Strong" if diagnosis.rms > _STRONG else "Moderate"
    names = {"impulse": "Specks", "mixed": "Specks and grain", "periodic": "Stripes"}
    done = "kept" if strongest == 0 else "partly removed" if weakest < 1 else "removed"
    more = " and other noise" * bool(diagnosis.rest and diagnosis.rest.kind != "none")
    return f"{names.get(diagnosis.family, f'{strength} noise')}{more}, {done}"


def doubt(diagnosis: dc.Diagnosis, settings: Cleaning) -> str:
    if not (said := doubt_about(diagnosis, settings)):
        return ""
    advice = " Look closely, and try another treatment if it is not right." * (not diagnosis.is_uneven)
    return f"**{said[0]}** {said[1]}{advice}"


def removed_levels(before: dc.Array, after: dc.Array) -> tuple[float, float | None]:
    """The root mean square of what was removed, in the picture's own values: brightness, and colour."""
    removed = np.subtract(before, after, dtype=np.float32)
    if removed.ndim == 2:
        return float(np.sqrt(np.mean(removed**2))), None
    brightness = removed @ np.full(3, 1 / 3, np.float32)
    power = float(np.mean(brightness**2))
    return power**0.5, max(float(np.mean(removed**2)) - power, 0) ** 0.5


def figures(diagnosis: dc.Diagnosis, method: Method, before: dc.Array, after: dc.Array) -> None:
    brightness, colour = removed_levels(before, after)
    amounts = f"{tidy(brightness):g}" + (
        "" if colour is None else f" of brightness and {tidy(colour):g} of colour"
    )
    if method.steps:
        st.caption(CAUTION)
    with st.expander("What was measured", type="compact"):
        # The level of a narrow range refers to a white that the picture is far from.
        name = verdict(diagnosis) if before.dtype == np.uint8 and diagnosis.kind != "poisson" else ""
        st.caption(plain(f"{name}. {diagnosis.evidence}" if name else diagnosis.evidence))
        if method.steps:
            filters = ", then ".join(
                step.in_words() if step.declared.wraps_steps else step.title for step in method.steps
            )
            st.caption(
                plain(
                    f"Filter: {filters}. In view, it removed {amounts} "
                    f"(root mean square, on a scale from 0 to {white_of(before.dtype):g}). "
                    "The view named Removed should show only noise."
                )
            )
