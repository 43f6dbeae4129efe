"""The sections of the NLM page."""

import denoise_core as dc
from denoise_core.support import Method

from ..blocks import Exact, Heading, Section, Text
from ..experiment import compute
from ..experiment.scene import Scene, exact_noise
from ..rendering.text import decibels
from ..sections.filtering import gallery, run_each

_DEMO_DENSITY = 0.2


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
