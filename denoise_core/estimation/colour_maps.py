"""Recognising a colour picture that holds fewer than three intensities, as a microscope's export does."""

import numpy as np
from scipy import ndimage

from .._base.parameters import Params
from .._base.pixels import Array, excerpt, planes_of, to_gray, white_of

Colours = tuple[tuple[float, ...], ...]  # red, green and blue from 0 to 1, in the map's order
Sources = tuple[int, ...]

EMPTY = -1
_FEWEST_STEPS = 0.02  # times as many steps as the busiest channel has; that allows for a scale bar or a label
_FEWEST_COLOURS, _MOST_COLOURS = 12, 512
_NEAR = 3 / 255  # rounding moves a map's colours off their curve
_LEAST_EXTENT, _MOST_WINDING = 48 / 255, 3
_LONGEST_STEP, _LEAST_TINT = 0.25, 0.06
_AROUND = 15  # colours
_ON_THE_CURVE = 0.98  # the least share of the pixels


def channel_sources(image: Array) -> Sources:
    """For each channel: itself, the earlier channel that it is a copy of, or `EMPTY`."""
    planes = planes_of(excerpt(image, 512))
    steps = [np.count_nonzero(np.diff(plane)) for plane in planes]
    return tuple(
        EMPTY
        if count < _FEWEST_STEPS * max(steps) and not _are_specks(plane != np.median(plane))
        else next(at for at, each in enumerate(planes) if np.array_equal(each, plane))
        for plane, count in zip(planes, steps, strict=True)
    )


def _are_specks(marked: Array) -> bool:
    """Whether the marked pixels lie alone, as impulses do, and not together, as a label's do."""
    around = ndimage.correlate(marked.view(np.uint8), np.ones((3, 3), np.uint8), mode="constant")
    return bool(np.count_nonzero(marked & (around == 1)) > 2 + 0.05 * np.count_nonzero(marked))


def own_channels(sources: Sources) -> list[int]:
    return sorted(set(sources) - {EMPTY})


def reduction_of(image: Array) -> Params:
    """The parameters of the filter `by_intensity`. They are empty if the picture is grey, or true colour."""
    if image.ndim == 2:
        return {}
    count = len(own_channels(sources := channel_sources(image)))
    if count > 1 and (colours := colour_map(image)):
        return {"colours": colours}
    return {"sources": sources} if count < 3 else {}


def intensities(image: Array, colours: Colours = (), sources: Sources = ()) -> list[Array]:
    """The grey pictures that a colour picture consists of. With no reduction, it is the picture itself."""
    if colours:
        return [_intensity_on(colours, image)]
    return [image[..., each].copy() for each in own_channels(sources)] or [image]


def colour_map(image: Array) -> Colours:
    """The picture's colours in order, if they lie along one curve. If not, it is empty.

    Each colour is joined to its nearest, which gives a tree. The curve is the path with the most pixels.
    """
    if len(_colours(excerpt(image, 64))[0]) > _MOST_COLOURS:  # a few pixels settle it for a photo
        return ()
    from scipy.sparse import csgraph  # slow to import
    from scipy.spatial.distance import cdist

    colours, counts = _colours(part := excerpt(image))
    if not _FEWEST_COLOURS <= len(colours) <= _MOST_COLOURS:
        return ()
    distances = cdist(colours, colours)
    tree = csgraph.minimum_spanning_tree(distances).toarray() > 0
    lengths, before = csgraph.shortest_path(
        (tree | tree.T) * np.add.outer(counts, counts), return_predecessors=True
    )
    first, last = np.unravel_index(lengths.argmax(), lengths.shape)
    path = [int(last)]
    while path[-1] != first:
        path.append(before[first, path[-1]])
    steps = distances[path[:-1], path[1:]]
    # Where the colours only get brighter, their order is certain, so the steps of a short map may be long.
    is_rising = abs(np.sign(np.diff(to_gray(colours[None, path])[0])).mean()) == 1
    longest = max(_LONGEST_STEP, 3 * np.median(steps) * is_rising)
    # A label's colour is joined to the map by one long jump.
    pieces = np.split(path, np.flatnonzero(steps > longest) + 1)
    path = max(pieces, key=lambda piece: counts[piece].sum()).tolist()
    is_near = distances[path].min(axis=0) <= _NEAR
    if len(path) < _FEWEST_COLOURS or counts[is_near].sum() < _ON_THE_CURVE * counts.sum():
        return ()
    curve = colours[path]
    # A path can also wind through the small cloud of colours that a dull part of a photo has.
    extent, length = np.linalg.norm(np.ptp(curve, axis=0)), distances[path[:-1], path[1:]].sum()
    if extent < _LEAST_EXTENT or length > _MOST_WINDING * extent:
        return ()
    if np.ptp(curve, axis=1).max() < _LEAST_TINT:  # nearly grey text on a screen has a few tints of each grey
        return ()
    if _are_specks(~is_near[np.unique(_codes(part), return_inverse=True)[1]].reshape(part.shape[:2])):
        return ()
    is_forwards = np.average(_stops_of(curve), weights=counts[path]) < 0.5  # most of a frame is background
    return tuple(map(tuple, (curve if is_forwards else curve[::-1]).tolist()))


def _colours(image: Array) -> tuple[Array, Array]:
    codes, counts = np.unique(_codes(image), return_counts=True)
    return _decoded(codes), counts


def _codes(image: Array) -> Array:
    """One number for each pixel's colour, at 16 bits a channel."""
    values = np.rint(image.clip(0, white_of(image.dtype)) * (65535 / white_of(image.dtype))).astype(np.int64)
    return values @ np.array([1 << 32, 1 << 16, 1])


def _decoded(codes: Array) -> Array:
    return (codes[:, None] >> np.array([32, 16, 0]) & 65535) / 65535


def _stops_of(colours: Colours | Array) -> Array:
    """Where each colour lies on the curve, from 0 to 1.

    Equal steps of intensity change the colour more in some parts of a map. So each step is measured
    against those around it.
    """
    steps = np.linalg.norm(np.diff(colours, axis=0), axis=1)
    usual = ndimage.median_filter(steps, _AROUND, mode="mirror") + 1e-9
    lengths = np.append(0, np.maximum(np.floor(steps / usual + 0.25), 1).cumsum())
    return lengths / lengths[-1]


def _intensity_on(colours: Colours, image: Array) -> Array:
    """For each pixel, where the nearest of the colours lies on the curve."""
    from scipy.spatial import KDTree

    codes, where = np.unique(_codes(image), return_inverse=True)
    nearest = KDTree(colours).query(_decoded(codes))[1]
    return _stops_of(colours).astype(np.float32)[nearest][where].reshape(image.shape[:2])


def coloured(intensity: Array, colours: Colours) -> Array:
    return np.dstack([np.interp(intensity, _stops_of(colours), each) for each in np.transpose(colours)])
