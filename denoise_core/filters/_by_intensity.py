"""Filtering a false-colour picture as the intensity that it shows."""

from typing import Annotated

import numpy as np

from .._base.annotations import Setting
from .._base.declarations import EVERYWHERE
from .._base.decorators import as_filter
from .._base.parameters import Params
from .._base.pixels import Array, white_of
from ..estimation.colour_maps import (
    EMPTY,
    Colours,
    Sources,
    coloured,
    intensities,
    own_channels,
    reduction_of,
)
from ._chain import Steps, chain, cost_of_steps, stages_of
from ._networks import unet

ColourMap = Annotated[
    Colours | None,
    Setting(
        "Colour map",
        "Its colours from low to high, as red, green and blue from 0 to 1. By default it is measured.",
        kind="any",
        shown=False,
    ),
]
ChannelSources = Annotated[
    Sources | None,
    Setting(
        "Channels",
        "Without a colour map: for each channel, its own index, that of the channel which it copies, or -1 "
        "to leave it alone. By default they are measured.",
        kind="any",
        shown=False,
    ),
]


def _measured(image: Array, params: Params) -> Params:
    is_given = params["colours"] is not None or params["sources"] is not None
    return {"colours": (), "sources": ()} | ({} if is_given else reduction_of(image))


def _check(params: Params) -> None:
    colours, sources = np.asarray(params["colours"] or [(0, 0, 0), (1, 1, 1)]), params["sources"] or (0, 1, 2)
    if colours.dtype.kind not in "if" or colours.shape[1:] != (3,) or not np.diff(colours, axis=0).any():
        raise ValueError("colours must be two or more different colours, each of three numbers from 0 to 1.")
    if np.shape(sources) != (3,) or not set(sources) <= {EMPTY, 0, 1, 2}:
        raise ValueError(f"sources must be three of -1, 0, 1 and 2, not {sources!r:.60}.")


def _reach(params: Params) -> int:
    return min(sum(each.reach(each.check(given)) for each, given in stages_of(params)), EVERYWHERE)


@as_filter(
    label="By intensity",
    family="Beyond the textbook",
    place=290,
    is_reference=False,
    reach=_reach,
    align=unet.ALIGN,
    windowed=False,
    by_channel=False,
    any_scale=False,
    strengths=_measured,
    rule=_check,
    wraps_steps=True,
    cost=lambda params: 50 + cost_of_steps(params),
    formula=r"\hat f = C(F(C^{-1}(g))),\quad C = \text{the colour map}",
    good_at="false colour and empty channels, as in a microscope's export",
    bad_at="false colour that was resized or saved as JPEG, which it does not recognise",
)
def by_intensity(
    image: Array,
    steps: Steps = (("median", {}),),
    colours: ColourMap = None,
    sources: ChannelSources = None,
) -> Array:
    """Turns false colour into its intensity, runs other filters on that, and gives the colours back.

    Notes
    -----
    An empty channel stays empty. A grey or a true-colour picture is filtered as it is.

    Examples
    --------
    >>> grey = dc.noises.salt_pepper(dc.sample("text"))
    >>> green = np.dstack([0 * grey, grey, 0 * grey])
    >>> np.array_equal(dc.filters.by_intensity(green, "median")[..., 1], dc.filters.median(grey))
    True
    """
    if image.ndim == 2 or not (colours or sources):
        return chain(image, steps)
    before = intensities(image, colours or (), sources or ())
    after = [chain(each, steps) for each in before]
    if colours:  # a label in another colour keeps its distance from the map
        return image + (coloured(after[0], colours) - coloured(before[0], colours)) * white_of(image.dtype)
    result = image.astype(np.float64)
    for source, old, new in zip(own_channels(sources or ()), before, after, strict=False):
        result[..., np.equal(sources or (), source)] += (new - old.astype(np.float64))[..., None]
    return result
