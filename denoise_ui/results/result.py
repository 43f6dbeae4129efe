"""One filter's result, as the Filters and NLM pages show it."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import streamlit as st

import denoise_core as dc
from denoise_core import Array, Params, support

from ..components import viewer, waiting
from ..components.gallery import caption
from ..components.sheet import Sheet
from ..experiment import compute
from ..experiment.compute import Run
from ..experiment.scene import Scene
from ..export.report import Report
from ..rendering import maps, panes
from ..rendering.figures import Figure, score_figures
from ..rendering.panes import Layer, Pane
from ..rendering.text import COUNTS, about_counts, about_filter, figure, plain
from ..server.lazy_imports import pd
from . import inspector


class Shown(NamedTuple):
    run: Run
    pictures: list[Pane | Layer]


def impulses_of(scene: Scene) -> Array | None:
    """The values that impulses hit, where that is known."""
    if not scene.has_impulses:
        return None
    return compute.impulse_mask(scene.given, scene.noise.name, scene.seed, **scene.noise_params)


def _changed_and_noisy(scene: Scene, run: Run) -> tuple[Array, Array | None]:
    """The pixels that the filter changed, and those that an impulse had changed."""
    hit = impulses_of(scene)
    noisy_pixels = None if hit is None else support.in_any_channel(hit & (scene.noisy != scene.given))
    return support.in_any_channel(run.image != scene.noisy), noisy_pixels


def _is_selective(run: Run) -> bool:
    return run.filter in dc.FILTERS and dc.FILTERS[run.filter].selective


def _figures(scene: Scene, run: Run) -> list[Figure]:
    scores = scene.all_scores(run.image) if scene.has_impulses else scene.scores(run.image)
    figures = score_figures(scores, scene.scores(scene.noisy))
    if scene.has_impulses:
        figures += [
            Figure(label, figure(name, scores[name]), help=COUNTS[name])
            for label, name in (("Specks left", "remaining"), ("Far off", "unrepaired"))
        ]
    return [*figures, Figure("Time", figure("seconds", run.seconds))]


def _pictures(scene: Scene, run: Run, others: Sequence[Run]) -> list[Pane | Layer]:
    def of(each: Run, name: str, title: str) -> Pane:
        about = caption(scene, each.image) if others or run.parts else dc.label_of(each.filter, {})
        return panes.picture(scene, name, title, each.image, about, ringed=True)

    given = panes.inputs(scene)
    titles = [f"Step {number}: {dc.label_of(each.filter, {})}" for number, each in enumerate(run.parts, 1)]
    earlier = [of(each, f"step-{at + 1}", titles[at]) for at, each in enumerate(run.steps[:-1])]
    result = of(run, "result", titles[-1] if titles else dc.label_of(run.filter, {}) if others else "Result")
    choices = map(support.parse_choice, scene.experiment["beside"])
    shown: list[Pane | Layer] = [*given, *earlier, result]
    shown += [
        of(each, f"beside-{index}", dc.label_of(*choice))
        for index, (each, choice) in enumerate(zip(others, choices, strict=False), 1)
    ]
    shown += [*maps.comparing(scene, given, result), *maps.declared(scene, run)]
    if _is_selective(run):
        shown.append(
            Layer("replaced", "Replaced pixels", lambda: maps.replaced(*_changed_and_noisy(scene, run)))
        )
    notches = [peak for each in run.steps if each.filter == "notch" for peak in each.params["peaks"]]
    return [
        *shown,
        maps.spectrum(scene, given[-1], "spectrum", "Spectrum", notches),
        maps.spectrum(scene, result, "result_spectrum", "Result's spectrum", notches),
    ]


def _beside(scene: Scene) -> list[Run]:
    """Those of the other filters that come before any that fails or waits."""
    runs = []
    for filter, params in map(support.parse_choice, scene.experiment["beside"]):
        if not (run := waiting.run_filter(scene.noisy, filter, params, dc.label_of(filter, params))):
            break
        runs.append(run)
    return runs


class Stage(NamedTuple):
    """What the main viewer shows."""

    pictures: Sequence[Pane | Layer]
    opening: viewer.Opening
    figures: list[Figure]
    pixel: tuple[int, int] | None
    why: viewer.Why


def show_result(
    sheet: Sheet,
    filter: str,
    params: Params,
    in_its_place: Callable[[Run], Stage | None] = lambda _: None,
    on_wave: Callable[[Scene, Run, tuple[float, float], int], None] | None = None,
) -> Shown | None:
    """The stage: scores, pictures and arithmetic. While there is no result, the inputs alone.

    `on_wave` is told of a click on a spectrum.
    """
    scene, key = sheet.scene, f"viewer.{sheet.page}"
    with waiting.inputs_meanwhile(scene, "status") as place:
        run = waiting.run_filter(scene.noisy, filter, params)
        others = _beside(scene) if run and sheet.page == "Filters" else []
        with waiting.while_compiling("Scoring"):
            figures = _figures(scene, run) if run else []
        stage = in_its_place(run) if run else None
    if run is None:
        with place:
            given = panes.inputs(scene)
            viewer.show(key, scene, given, opening=viewer.opening(scene, given[0].name, "noisy", given))
        return None
    pictures = _pictures(scene, run, others)
    if stage is None:
        opening, pixel = viewer.opening(scene, "noisy", "result", pictures), inspector.marked_pixel(scene)
        stage = Stage(pictures, opening, figures, pixel, inspector.why(scene, run, others))
        offer_stage(sheet, key, figures, pictures)
        if inspector.is_open(scene):
            sheet.in_view.append(lambda report: inspector.record(report, run, others))
    draw = viewer.prepare(
        key,
        scene,
        stage.pictures,
        opening=stage.opening,
        figures=stage.figures,
        pixel=stage.pixel,
        why=stage.why,
        on_wave=on_wave and partial(on_wave, scene, run),
    )
    sheet.hold_back(place, draw)
    for each in (run, *others):
        sheet.report.used(
            dc.FILTERS[each.filter].label if each.parts else dc.label_of(each.filter, {}),
            each.filter,
            each.params,
        )
    sheet.setting["Filter"] = "; ".join(map(with_parameters, (run, *others)))
    record_stage(sheet, figures, pictures)
    sheet.report.later(lambda report: inspector.record(report, run, others))
    return Shown(run, pictures)


def with_parameters(run: Run) -> str:
    declared = dc.FILTERS.get(run.filter)
    return support.full_label(declared, run.params) if declared else dc.label_of(run.filter, {})


def record_stage(sheet: Sheet, figures: Sequence[Figure], pictures: Sequence[Pane | Layer]) -> None:
    """For the page's own report, which has every map."""

    def fill(report: Report) -> None:
        report.figures(figures)
        report.pictures(list(map(panes.made, pictures)))

    sheet.report.later(fill)


def offer_stage(sheet: Sheet, key: str, figures: Sequence[Figure], pictures: Sequence[Pane | Layer]) -> None:
    """For "Add to report", which takes only the maps that are in view."""

    def fill(report: Report) -> None:
        shown = viewer.in_view(key, pictures)
        report.heading(", ".join(each.title for each in shown))
        report.figures(figures)
        report.pictures(shown)

    sheet.in_view.append(fill)


def in_short(sheet: Sheet, run: Run) -> None:
    """The tab that is open at first. It is a single element, since every moved slider sends it again."""
    declared = [
        dc.FILTERS[name] for name in dict.fromkeys(each.filter for each in run.steps) if name in dc.FILTERS
    ]
    about = "\n\n".join(
        f"**{plain(each.label)}.** " * bool(run.parts) + plain(about_filter(each)) for each in declared
    )
    st.markdown(
        f"{about or 'No filter is applied.'}\n\n**Method noise** is what the filter removed. "
        "Ideally it looks like pure noise: any outline in it is lost detail."
    )


def counts(sheet: Sheet, run: Run | None = None) -> None:
    extremes, detection = sheet.columns(2)
    with extremes:
        _extremes_table(sheet, run)
    if run and _is_selective(run):
        with detection:
            _detection_table(sheet, run)


def _extremes_table(sheet: Sheet, run: Run | None) -> None:
    scene = sheet.scene
    between = {f"Step {number}": each.image for number, each in enumerate(run.steps[:-1], 1)} if run else {}
    pictures = {"Clean": scene.clean, "Noisy": scene.noisy, **between, "Restored": run.image if run else None}
    rows = [
        {"Picture": name} | scene.all_scores(image) for name, image in pictures.items() if image is not None
    ]
    unit = "channel values" if scene.per_channel else "pixels"
    sheet.heading(f"Black and white {unit}")
    table = pd.DataFrame(rows)
    sheet.table(
        "black-and-white",
        table[[name for name in ("Picture", "black", "white", "remaining", "unrepaired") if name in table]],
    )
    sheet.note(about_counts(table, scene.per_channel))


def _detection_table(sheet: Sheet, run: Run) -> None:
    """How well a filter told impulses from clean pixels."""
    changed, noisy_pixels = _changed_and_noisy(sheet.scene, run)
    masks = {"Pixels replaced": changed}
    if noisy_pixels is not None:
        masks = {
            "Impulses caught": changed & noisy_pixels,
            "Impulses missed": noisy_pixels & ~changed,
            "Clean pixels altered": changed & ~noisy_pixels,
        }
    sheet.heading("What was replaced")
    sheet.table("replaced", pd.DataFrame([{name: np.count_nonzero(mask) for name, mask in masks.items()}]))
