"""Reading a filter or a noise together with its settings, from Python values or from text."""

import re
from collections.abc import Mapping
from typing import Any

from .declarations import Declaration, look_up
from .parameters import Params

FilterChoice = str | tuple[str, Mapping[str, Any]]

NO_FILTER = "none"


def checked_choice(choice: Any, declared: Mapping[str, Declaration]) -> tuple[str, Params]:
    """The name, and the parameters that were given."""
    pair: Any = (choice, {}) if isinstance(choice, str) or callable(choice) else choice
    if not (isinstance(pair, tuple | list) and len(pair) == 2 and isinstance(pair[1], Mapping)):
        raise ValueError(f"A filter is a name or (name, {{parameters}}), not {choice!r}.")
    name, given = pair
    if name == NO_FILTER and not given:
        return name, {}
    checked = look_up("filter", name, declared).check(given)
    return name, {key: checked[key] for key in given}


def split_steps(text: str) -> list[str]:
    return re.split(r"\s+then\s+(?![\s=])", text)  # a parameter may be called "then" too


def parse_settings(text: str, what: str, declared: Mapping[str, Declaration]) -> tuple[str, Params]:
    """Read a filter or a noise as it is typed on the command line.

    Parameters
    ----------
    text : str
        `name`, or `name:key=value,key=value`.
    what : str
        "filter" or "noise", for messages.
    declared : mapping
        `FILTERS` or `NOISES`.

    Examples
    --------
    >>> dc.parse_settings("salt:density=0.3", "noise", dc.NOISES)
    ('salt', {'density': 0.3})
    """
    name, _, rest = text.strip().partition(":")
    declaration = look_up(what, name, declared)
    params = {}
    for pair in re.split(r",(?=\s*\w+\s*=)", rest) if rest else []:  # a table's cells hold commas too
        key, _, value = pair.partition("=")
        params[key.strip()] = declaration.parameter(key.strip()).parse(value)
    declaration.check(params)
    return name, params
