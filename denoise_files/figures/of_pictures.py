"""A figure from arrays."""

import math
from collections.abc import Mapping, Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np

import denoise_core as dc
from denoise_core import Array, support

from .grid import Figure, Panel, Place, Row

_NARROWEST, _WIDEST = 30, 2000  # millimetres


def for_display(image: Array, black: float, white: float) -> Array:
    if image.dtype == np.uint8:
        return image
    return support.quantize((image.astype(np.float64) - black) * (255 / (white - black)), np.uint8)


def scores_text(psnr: float, ssim: float) -> str:
    """A picture that is too small for SSIM has none."""
    return f"{support.SCORES['psnr'].text(psnr)} dB" + f" · SSIM {ssim:.3f}" * (not math.isnan(ssim))


def figure(
    pictures: Mapping[Any, Array] | Mapping[Any, Mapping[Any, Array]],
    clean: Array | Mapping[Any, Array] | None = None,
    zoom: Sequence[int] | None = None,
    *,
    columns: int | None = None,
    width: float | None = None,
) -> Figure:
    """A grid of titled pictures, to be saved as PNG, PDF or SVG. Pixels are never smoothed.

    Parameters
    ----------
    pictures : mapping
        Pictures by their titles, in their order. For several rows, such mappings by the rows' titles.
    clean : array or mapping, optional
        The truth, or one for each row's title. Each other picture gets its PSNR and SSIM, over the whole
        picture. A row that does not hold the truth begins with it.
    zoom : (top, left, side) or (top, left, height, width), optional
        Show only these pixels, with a box on the whole picture.
    columns : int, optional
        Pictures side by side.
    width : float, optional
        In millimetres. By default it is a journal's column, 88 mm, or 170 mm for more than four columns.

    Examples
    --------
    >>> clean = dc.sample("camera")
    >>> noisy = dc.noises.salt_pepper(clean)
    >>> pictures = {"Clean": clean, "Noisy": noisy, "Median": dc.filters.median(noisy)}
    >>> dc.figure(pictures, clean=clean, zoom=(100, 190, 96)).save("figure.pdf")
    """
    if columns is not None and not (isinstance(columns, Integral) and 1 <= columns <= 100):
        raise ValueError(f"columns must be a whole number from 1 to 100, not {columns!r}.")
    if width is not None and not (isinstance(width, Real) and _NARROWEST <= width <= _WIDEST):
        raise ValueError(f"width must be from {_NARROWEST} to {_WIDEST} millimetres, not {width!r}.")
    rows, places, notes = [], list[Place](), list[str]()
    for title, own in _rows_of(pictures).items():
        if isinstance(clean, Mapping) and title not in clean:
            raise ValueError(f"clean has no picture for the row {title!r}.")
        truth = clean[title] if isinstance(clean, Mapping) else clean
        panels, note = _panels(own, None if truth is None else _checked("clean", truth))
        if zoom is not None:
            panels, place = _cropped(panels, zoom)
            is_new = not places or isinstance(clean, Mapping) or place.size != places[-1].size
            places += [place] * (
                is_new and not any(np.array_equal(each.overview, place.overview) for each in places)
            )
        rows.append(Row(str(title), panels))
        notes.append(note)
    notes += ["The scores cover the whole picture."] * (zoom is not None and clean is not None)
    return Figure(rows, places, " ".join(dict.fromkeys(notes)).strip(), int(columns or 0), float(width or 0))


def _rows_of(pictures: Any) -> Mapping[Any, Mapping[Any, Array]]:
    if not isinstance(pictures, Mapping) or not pictures:
        raise ValueError('Give the pictures by their titles, as in {"Noisy": noisy, "Median": result}.')
    nested = [each for each in pictures.values() if isinstance(each, Mapping)]
    if nested and (len(nested) < len(pictures) or not all(nested)):
        raise ValueError("Give either pictures by their titles, or rows that each hold some.")
    return pictures if nested else {"": pictures}


def _checked(title: object, picture: Array) -> Array:
    what = f"picture {title!r}"
    return support.check_black(support.check_picture(picture, what), what)


def _panels(pictures: Mapping[Any, Array], clean: Array | None) -> tuple[list[Panel], str]:
    """One row, and a note if it is stretched. All its pictures share one black and one white."""
    row = [(str(title), _checked(title, each), each is clean) for title, each in pictures.items()]
    if clean is not None:
        for title, each, _ in row:
            if each.shape != clean.shape:
                raise ValueError(
                    f"The picture {title!r} has shape {each.shape}, but clean has {clean.shape}."
                )
        same = [at for at, (_, each, _) in enumerate(row) if np.array_equal(each, clean)]
        if not any(is_clean for *_, is_clean in row):
            # A copy of the truth can also be a perfect result, but not at the beginning of its row.
            row = [(*row[0][:2], True), *row[1:]] if same[:1] == [0] else [("Clean", clean, True), *row]
    first = row[0][1] if clean is None else clean
    used, white = support.narrow_range(first), support.white_of(first.dtype)
    if used and clean is None and not all(support.narrow_range(each) for _, each, _ in row):
        used = None
    ends = np.array((used.darkest, used.brightest) if used else (0, white)) / white
    panels = []
    for title, each, is_clean in row:
        scores = "" if clean is None or is_clean else scores_text(dc.psnr(clean, each), dc.ssim(clean, each))
        values = dc.convert(each, np.float32) if used else each
        panels.append(Panel(title, for_display(values, *ends * support.white_of(values.dtype)), scores))
    return panels, f"{used.darkest:g} is shown as black and {used.brightest:g} as white." if used else ""


def _cropped(panels: list[Panel], zoom: Any) -> tuple[list[Panel], Place]:
    box = list(zoom) if isinstance(zoom, Sequence | np.ndarray) else []
    if len(box) not in (3, 4) or not all(isinstance(each, Integral) for each in box):
        raise ValueError(
            f"zoom must be (top, left, side) or (top, left, height, width) in pixels, not {zoom!r}."
        )
    top, left, height, width = map(int, (*box[:3], box[-1]))
    for title, pixels, *_ in panels:
        rows, cols = pixels.shape[:2]
        if min(top, left, height - 1, width - 1) < 0 or top + height > rows or left + width > cols:
            raise ValueError(
                f"The zoom of {width}×{height} pixels at row {top}, column {left} does not lie within the "
                f"picture {title!r}, which has {cols}×{rows}."
            )
    crops = [each._replace(pixels=each.pixels[top : top + height, left : left + width]) for each in panels]
    return crops, Place(panels[0].pixels, panels[0].pixels.shape[:2], (top, left, height, width))
