"""What a session remembers, and keeping its experiment in step with the address bar."""

from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any, TypeVar

import streamlit as st

from denoise_core.support import Method

from ..server import streamlit_internals
from .settings import Experiment, from_query

Part = TypeVar("Part")


@dataclass
class Session:
    experiment: Experiment = field(default_factory=Experiment)
    query: dict[str, str] | None = None  # the address bar as last seen or written
    link_is_behind: bool = False  # the user has changed something since
    notices: list[str] = field(default_factory=list)  # on what the link held and was not understood
    page: str | None = None
    visits: int = 0  # how often the page has changed
    knows_the_pages: bool = False  # Streamlit has been given the entry script's list of them
    go_to: str | None = None  # a page that a recipe asks for
    upload_is_unexplained: bool = False  # nobody has said yet whether it is noisy already


@dataclass
class Choices:
    """What the user has chosen that is no part of a link. The tab keeps a copy for the next session."""

    by_kind: dict[str, dict[str, Any]] = field(default_factory=dict)


def _key(kind: type) -> str:
    return f"{kind.__module__}.{kind.__qualname__}"


def part(kind: type[Part]) -> Part:
    """This session's one instance of a dataclass: a typed home for what a module must remember."""
    if _key(kind) not in st.session_state:
        put(kind())
    return st.session_state[_key(kind)]


def lasting(kind: type[Part]) -> Part:
    """As `part`, but it is among the `Choices`. Its fields hold what JSON can, and start empty."""
    own, saved = kind(), part(Choices).by_kind.setdefault(kind.__name__, {})
    saved |= vars(own) | saved
    own.__dict__ = saved  # so a change of a field is a change of the choices
    return own


def forget(kind: type) -> None:
    """A `lasting` part starts empty again."""
    part(Choices).by_kind.pop(kind.__name__, None)


def choices_made() -> dict[str, dict[str, Any]]:
    return {kind: deepcopy(own) for kind, own in part(Choices).by_kind.items() if any(own.values())}


def put(*parts: object) -> None:
    for each in parts:
        st.session_state[_key(type(each))] = each


def session() -> Session:
    return part(Session)


def experiment() -> Experiment:
    return session().experiment


def change(values: dict[str, Any]) -> None:
    """For widgets' callbacks."""
    current = session()
    for key, value in values.items():
        current.experiment[key] = value
        if key == "already_noisy" or key.partition(".")[0] == "noise":
            current.upload_is_unexplained = False
    current.link_is_behind, current.notices = True, []


def replace(new: Experiment) -> None:
    session().experiment, session().upload_is_unexplained = new, False
    change({})


def use(method: Method) -> None:
    experiment().use(method)
    change({})


def follow_link() -> None:
    """Adopt the settings of a link that was opened, or that Back or Forward led to.

    A control can fire before the browser has the last URL, and Streamlit's own page links clear
    the query; in both cases the session knows better.
    """
    current, query = session(), st.query_params.to_dict()
    travelled = streamlit_internals.came_by_history()
    if query != current.query and (travelled or (query and not current.link_is_behind)):
        current.experiment, current.notices = from_query(query)
        current.link_is_behind = False
    elif current.query and not query:
        current.link_is_behind = True
    current.query = query


def write_link() -> None:
    """Only after a change: rewriting a link on arrival would add a step for Back to trip over."""
    current = session()
    if current.link_is_behind:
        current.query = current.experiment.to_query()
        if current.query != st.query_params.to_dict():
            st.query_params.from_dict(current.query)
        current.link_is_behind = False
