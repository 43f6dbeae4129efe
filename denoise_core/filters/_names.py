"""The names of our filters, some of which a user's own filter may have taken.

Plugins were free to use these names before we did, so they still may. Our filter then moves to another name.
"""

from .._base.declarations import Filter

YIELDING = frozenset(
    {"band_reject", "blind_network", "by_intensity", "chain", "destripe", "lowpass", "perona_malik"}
)


def all_filters() -> dict[str, Filter]:
    from . import FILTERS  # it is made from the filters' files, some of which need this one

    return FILTERS


def moved_name(name: str) -> str:
    return f"built_in_{name}"


def own_name(name: str) -> str:
    """The key of `FILTERS` under which our filter of this name stands now."""
    return moved_name(name) if name in YIELDING and moved_name(name) in all_filters() else name
