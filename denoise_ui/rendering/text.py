"""Numbers and users' words, ready for the screen."""

import math
import re
from collections.abc import Collection, Sequence
from typing import Any

import denoise_core as dc
from denoise_core import support

IDENTICAL = "∞ (identical)"
NO_SSIM = "SSIM is undefined here: its 11×11 window does not fit a side under 11 pixels."
HEADINGS = {
    "label": "Filter",
    **{name: each.title for name, each in support.SCORES.items()},
    "seconds": "Time",
    "grain": "Fine noise left (σ)",
    "removed": "Removed (RMS)",
}
ERRORS = ("mse", "rmse", "mae", "snr")
ABOUT_COUNTS = "What the counts mean"
COUNTS = {
    "black": "Black and White count all pure black and pure white pixels, the picture's own too.",
    "remaining": "Remaining extremes are black or white pixels that the clean picture does not have there. "
    "A filter that only turns the specks grey leaves none.",
    "unrepaired": "Still far off counts the pixels that the noise changed, and that are still over "
    f"{support.FAR} grey levels from the clean picture.",
}


def about_counts(shown: Collection[str], per_channel: bool) -> str:
    """What those of the counts mean whose names are `shown`."""
    words = " ".join(text for name, text in COUNTS.items() if name in shown)
    return words + " Here each channel of a pixel is counted apart." * per_channel


def count_definitions(shown: Collection[str]) -> list[tuple[str, str]]:
    """The same, for the report's table of settings."""
    headings = HEADINGS | {"black": "Black, White"}
    return [(headings[name], text) for name, text in COUNTS.items() if name in shown]


def listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))


def plain(text: str) -> str:
    """Text that Streamlit's Markdown shows as it is."""
    # Emoji codes, links and arrows are made after escapes are read; an unseen joiner stops them.
    text = re.sub(
        r"(:(?=[\w+/-]+:|//)|www(?=\.)|@|-(?=[->])|<(?=-)|[<>](?==))", "\\1\u2060", " ".join(text.split())
    )
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", text)


def word(name: str) -> str:
    """A setting's value as a label."""
    special = {name: each.name for name, each in support.SCORES.items()} | {"ssim_map": "SSIM map"}
    return special.get(name, name.replace("_", " ").capitalize())


def settings_in_words(declared: dc.Filter | dc.Noise, params: dc.Params) -> str:
    return ", ".join(
        support.setting_in_words(declared.parameter(name), value) for name, value in params.items()
    )


def about_filter(declared: dc.Filter) -> str:
    uses = {"Good": declared.good_at, "Bad": declared.bad_at}
    return " ".join([declared.summary, *(f"{how} at {what}." for how, what in uses.items() if what)])


def duration(seconds: float) -> str:
    if seconds < 1:
        return f"{seconds * 1000:.{0 if seconds >= 0.01 else 1}f} ms"
    if seconds < 90:
        return f"{seconds:.{0 if seconds >= 10 else 1}f} s"
    return f"{seconds / 60:.0f} minutes" if seconds < 5400 else f"{seconds / 3600:.1f} hours"


def decibels(psnr: float) -> str:
    return IDENTICAL if math.isinf(psnr) else f"{psnr:.2f} dB"


def figure(name: str, value: Any) -> str:
    """A score or a table's cell, by the name of its column."""
    if isinstance(value, str):
        return value
    if value is None or math.isnan(value):
        return "undefined" if name == "ssim" else "–"
    if name == "psnr":
        return decibels(value).removesuffix(" dB")
    if name in ERRORS:
        return support.SCORES[name].text(value)
    if name == "seconds":
        return duration(value) if value else "–"
    if name == "ssim":
        return f"{value:.3f}"
    return f"{value:.3g}" if name in ("grain", "removed") or value != round(value) else f"{value:,.0f}"


def file_size(length: int) -> str:
    return f"{length / 1e6:.1f} MB" if length >= 999_500 else f"{max(round(length / 1000), 1)} kB"


CAUTION = (
    "A result can hold structure that is not real, such as dots joined into fibres. Do not use it for "
    "diagnosis or measurement without a check."
)


def verdict(diagnosis: dc.Diagnosis) -> str:
    if diagnosis.kind == "none":
        return "No visible noise"
    noise = dc.NOISES[diagnosis.kind]
    if noise.level.name == "density":
        level = f"{100 * diagnosis.level:.3g}%" if diagnosis.level < 0.001 else f"{diagnosis.level:.1%}"
    elif noise.level.name == "peak":
        level = f"{diagnosis.level:.0f} photons at pure white"
    else:
        level = f"{'σ' if noise.level.name == 'sigma' else noise.level.name} {diagnosis.level:.3g}"
    kind = "Correlated noise" if diagnosis.correlated else noise.label
    return f"{kind}{' after JPEG' if diagnosis.threshold > 0 else ''}, {level}"
