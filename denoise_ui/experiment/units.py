"""Numbers as assignment sheets give them: a variance, a share of white, or a percentage."""

import re

from denoise_core import Parameter, support

_NUMBER = re.compile(r"-?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?")
_LONGEST_RANGE = 100
_WITH_UNITS = re.compile(
    r"(?P<variance>var(?:iance)?|σ²)?[\s=:]*(?P<numbers>.*?)(?:\s*(?:of|/)\s*(?P<white>1|255))?"
)


def takes_variance(setting: Parameter) -> bool:
    return setting.unit == support.GREY_LEVELS and "sigma" in setting.name.rpartition(".")[2]


def other_forms(setting: Parameter) -> str:
    """What else can be typed, for a hint."""
    if setting.unit != support.GREY_LEVELS:
        return "For a rectangle, type 3x5." * (setting.kind == "window")
    variance = " For a variance, var 0.01." * takes_variance(setting)
    return f"In grey levels. On the 0–1 scale, type 0.1 of 1.{variance}"


def numbers_in(text: str) -> list[float]:
    return list(map(float, _NUMBER.findall(text)))


def as_in_matlab(text: str, is_list: bool, is_window: bool) -> str:
    """Brackets are dropped. `[3 5]` is one window, and in a list `3:2:9` stands for 3, 5, 7, 9."""
    text = re.sub(r"[][()]", "", text).strip()
    if is_window and not is_list:
        return re.sub(r"(?<=\d)[\s,]+(?=\d)", "x", text)
    if is_list and re.fullmatch(rf"{_NUMBER.pattern}(:{_NUMBER.pattern}){{1,2}}", text):
        first, *step, last = numbers_in(text)
        by = step[0] if step else 1
        if by > 0 and 0 <= (count := (last - first) / by + 1e-9) < _LONGEST_RANGE:
            return ", ".join(f"{first + by * at:.10g}" for at in range(int(count) + 1))
    return text


def converted(setting: Parameter, text: str) -> tuple[str, str]:
    """The text with its numbers in the setting's own unit, and a sentence that says how they were read.

    A variance of at most 1 is on the 0–1 scale, as in MATLAB, unless "of 255" follows it.
    """
    text = text.strip().lower().replace("−", "-").replace("×", "x")
    if setting.high == 1:
        return re.sub(rf"({_NUMBER.pattern})\s*%", lambda found: f"{float(found[1]) / 100:.12g}", text), ""
    parts = _WITH_UNITS.fullmatch(text)
    if setting.unit != support.GREY_LEVELS or not parts or not (parts["variance"] or parts["white"]):
        return text, ""
    typed, is_variance = parts["numbers"], bool(parts["variance"])
    numbers = numbers_in(typed)
    if is_variance and not takes_variance(setting):
        raise ValueError(f"{setting.label} is no standard deviation, so it cannot be given as a variance.")
    if not numbers or (is_variance and min(numbers) < 0):
        raise ValueError(f"Give {setting.label} as a number of 0 or more, such as 0.01.")
    is_share = parts["white"] == "1" or (not parts["white"] and max(numbers) <= 1)
    # Six digits, so that the number on the screen is exactly the number that is used.
    levels = _NUMBER.sub(
        lambda found: f"{float(found[0]) ** (0.5 if is_variance else 1) * 255**is_share:.6g}", typed
    )
    if not (is_variance or is_share):
        return levels, ""
    given = f"{'Variance ' * is_variance}{typed}{' on the 0–1 scale' * is_share}"
    return levels, f"{given} is {'σ ' * is_variance}{levels} in grey levels."
