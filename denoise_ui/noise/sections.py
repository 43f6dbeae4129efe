"""The sections of the Noise page."""

from functools import partial

import denoise_core as dc
from denoise_core import support

from ..blocks import Chart, Exact, Heading, Pictures, Section, Text
from ..experiment import cleaning, compute
from ..experiment.scene import Scene, exact_noise
from ..rendering import charts, maps, panes
from ..rendering.panes import LazyPane, Pane
from ..rendering.scores import Score, headline_scores
from ..rendering.text import decibels, verdict
from ..sections.counts import impulses_of
from . import identify

_CROP = 240


def _level_scores(scene: Scene) -> list[Score]:
    """What was asked of the noise, beside what it did."""
    found = []
    if (hit := impulses_of(scene)) is not None:
        reached = hit.mean() if scene.per_channel else support.in_any_channel(hit).mean()
        found += [Score("Density asked", f"{100 * scene.level:g}%"), Score("reached", f"{reached:.2%}")]
    if "sigma" in scene.noise_params and not scene.experiment["identify"]:  # which shows it in grey levels
        variance = (scene.noise_params["sigma"] / 255) ** 2
        found.append(
            Score(
                "Variance",
                f"{variance:.3g}",
                help="(σ/255)²: on the 0–1 scale, as MATLAB and scikit-image take it.",
            )
        )
    return found


def noise_pictures(scene: Scene) -> Pictures:
    """The picture before and after the noise, or one that came noisy beside its spectrum."""
    scores = headline_scores(scene.scores(scene.noisy))
    if scene.adds_noise:
        scores += _level_scores(scene)
    else:
        diagnosis = cleaning.subject_in(scene).diagnosis
        scores.insert(0, Score("Diagnosis", verdict(diagnosis), help=diagnosis.evidence))
    given = panes.inputs(scene, ring_noisy=True)
    shown: list[Pane | LazyPane] = [*given]
    if scene.clean is not None:
        shown.append(maps.signed(scene, "noise", "Noise alone", given[1], given[0]))
    shown += [
        *maps.comparing(scene, given, given[-1]),
        maps.spectrum(scene, given[-1], "spectrum", "Spectrum"),
    ]
    opening = panes.opening("Noise", scene, shown[0].name, shown[1].name, shown)
    area = panes.Area(identify.box_of(scene) if scene.experiment["identify"] else None)
    return Pictures("Noise", scene, shown, opening, scores, f"T{scene.in_words[1:]}.", area=area)


def histograms(scene: Scene) -> Section:
    pictures = {"Noisy": scene.noisy} if scene.clean is None else {"Clean": scene.clean, "Noisy": scene.noisy}
    yield Heading("Histograms")
    if scene.noisy.ndim == 3:
        yield Text("Red, green and blue values are counted together.")
    table = charts.histogram_table(pictures, *scene.display_range)
    yield Chart("histograms", table, partial(charts.histograms, table), f"The histogram of {scene.in_words}.")


def all_noises(scene: Scene) -> Section:
    rows, cols = (slice(max(side - _CROP, 0) // 2, (side + _CROP) // 2) for side in scene.given.shape[:2])
    clean = scene.given[rows, cols]
    size = f"{clean.shape[1]}×{clean.shape[0]}"
    yield Heading("All noises side by side")
    yield Text(f"Each at its own setting, on the middle {size} pixels, which the PSNR covers.")
    shown = [panes.picture(scene, "clean", "Clean", clean)]
    for name, noise in dc.NOISES.items():
        params = scene.experiment.noise_params(name)
        noisy = compute.add_noise(clean, name, scene.seed, **params)
        yield Exact([exact_noise(name, params, [scene.seed])])
        level = support.setting_in_words(noise.level, params[noise.level.name])
        caption = f"{level} · {decibels(dc.psnr(clean, noisy))}"
        shown.append(panes.picture(scene, name, noise.label, noisy, caption))
    caption, cover = f"Each noise on {scene.source.in_words}.", f"the middle {size} pixels"
    yield Pictures("all", scene, shown, caption=caption, scores_cover=cover, crop=(rows, cols))
