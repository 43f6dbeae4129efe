"""A filter together with its settings, and its text form: `median:size=5,border=zero`."""

import re
from collections.abc import Mapping
from typing import Any

from ._base.declarations import Declaration, look_up
from ._base.parameters import Params, as_text, describe
from .denoising import NO_FILTER
from .filters import FILTERS

FilterChoice = str | tuple[str, Mapping[str, Any]]


def check_choice(choice: FilterChoice) -> tuple[str, Params]:
    """A filter's name and the parameters that were given, checked.

    Parameters
    ----------
    choice : str or (str, mapping)
        A name, or a name with parameters.

    Examples
    --------
    >>> dc.check_choice(("median", {"size": [5, 5]}))
    ('median', {'size': 5})
    """
    name, given = (choice, {}) if isinstance(choice, str) else _pair(choice)
    if name == NO_FILTER and not given:
        return name, {}
    checked = look_up("filter", name, FILTERS).check(given)
    return name, {key: checked[key] for key in given}


def _pair(choice: Any) -> tuple[str, Mapping[str, Any]]:
    if not (isinstance(choice, tuple | list) and len(choice) == 2 and isinstance(choice[1], Mapping)):
        raise ValueError(f"A filter is a name or (name, {{parameters}}), not {choice!r}.")
    return choice[0], choice[1]


def label_of(filter: str, params: Params) -> str:
    """A filter's label, with any parameters that differ from its defaults.

    Parameters
    ----------
    filter : str
        One of `FILTERS`.
    params : dict
        Its parameters.

    Examples
    --------
    >>> dc.label_of("median", {"size": 5, "border": "symmetric"})
    'Median (size=5)'
    """
    if filter == NO_FILTER:
        return "Unfiltered"
    settings = describe(changed(filter, params))
    return look_up("filter", filter, FILTERS).label + (f" ({settings})" if settings else "")


def full_label(declared: Declaration, params: Params) -> str:
    """A label with every parameter that a page offers, defaults included.

    Parameters
    ----------
    declared : Filter or Noise
    params : dict
        Its parameters. Those that are None are left out.

    Examples
    --------
    >>> full_label(dc.FILTERS["median"], {"size": 3, "border": "zero"})
    'Median (size=3, border=zero)'
    """
    names = [each.name for each in declared.params if each.shown and params.get(each.name) is not None]
    return declared.label + (f" ({describe({name: params[name] for name in names})})" if names else "")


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


def parse_choice(text: str) -> tuple[str, Params]:
    """Read a filter as it is typed on the command line or in a link.

    Parameters
    ----------
    text : str
        `name`, or `name:key=value,key=value`.

    Examples
    --------
    >>> dc.parse_choice("median:size=3x5")
    ('median', {'size': (3, 5)})
    """
    return parse_settings(text, "filter", FILTERS)


def choice_text(filter: str, params: Params) -> str:
    """The shortest text that `parse_choice` reads as this choice: defaults are left out.

    Parameters
    ----------
    filter : str
        One of `FILTERS`.
    params : dict
        Its parameters.

    Examples
    --------
    >>> dc.choice_text("median", {"size": 5, "border": "symmetric"})
    'median:size=5'
    """
    pairs = ",".join(f"{name}={as_text(value)}" for name, value in changed(filter, params).items())
    return f"{filter}:{pairs}" if pairs else filter


def changed(filter: str, params: Params) -> Params:
    """The parameters that a page offers and that differ from their defaults.

    Parameters
    ----------
    filter : str
        One of `FILTERS`.
    params : dict
        Its parameters.

    Examples
    --------
    >>> dc.changed("median", {"size": 3, "border": "zero"})
    {'border': 'zero'}
    """
    if filter == NO_FILTER:
        return {}
    offered = [
        each for each in look_up("filter", filter, FILTERS).params if each.shown and each.name in params
    ]
    return {each.name: params[each.name] for each in offered if params[each.name] != each.default}
