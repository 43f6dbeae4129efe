"""The pictures of a sheet, with their scores."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import denoise_core as dc
from denoise_core import Array, Progress, support
from denoise_core.support import Candidate, Cell, Draw, Method

from ..blocks import Exact, ExactRows, Group, Heading, InFiles, Pictures, Section, Table, Text, Waiting, Work
from ..experiment.scene import Scene, exact_noise
from ..rendering import maps, panes
from ..rendering.panes import Pane
from ..rendering.scores import in_one_line
from ..rendering.text import HEADINGS, count_definitions, figure, listed, word
from ..server import cache
from ..server.lazy_imports import pd
from . import tables
from .comparison import Comparison
from .sheet import Arrangement, Sheet, Spot, axes_of, title_of

_MOST_PICTURES = 170
_MOST_WHOLE, _MOST_PIXELS = 18, 8e6  # with more pictures and pixels than these, only a part of each is kept
_LONGEST_TABLE = 24  # rows
_Crop = tuple[slice, slice]


class Shot(NamedTuple):
    """What is kept of one result: the part that is shown, and the scores of the whole."""

    image: Array | None  # None if it failed
    row: dict[str, Any]
    map: Pane | None = None


def _crop_for(scene: Scene, count: int) -> _Crop:
    """Around the place that the link names, or else the middle."""
    size = scene.noisy.shape[:2]
    if count <= _MOST_WHOLE or count * size[0] * size[1] <= _MOST_PIXELS:
        return np.s_[0 : size[0], 0 : size[1]]
    side = int((_MOST_PIXELS / count) ** 0.5) // 32 * 32

    def along(length: int, origin: int, middle: float | None) -> slice:
        start = int(
            np.clip((length / 2 if middle is None else middle - origin) - side / 2, 0, max(length - side, 0))
        )
        return slice(start, min(start + side, length))

    rows, cols = map(along, size, scene.origin, (scene.experiment["view.row"], scene.experiment["view.col"]))
    return rows, cols


def _shot(comparison: Comparison, cell: Cell, crop: _Crop, layer: str, progress: Progress | None) -> Shot:
    scene, case, candidate = comparison.shown, cell.case, cell.candidate
    if cell.tune and candidate.method.steps:  # the tables have searched already
        best = json.loads(comparison.score(cell, progress)["params"])
        cell = Cell(case, Candidate(candidate.label, Method.of(candidate.method.name, best)))
    image, row = cell.outcome(progress)
    if image is None:
        return Shot(None, row)
    if scene.clean is None:
        row = {name: row[name] for name in ("seconds", "params_used")} | scene.scores(image)
    found = None
    if layer != "result" and (candidate.method.steps or candidate.results):
        given = [*panes.inputs(scene)[:-1], panes.picture(scene, "noisy", "Noisy", case.noisy)]
        result = panes.picture(scene, "result", "Result", image)
        found = next(
            (each.make() for each in maps.comparing(scene, given, result) if each.name == layer), None
        )
    return Shot(image[crop].copy(), row, found and replace(found, shown=found.shown[crop].copy()))


def _shots(
    comparison: Comparison, sheet: Sheet, crop: _Crop, layer: str, name: str
) -> Work[dict[Spot, Shot]]:
    scene = comparison.shown
    tune = None if name == "gallery" and "values" in axes_of(comparison) else comparison.tune
    cells = {
        spot: Cell(spot.case, spot.candidate, tune)
        for spots in sheet.values()
        for spot in spots
        if spot.candidate
    }
    how = ("shot", crop, layer, scene.display_range, scene.clean is None)
    keys = {spot: cache.digest(comparison.key_of(cell), how) for spot, cell in cells.items()}

    def compute(progress: Progress | None) -> dict[Spot, Shot]:
        found: dict[Spot, Shot] = {}

        def tell(share: float = 0) -> None:
            if progress:
                progress((len(found) + share) / len(cells))

        for spot, cell in cells.items():
            found[spot] = cache.get_or_compute(
                keys[spot], partial(_shot, comparison, cell, crop, layer, tell), tell
            )
            tell()
        return found

    def seconds(cell: Cell) -> float:
        return comparison.seconds(cell._replace(tune=None) if cache.has(comparison.key_of(cell)) else cell)

    expected = sum(seconds(cell) for spot, cell in cells.items() if not cache.has(keys[spot]))
    return Work(
        "The sheet of pictures" if name == "gallery" else "This cell",
        cache.digest(list(keys.values())),
        expected,
        compute,
    )


def _panes(
    scene: Scene, sheet: Sheet, shots: Mapping[Spot, Shot], crop: _Crop, colours: Mapping[str, str]
) -> list[Pane]:
    part = scene.showing_part(crop)
    shown = []
    for number, (title, spots) in enumerate(sheet.items(), 1):
        prefix, count = f"row{number}-" * (len(sheet) > 1), 0
        for spot in spots:
            if not spot.candidate:
                shown.append(
                    replace(panes.picture(part, f"{prefix}clean", "Clean", spot.case.clean[crop]), row=title)
                )
                continue
            image, row, layer = shots[spot]
            is_noisy = spot.title == "Noisy" and not spot.method_label
            count += not is_noisy
            if image is None:
                continue
            name = prefix + (
                "noisy" if is_noisy else f"{count}-{row.get('filter', spot.candidate.method.name)}"
            )
            pane = panes.picture(part, name, spot.title, image, ringed=not is_noisy)
            if layer:
                terms = {"difference": [name, f"{prefix}clean"]} if "difference" in layer.readout else {}
                pane = replace(
                    layer, name=f"{name}-{layer.name}", title=spot.title, readout=layer.readout | terms
                )
            shown.append(replace(pane, caption=in_one_line(row), colour=colours.get(spot.title), row=title))
    return shown


def _exact(spots: list[Spot], shots: Mapping[Spot, Shot]) -> ExactRows:
    """Where a filter's estimates differ within the sheet, each says which noise it is for."""
    draws = (spot.case.draw for spot in spots)
    rows = [exact_noise(each.noise, each.shown_params, [each.seed]) for each in draws if each.tag]
    for spot in (each for each in spots if each.candidate and each.candidate.method.steps):
        text = tables.parameters(shots[spot].row["params_used"]) or "It has no parameters."
        used = {
            shot.row["params_used"]
            for other, shot in shots.items()
            if other.method_label == spot.method_label
        }
        rows.append(
            (spot.method_label, text + f"; for {_noises_in_words([spot.case.draw])}" * (len(used) > 1))
        )
    return rows


def _noises_in_words(draws: list[Draw]) -> str:
    if not draws or not draws[0].tag:
        return ""
    noises = [dc.NOISES[name] for name in dict.fromkeys(each.noise for each in draws)]
    if len(draws) == len(noises) <= 2:
        return listed([support.noise_in_a_sentence(dc.NOISES[each.noise], each.params) for each in draws])
    names = (
        listed(list(map(support.noise_in_a_sentence, noises)))
        if len(noises) <= 2
        else f"{len(noises)} noises"
    )
    levels = f" at {len(draws)} levels" if len(noises) == 1 else " at several levels"
    return names + levels * (len(draws) > len(noises))


def _caption(comparison: Comparison, spots: list[Spot], layer: str) -> str:
    noises = _noises_in_words(list({spot.case.draw.tag: spot.case.draw for spot in spots}.values()))
    given = comparison.shown.source.in_words + f" with {noises}" * bool(noises)
    labels = list(dict.fromkeys(filter(None, (spot.method_label for spot in spots))))
    if labels and layer != "result":
        return f"{word(layer)} of each result, for {given}."
    each = "each method" if any(label in comparison.outside for label in labels) else "each filter"
    return (
        f"T{given[1:]}"
        + f", and the result of {labels[0] if len(labels) == 1 else each}" * bool(labels)
        + "."
    )


def gallery(
    comparison: Comparison, sheet: Sheet, name: str, colours: Mapping[str, str], layer: str = "result"
) -> Waiting[dict[Spot, Shot] | None]:
    scene, every = comparison.shown, [spot for spots in sheet.values() for spot in spots]
    if not 0 < len(every) <= _MOST_PICTURES:
        limit = (
            f"That would be {len(every)} pictures, and a sheet holds up to {_MOST_PICTURES}. Choose fewer."
        )
        yield Text(limit if every else "There is no picture to show: choose a noise.", "error")
        return None
    crop = _crop_for(scene, len(every))
    yield (work := _shots(comparison, sheet, crop, layer, name))
    if (shots := work.result()) is None:
        return None
    errors = dict.fromkeys(each.row["error"] for each in shots.values() if "error" in each.row)
    yield from [Text(error, "error") for error in errors][:3]
    shown = _panes(scene, sheet, shots, crop, colours)
    if (size := shown[0].shown.shape[:2]) != scene.noisy.shape[:2]:
        yield Text(
            f"Of so many pictures, a part of {size[1]}×{size[0]} pixels is shown. "
            f"The scores cover {scene.coverage}."
        )
    layer = layer if any(each.map for each in shots.values()) else "result"
    about = next(([(word(layer), f"{each.map.caption}.")] for each in shots.values() if each.map), [])
    yield Pictures(
        name,
        scene,
        shown,
        caption=_caption(comparison, every, layer),
        exact={title: [*_exact(spots, shots), *about] for title, spots in sheet.items()},
        row_captions={title: _caption(comparison, spots, layer) for title, spots in sheet.items()},
        note="".join(f"{what} of each result. {meaning}" for what, meaning in about),
        start=panes.gallery_start(scene),
        crop=crop,
    )
    return shots


def pictures(comparison: Comparison, colours: Mapping[str, str]) -> Section:
    """The sheet that the settings ask for, and its scores as a table."""
    scene, layer = comparison.shown, comparison.scene.experiment["compare.show"]
    try:
        arrangement = Arrangement(comparison)
        sheet = arrangement.sheet
    except ValueError as error:
        yield Text(str(error), "error")
        return
    notes = [f"This is {scene.source.name}, the first picture of the list."] * (len(comparison.subjects) > 1)
    if "filters" not in arrangement.axes and arrangement.candidates and len(comparison.methods) > 1:
        notes.append(f"Of the chosen filters, {arrangement.candidates[0].label} is shown.")
    elif arrangement.parameter and (missing := arrangement.left_out):
        notes.append(f"Left out, since they have no such parameter: {listed(missing)}.")
    if comparison.draw.protocol == support.PAPER:
        notes.append("Paper protocol: values beyond black and white are scored, but cannot be shown.")
    if layer in ("error", "ssim_map") and scene.clean is None:
        notes.append("That layer needs a clean reference, so these are the results.")
    yield InFiles([Heading("Each filter's result"), Exact(comparison.exact_for_the_first)])
    has_one_level = scene.adds_noise and not {"noises", "levels"} & set(arrangement.axes)
    yield Group(
        "row", [*[tables.level_slider(scene)] * has_one_level, *[Text(" ".join(notes))] * bool(notes)]
    )
    if (shots := (yield from gallery(comparison, sheet, "gallery", colours, layer))) is None:
        return
    if scene.clean is None:
        yield from _without_a_truth(comparison, shots)
    elif len(shots) <= _LONGEST_TABLE:
        yield from _scores(comparison, sheet, shots)


def _without_a_truth(comparison: Comparison, shots: Mapping[Spot, Shot]) -> Section:
    yield Text(
        "With no clean copy there is no PSNR or SSIM, and so no rank. Less noise left "
        "can also mean less detail left: look at the pictures."
    )
    scored = {
        spot.candidate.label: shot.row
        for spot, shot in shots.items()
        if spot.candidate and shot.image is not None
    }
    rows = pd.DataFrame({"label": label} | row for label, row in scored.items())
    rows = rows[["label", "black", "white", "grain", "removed", "seconds", "params_used"]]
    caption = f"What each filter left of the noise in {comparison.shown.source.in_words}."
    yield from tables.score_table(comparison, rows, rows, caption)


def _scores(comparison: Comparison, sheet: Sheet, shots: Mapping[Spot, Shot]) -> Section:
    """Black and white pixels are counted where there are impulses. The clean picture may have some too."""
    scene, draws = comparison.shown, [spot.case.draw for spot in shots]
    has_impulses = any(dc.NOISES[each.noise].family in ("impulse", "mixed") for each in draws if each.tag)
    names = ["psnr", "ssim", *(("black", "white", "remaining") if has_impulses else ("mse", "mae"))]
    per_channel = any(each.params.get("per_channel") for each in draws)
    rows = []
    if has_impulses and scene.clean is not None:
        black, white = dc.count_extremes(scene.clean, per_channel)
        rows.append({"Noise": "None", "Picture": "Clean", "black": black, "white": white})
    for spot, shot in shots.items():
        rows.append({"Noise": title_of(spot.case.draw), "Picture": spot.method_label or "Noisy"} | shot.row)
    has_several = len({each.tag for each in draws}) > 1
    table = pd.DataFrame(rows).drop_duplicates(["Noise", "Picture"])[
        [*["Noise"] * has_several, "Picture", *names]
    ]
    counted = ", and their black and white " + ("channel values" if per_channel else "pixels")
    texts, bold = list[list[str]](), list[tuple[int, int]]()
    for noise, own in table.groupby("Noise" if has_several else lambda _: "", sort=False):
        if noise not in ("", "None"):  # a line of its own, since a column would make the table too wide
            bold.append((len(texts), 0))
            texts.append([noise, *[""] * len(names)])
        for _, row in own.iterrows():
            texts.append(
                [row["Picture"], *("–" if pd.isna(row[name]) else figure(name, row[name]) for name in names)]
            )
    shown = pd.DataFrame(texts, columns=["Picture", *(HEADINGS[name] for name in names)])
    caption = f"The scores of these pictures{counted * has_impulses}."
    exact = [row for spots in sheet.values() for row in _exact(spots, shots)]
    yield InFiles(
        [Heading("Their scores"), Exact([*comparison.exact_for_the_first, *exact, *count_definitions(names)])]
    )
    yield Table("sheet", comparison.for_csv(table, "Picture"), shown, caption, style="sheet", bold=bold)


def chosen_cell(comparison: Comparison, cells: Mapping[tuple[str, str], Cell]) -> Section:
    """The picture of the heat map's cell that was clicked. `cells` are given by their row and column."""
    if not (cell := cells.get(comparison.chosen_cell)):
        return
    case, own = cell.case, comparison.showing(cell.case.subject)
    spots = [Spot("Clean", case), Spot("Noisy", case, comparison.candidates[0])]
    if cell.candidate.method.steps or cell.candidate.results:
        spots.append(Spot(cell.candidate.label, case, cell.candidate))
    title = ": ".join(filter(None, (case.subject.name * (len(comparison.subjects) > 1), title_of(case.draw))))
    yield InFiles([Heading("The chosen cell"), Exact(own.exact_for_the_first)])
    yield Group("stack", gallery(own, {title: spots}, "cell", {}), "chosen-cell")
