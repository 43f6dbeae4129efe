"""The parts of the Noise page."""

import streamlit as st

import denoise_core as dc
from denoise_core import support

from ..components import viewer, waiting
from ..components.sheet import Sheet
from ..experiment import compute
from ..experiment.scene import Scene
from ..rendering import charts, maps, panes
from ..rendering.figures import Figure, score_figures
from ..rendering.panes import Layer, Pane
from ..rendering.text import decibels
from ..results.diagnosis import verdict
from ..results.result import impulses_of, offer_stage, record_stage
from . import identify

_CROP = 240


def _level_figures(scene: Scene) -> list[Figure]:
    """What was asked of the noise, beside what it did."""
    found = []
    if (hit := impulses_of(scene)) is not None:
        reached = hit.mean() if scene.per_channel else support.in_any_channel(hit).mean()
        found += [Figure("Density asked", f"{100 * scene.level:g}%"), Figure("reached", f"{reached:.2%}")]
    if "sigma" in scene.noise_params and not scene.experiment["identify"]:  # which shows it in grey levels
        variance = (scene.noise_params["sigma"] / 255) ** 2
        found.append(
            Figure(
                "Variance",
                f"{variance:.3g}",
                help="(σ/255)²: on the 0–1 scale, as MATLAB and scikit-image take it.",
            )
        )
    return found


def show_noise(sheet: Sheet) -> list[Pane | Layer]:
    """The stage: the picture before and after the noise, or one that came noisy beside its spectrum."""
    scene = sheet.scene
    with waiting.inputs_meanwhile(scene, "status") as place, waiting.while_compiling("Scoring"):
        figures = score_figures(scene.scores(scene.noisy))
        if scene.adds_noise:
            figures += _level_figures(scene)
        else:
            diagnosis = compute.diagnose(scene.noisy)
            figures.insert(0, Figure("Diagnosis", verdict(diagnosis), help=diagnosis.evidence))
            sheet.report.text(diagnosis.evidence)
    given = panes.inputs(scene, ring_noisy=True)
    shown: list[Pane | Layer] = [*given]
    if scene.clean is not None:
        shown.append(maps.signed(scene, "noise", "Noise alone", given[1], given[0]))
    shown += [
        *maps.comparing(scene, given, given[-1]),
        maps.spectrum(scene, given[-1], "spectrum", "Spectrum"),
    ]
    opening = viewer.opening(scene, shown[0].name, shown[1].name, shown)
    area = viewer.Area(identify.box_of(scene) if scene.experiment["identify"] else None)
    sheet.hold_back(
        place, viewer.prepare("viewer.Noise", scene, shown, opening=opening, figures=figures, area=area)
    )
    record_stage(sheet, figures, shown)
    offer_stage(sheet, "viewer.Noise", figures, shown)
    if area.box:
        with st.container(key="identified"):
            identify.identification(sheet)
        sheet.in_view.append(lambda report: identify.identification(Sheet(sheet.page, scene, report=report)))
    return shown


def formula(sheet: Sheet) -> None:
    sheet.heading(sheet.scene.noise.label)
    sheet.formula(sheet.scene.noise)


def histograms(sheet: Sheet) -> None:
    scene = sheet.scene
    pictures = {"Noisy": scene.noisy} if scene.clean is None else {"Clean": scene.clean, "Noisy": scene.noisy}
    sheet.heading(
        "Histograms", "Red, green and blue values are counted together." if scene.noisy.ndim == 3 else ""
    )
    table = charts.histogram_table(pictures, *scene.display_range)
    sheet.chart("histograms", charts.histograms(table), table)


def all_noises(sheet: Sheet) -> None:
    scene = sheet.scene
    rows, cols = (slice(max(side - _CROP, 0) // 2, (side + _CROP) // 2) for side in scene.given.shape[:2])
    clean = scene.given[rows, cols]
    sheet.heading(
        "All noises side by side",
        "Each at its own setting, on the middle "
        f"{clean.shape[1]}×{clean.shape[0]} pixels, which the PSNR covers.",
    )
    shown = []
    for name, noise in dc.NOISES.items():
        params = scene.experiment.noise_params(name)
        noisy = compute.add_noise(clean, name, scene.seed, **params)
        level = support.as_text(params[noise.level.name])
        caption = f"{noise.level.name} {level} · {decibels(dc.psnr(clean, noisy))}"
        shown.append(panes.picture(scene, name, noise.label, noisy, caption))
    sheet.pictures("all", shown, crop=(rows, cols))
