"""A picture's own values as a screen shows them, in sRGB."""

from dataclasses import replace

import numpy as np

from denoise_core import Array, to_gray
from denoise_core.support import row_bands

from .picture import Picture

GREY_NOTE = "Stored as colour, but every pixel is grey: treated as grey."
OWN_COLOURS_NOTE = "The file's own colour space is kept, and is converted only for the screen."


def is_grey(colours: Array) -> bool:
    """Whether (H, W, channels) has three channels that are equal."""
    return colours.shape[2] == 3 and all(
        (colours[band, :, :1] == colours[band, :, 1:]).all() for band in row_bands(colours, 1 << 14)
    )


def in_srgb(picture: Picture, in_place: bool = False) -> Picture:
    """See `Picture.in_srgb`. With `in_place`, a large photo is never in memory twice."""
    origin, space = picture.origin, picture.origin.space
    if not origin.as_stored:
        return picture
    origin = replace(origin, as_stored=False, space=None, data=origin.data * (len(origin.planes) > 1))
    if space is None or not space.name:
        return replace(picture, origin=origin)
    from .colour import to_srgb  # its library is slow to import

    colours = to_srgb(np.atleast_3d(picture.pixels), picture.black_ink, space, in_place)
    was_colour = is_grey(colours)
    if space.table is None:
        note = f"Converted to sRGB from {space.name}."
        lost = ["The colours are saved as sRGB, not in the file's own colour space."]
    else:
        note = "Palette expanded to its colours."
        lost = ["The palette's colours are saved, not the palette indices."] * (
            not is_grey(space.table.T[None])
        )
    notes = [note, *(each for each in picture.notes if each not in (GREY_NOTE, OWN_COLOURS_NOTE))]
    metadata = replace(origin.metadata, colour_tags={}, interoperability={})
    origin = replace(origin, metadata=metadata, was_colour=was_colour, lost=(*origin.lost, *lost))
    pixels = np.ascontiguousarray(colours[..., 0]) if was_colour or colours.shape[2] == 1 else colours
    converted = replace(picture, pixels=pixels, black_ink=None)
    return replace(converted.with_pixels(pixels), notes=notes + [GREY_NOTE] * was_colour, origin=origin)


def in_grey(picture: Picture) -> Picture:
    """A grey file keeps its own values. Any other is converted through sRGB."""
    space = picture.origin.space
    is_own_grey = picture.stored_channels == 1 and (space is None or space.table is None)
    picture = picture if is_own_grey else in_srgb(picture)
    return picture.with_pixels(to_gray(picture.pixels))
