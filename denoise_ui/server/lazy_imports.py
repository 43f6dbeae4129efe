"""Altair and pandas take a second to import, and the first picture needs neither."""

import importlib
from typing import TYPE_CHECKING, Any


class _OnFirstUse:
    """Unlike importlib's LazyLoader before Python 3.12, this is safe with several threads."""

    def __init__(self, module: str) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        return getattr(importlib.import_module(self._module), name)


if TYPE_CHECKING:
    import altair as alt
    import pandas as pd
else:
    alt, pd = _OnFirstUse("altair"), _OnFirstUse("pandas")

__all__ = ["alt", "pd"]
