"""Tables as CSV, in which users' text stays text."""

import re
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd


def to_csv(table: "pd.DataFrame", decimal_comma: bool = False) -> bytes:
    """UTF-8 CSV. Text that a spreadsheet would run as a formula gets an apostrophe in front.

    Parameters
    ----------
    table : DataFrame
    decimal_comma : bool
        For a spreadsheet that writes 0,5. Semicolons then separate the columns.

    Examples
    --------
    >>> import pandas as pd
    >>> dc.to_csv(pd.DataFrame({"image": ["=1+1.png"]})).decode().split()
    ['image', "'=1+1.png"]
    """

    def defused(cell: Any) -> Any:
        return f"'{cell}" if isinstance(cell, str) and re.match(r"\s*[=+\-@]|[\t\r]", cell) else cell

    signs = {"sep": ";", "decimal": ","} if decimal_comma else {}
    text = table.map(defused).rename(columns=defused).to_csv(index=False, lineterminator="\r\n", **signs)
    # Excel needs the byte-order mark to read anything but ASCII.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "replace")
