"""A heat map as a figure, with the very texts and colours of the screen."""

import math

from denoise_files.figures import COLUMN, LINE, PAGE, Canvas, ColourKey, width_of

from ..blocks import HeatTable
from ..rendering.heat_tables import FULL_SHADE, cells_of, colour_of

_IN_A_COLUMN = 5  # columns of scores, at most
_LABELS = 0.36  # the share of the width that the filters' names may take
_SLANT = 50  # degrees, for headings that do not fit over their column


def heat_map(block: HeatTable, millimetres: float = 0) -> Canvas:
    headings, labels = list(block.scores.columns), list(block.scores.index)
    canvas = Canvas(millimetres=millimetres or (COLUMN if len(headings) <= _IN_A_COLUMN else PAGE))
    size = canvas.type_size
    left = min(max(width_of(each, size) for each in labels) + size, _LABELS * canvas.width)
    width = min((canvas.width - left) / len(headings), 8 * size)
    if max(width_of(word, size) for each in headings for word in each.split()) < 0.96 * width:
        lines = [canvas.lines(each, 0.96 * width) for each in headings]
        canvas.height = LINE * size * max(map(len, lines)) + 0.2 * size
        for at, own in enumerate(lines):
            canvas.text(
                own, left + (at + 0.5) * width, canvas.height - size * (LINE * len(own) + 0.2), "middle"
            )
    else:
        longest, slant = max(width_of(each, size) for each in headings), math.radians(_SLANT)
        canvas.height = longest * math.sin(slant) + size
        left = max(left, longest * math.cos(slant))
        width = (canvas.width - left) / len(headings)
        for at, heading in enumerate(headings):
            canvas.text([heading], left + (at + 0.5) * width, canvas.height - 1.3 * size, "end", turn=_SLANT)
    for label, cells in zip(labels, cells_of(block.scores, block.gains, block.metric), strict=True):
        top, name = canvas.height, canvas.lines(label, left - size / 2)
        height = size * (LINE * len(name) + 0.5)
        canvas.height = canvas.text(name, left - size / 2, top + size / 4, "end") + size / 4
        for at, (text, fill, ink) in enumerate(cells):
            box = {"x": left + at * width, "y": top, "width": width, "height": height}
            canvas.shape("rect", **box, fill=fill, stroke="#ffffff", stroke_width=size / 10)
            own_size = min(size, 0.9 * width / width_of(text, 1))
            canvas.text(
                [text],
                left + (at + 0.5) * width,
                top + (height - LINE * own_size) / 2,
                "middle",
                own_size,
                fill=ink,
            )
    most, top = f"{FULL_SHADE[block.metric]:g}" + " dB" * (block.metric == "psnr"), canvas.height + size / 2
    key = ColourKey([colour_of(step / 8) for step in range(-8, 9)], [f"−{most}", f"+{most}"])
    canvas.text(
        canvas.lines("Gain over the unfiltered picture", left - size / 2), left - size / 2, top, "end"
    )
    canvas.height = canvas.key(key, left, top, min(canvas.width - left, 14 * size)) + size
    canvas.paragraph(block.title)
    return canvas
