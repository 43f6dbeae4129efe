"""Checking someone's result, by making common mistakes on purpose until one gives their picture.

`mistakes` lists the mistakes, and `simulation` runs a filter with them. `search` and `jpeg` look for
the fewest mistakes that fit, and `verdict` puts the outcome in words. `readings` tries both a file's
stored values and its sRGB colours.
"""

from .verdict import Check, check_work

__all__ = ["Check", "check_work"]
