"""The parts of the NLM page."""

import denoise_core as dc
from denoise_core import Array, Params, support

from ..components import waiting
from ..components.gallery import gallery, run_each
from ..components.sheet import Sheet
from ..experiment import compute
from ..experiment.compute import Run
from ..rendering import charts
from ..rendering.text import NO_SSIM, decibels
from ..server import cache
from ..server.lazy_imports import pd

_H_SHARES = (0.15, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.15, 1.35, 1.6, 2, 3)  # times the noise's σ
_DEMO_DENSITY = 0.2


@cache.cached
def _scores_at(clean: Array, noisy: Array, params: Params) -> dict[str, float]:
    return dc.score(clean, dc.denoise(noisy, "nlm", **params))


def _try_each_h(sheet: Sheet, clean: Array, run: Run) -> list[dict[str, float]] | None:
    """The scores for each h, or None until the user agrees to a long wait."""
    noisy, name = sheet.scene.noisy, "Trying each h"
    noise = 255 * 10 ** (-dc.psnr(clean, noisy) / 20) or 1.0
    trials = [run.params | {"h": support.tidy(max(share * noise, 1e-6))} for share in _H_SHARES]
    keys = [_scores_at.key(clean, noisy, trial) for trial in trials]
    seconds = sum(not cache.has(key) for key in keys) * support.expected_seconds(
        noisy.shape, "nlm", **run.params
    )

    def rows(progress: dc.Progress) -> list[dict[str, float]]:
        found = []
        for trial in trials:
            found.append({"h": trial["h"]} | _scores_at(clean, noisy, trial))
            progress(len(found) / len(trials))
        return found

    return waiting.long_work(sheet, name, cache.digest(keys), seconds, rows)


def against_h(sheet: Sheet, run: Run) -> None:
    scene = sheet.scene
    assert scene.clean is not None, "scores need a truth"
    sheet.heading(
        "Scores against h",
        "A small h leaves the noise, and a large h blurs the picture. The dashed line is the h in use.",
    )
    if (rows := _try_each_h(sheet, scene.clean, run)) is None:
        return
    table = (
        pd.DataFrame([*rows, {"h": run.params["h"]} | scene.scores(run.image)])
        .drop_duplicates("h")
        .sort_values("h")
    )
    for column, metric in zip(sheet.columns(2), ("psnr", "ssim"), strict=True):
        with column:
            if table[metric].isna().all():
                sheet.note(NO_SSIM)
                continue
            points = list(zip(table["h"].tolist(), table[metric], strict=True))
            sheet.chart(
                f"{metric}-against-h",
                charts.curve(points, "h", metric, run.params["h"]),
                table[["h", metric]],
            )


def beside_local_filters(sheet: Sheet) -> None:
    sheet.heading(
        "Beside the local filters",
        "Mean, median and bilateral, with the settings that they have on the Filters page.",
    )
    choices = [
        (name, sheet.scene.experiment.filter_params(name))
        for name in ("arithmetic_mean", "median", "bilateral", "nlm")
    ]
    gallery(sheet, "beside", run_each(sheet, sheet.scene.noisy, choices, "the comparison"))


def failure_on_impulses(sheet: Sheet) -> None:
    scene = sheet.scene
    sheet.heading("Where it fails: salt and pepper")
    noisy = compute.add_noise(scene.given, "salt_pepper", scene.seed, density=_DEMO_DENSITY)
    entries = run_each(sheet, noisy, [("nlm", {}), ("adaptive_median", {})], "salt and pepper")
    if len(entries) < 2:
        return
    nlm, median = (decibels(dc.psnr(scene.given, entry.image)) for entry in entries)
    sheet.note(
        f"At {_DEMO_DENSITY:.0%} salt and pepper, NLM reaches {nlm} and the "
        f"adaptive median {median}. Impulses spoil every "
        "patch comparison, and a mean mixes them in. A median leaves them out."
    )
    gallery(sheet, "impulses", entries, noisy=noisy)
