"""Safe file names."""

import os
import re
import unicodedata
from pathlib import PurePosixPath

_LONGEST, _MOST_BYTES = 100, 200  # most systems allow 255 bytes, and callers add an ending
# Windows takes these names for devices, with any extension.
_DEVICE = re.compile(r"(CON|PRN|AUX|NUL|(COM|LPT)[0-9¹²³]) *(\.|$)", re.IGNORECASE)
_JOINERS = "\u200c\u200d"  # Persian and the Indian scripts need these invisible characters


def safe_name(text: str) -> str:
    """One file name, with no folder in it, that every system accepts.

    Parameters
    ----------
    text : str

    Examples
    --------
    >>> dc.safe_name("holiday/day 1?")
    'holiday_day 1_'
    """
    marks = "".join(each for each in set(text) if unicodedata.category(each).startswith("M"))
    name = re.sub(rf"[^\w=.,() +{marks}{_JOINERS}-]+", "_", text).strip(". ")[:_LONGEST]
    name = name.encode()[:_MOST_BYTES].decode(errors="ignore").replace("..", "_").rstrip(". ")
    return f"_{name}" if _DEVICE.match(name) else name or "picture"


def as_text(name: str) -> str:
    """A file's name for a table. A byte that is not UTF-8 is written as in Python, such as \\xe9."""
    return os.fsencode(name).decode(errors="backslashreplace")


def stem_of(name: str) -> str:
    """An uploaded file's name without its folders and its extension, made safe."""
    return safe_name(PurePosixPath(name.replace("\\", "/")).stem)
