"""Safe file names."""

import re
from pathlib import PurePosixPath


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
    return re.sub(r"[^\w=.,() +-]+", "_", text).strip(". ")[:100].replace("..", "_") or "picture"


def stem_of(name: str) -> str:
    """An uploaded file's name without its folders and its extension, made safe."""
    return safe_name(PurePosixPath(name.replace("\\", "/")).stem)
