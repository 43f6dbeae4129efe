"""The sections of the NLM page."""

from functools import partial

import denoise_core as dc
from denoise_core import Array, support
from denoise_core.support import Method

from ..blocks import Chart, Exact, Group, Heading, Section, Text, Work
from ..experiment import compute
from ..experiment.compute import Run
from ..experiment.scene import Scene, exact_noise
from ..rendering import charts
from ..rendering.text import NO_SSIM, decibels
from ..sections.filtering import gallery, run_each
from ..server import cache
from ..server.lazy_imports import pd

_H_SHARES = (0.15, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.15, 1.35, 1.6, 2, 3)  # times the noise's σ
_DEMO_DENSITY = 0.2


@cache.cached
def _scores_at(clean: Array, noisy: Array, method: Method) -> dict[str, float]:
    return dc.score(clean, method.run(noisy))


def _trying_each_h(clean: Array, noisy: Array, method: Method) -> Work[list[dict[str, float]]]:
    noise = 255 * 10 ** (-dc.psnr(clean, noisy) / 20) or 1.0
    values = [support.tidy(max(share * noise, 1e-6)) for share in _H_SHARES]
    trials = [Method.of("nlm", method.params | {"h": h}) for h in values]
    keys = [_scores_at.key(clean, noisy, trial) for trial in trials]
    seconds = sum(not cache.has(key) for key in keys) * method.expected_seconds(noisy.shape)

    def rows(progress: dc.Progress | None) -> list[dict[str, float]]:
        found = []
        for h, trial in zip(values, trials, strict=True):
            found.append({"h": h} | _scores_at(clean, noisy, trial))
            if progress:
                progress(len(found) / len(trials))
        return found

    return Work("Trying each h", cache.digest(keys), seconds, rows)


def against_h(scene: Scene, run: Run) -> Section:
    assert scene.clean is not None, "scores need a truth"
    yield Heading("Scores against h")
    yield Text(
        "A small h leaves the noise, and a large h blurs the picture. The dashed line is the h in use."
    )
    yield (work := _trying_each_h(scene.clean, scene.noisy, run.method))
    if (rows := work.result()) is None:
        return
    h = run.method.params["h"]
    others = {name: value for name, value in run.method.params.items() if name != "h"}
    yield Exact([("Non-local means, at every h", support.describe(others))])
    table = pd.DataFrame([*rows, {"h": h} | scene.scores(run.image)]).drop_duplicates("h").sort_values("h")

    def chart(metric: str) -> Chart | Text:
        if table[metric].isna().all():
            return Text(NO_SSIM)
        points = list(zip(table["h"].tolist(), table[metric], strict=True))
        caption = f"{metric.upper()} of non-local means against h. The dashed line is the h in use."
        return Chart(
            f"{metric}-against-h",
            table[["h", metric]],
            partial(charts.curve, points, "h", metric, h),
            caption,
        )

    yield Group("columns", [chart("psnr"), chart("ssim")])


def beside_local_filters(scene: Scene) -> Section:
    yield Heading("Beside the local filters")
    yield Text("Mean, median and bilateral, with the settings that they have on the Filters page.")
    methods = map(scene.experiment.method_of, ("arithmetic_mean", "median", "bilateral", "nlm"))
    runs = yield from run_each(scene.noisy, methods, "the comparison")
    yield gallery(scene, "beside", runs, f"Non-local means beside three local filters, on {scene.in_words}.")


def failure_on_impulses(scene: Scene) -> Section:
    yield Heading("Where it fails: salt and pepper")
    noisy = compute.add_noise(scene.given, "salt_pepper", scene.seed, density=_DEMO_DENSITY)
    methods = map(Method.of, ("nlm", "adaptive_median"))
    items = yield from run_each(noisy, methods, "salt and pepper")
    if len(items) < 2:
        return
    nlm, median = (decibels(dc.psnr(scene.given, each.image)) for each in items)
    yield Text(
        f"At {_DEMO_DENSITY:.0%} salt and pepper, NLM reaches {nlm} and the adaptive median {median}. "
        "Impulses spoil every patch comparison, and a mean mixes them in. A median leaves them out."
    )
    caption = f"Non-local means and the adaptive median on {_DEMO_DENSITY:.0%} salt and pepper noise."
    params = dc.NOISES["salt_pepper"].check({"density": _DEMO_DENSITY})
    yield Exact([exact_noise("salt_pepper", params, [scene.seed])])
    yield gallery(scene, "impulses", items, caption, noisy)
