"""A filter together with its settings, and its text form: `median:size=5,border=zero`."""

from collections.abc import Sequence

from ._base.choices import NO_FILTER, FilterChoice, checked_choice, parse_settings, split_steps
from ._base.declarations import Declaration, look_up
from ._base.parameters import Params, as_text, describe
from .filters import FILTERS
from .filters._names import is_chain, own_name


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
    return checked_choice(choice, FILTERS)


def steps_of(filter: str, params: Params) -> tuple[tuple[str, Params], ...]:
    """The steps of a chain. Any other filter is one step.

    Parameters
    ----------
    filter : str
        One of `FILTERS`.
    params : dict
        Its parameters.

    Examples
    --------
    >>> steps_of("chain", {"steps": ["median", "nlm"]})
    (('median', {}), ('nlm', {}))
    """
    return FILTERS[own_name("chain")].check(params)["steps"] if is_chain(filter) else ((filter, params),)


def as_chain(steps: Sequence[tuple[str, Params]]) -> tuple[str, Params]:
    """The filter and the parameters that run these steps. A single step needs no chain.

    Parameters
    ----------
    steps : list of (str, dict)

    Examples
    --------
    >>> as_chain([("median", {"size": 5}), ("none", {})])
    ('median', {'size': 5})
    """
    every = [step for each in steps for step in steps_of(*each) if step[0] != NO_FILTER] or [(NO_FILTER, {})]
    return every[0] if len(every) == 1 else (own_name("chain"), {"steps": tuple(every)})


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
    if is_chain(filter):
        return " → ".join(label_of(*step) for step in steps_of(filter, params)) or label_of(NO_FILTER, {})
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
    if is_chain(declared.name):
        return (
            " → ".join(
                full_label(FILTERS[name], given) for name, given in steps_of(own_name("chain"), params)
            )
            or declared.label
        )
    names = [each.name for each in declared.params if each.shown and params.get(each.name) is not None]
    return declared.label + (f" ({describe({name: params[name] for name in names})})" if names else "")


def parse_choice(text: str) -> tuple[str, Params]:
    """Read a filter as it is typed on the command line or in a link.

    Parameters
    ----------
    text : str
        `name`, or `name:key=value,key=value`. For a chain, put ` then ` between several of those.

    Examples
    --------
    >>> dc.parse_choice("median:size=3x5")
    ('median', {'size': (3, 5)})
    """
    if text.strip() == "then":
        raise ValueError('Put a chain in quotes, as in "median then nlm".')
    if len(split_steps(text)) > 1:
        return own_name("chain"), {
            "steps": FILTERS[own_name("chain")]
            .parameter("steps")
            .parse(text.strip().removeprefix("chain:steps="))
        }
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
    if is_chain(filter):
        return " then ".join(choice_text(*step) for step in steps_of(filter, params))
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
