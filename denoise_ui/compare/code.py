"""The few lines of Python that reproduce the Compare page."""

from denoise_core.support import PAPER, UNNAMED_DATASET, Subject

from ..export.code import call_code, import_lines, opening_lines, other_noise_params, read_code
from .comparison import Comparison

_PAIR = """def pair(noisy, clean, region=np.s_[:, :]):
    whole = dc.read_image(noisy), dc.read_image(clean)
    return pair_pixels(*(each.with_pixels(each.pixels[region], region) for each in whole), in_grey={})
"""


def compare_code(comparison: Comparison) -> str:
    scene, methods = comparison.scene, comparison.methods.values()
    filters = ["filters = [", *(f"    {each.pair!r}," for each in methods), "]"]
    if not comparison.subjects:
        return "\n".join(
            [
                *opening_lines(scene, methods),
                *filters,
                'for name, params in [("none", {}), *filters]:',
                "    result = dc.denoise(noisy, name, **params)",
                "    print(dc.label_of(name, params), dc.count_extremes(result), dc.estimate_sigma(result))",
            ]
        )
    has_own_pair = not scene.adds_noise and comparison.pictures.has_main
    lines = opening_lines(scene, methods) if has_own_pair else import_lines(methods)
    if not scene.adds_noise and len(comparison.subjects) > has_own_pair:
        imports = ["import numpy as np", "from denoise_files import pair_pixels"]
        lines = [*imports, *lines, _PAIR.format(not scene.experiment["colour"])]
    return "\n".join([*lines, *filters, *_remarks(comparison), *_images(comparison), "", *_calls(comparison)])


def _remarks(comparison: Comparison) -> list[str]:
    remarks = ["# The outside results are left out. `denoise-lab sweep --results` scores such files."] * bool(
        comparison.outside
    )
    if any(name != each.name for name, each in comparison.pictures.listed.items()):
        remarks.append("# Some pictures have the same name. Save each under the path that is given here.")
    return remarks


def _picture(comparison: Comparison, subject: Subject) -> str:
    member = comparison.pictures.member(subject)
    if partner := comparison.pictures.partner_of(member):
        region = (
            ", np.s_[{0.start}:{0.stop}, {1.start}:{1.stop}]".format(*member.region) if member.region else ""
        )
        return f"pair({subject.name!r}, {comparison.pictures.name_of(partner)!r}{region})"
    if subject.noisy is not None:
        return "(noisy, clean)"
    code = read_code(
        member.name if member.is_sample else subject.name, member.is_sample, member.picture, member.region
    )
    return code if comparison.scene.experiment["colour"] else call_code("to_gray", code)


def _images(comparison: Comparison) -> list[str]:
    datasets: dict[str, list[str]] = {}
    for each in comparison.subjects:
        datasets.setdefault(each.dataset, []).append(f"    {each.name!r}: {_picture(comparison, each)},")
    if list(datasets) == [UNNAMED_DATASET]:
        return ["images = {", *datasets[UNNAMED_DATASET], "}"]
    nested = (line for name, own in datasets.items() for line in (f"{name!r}: {{", *own, "},"))
    return ["images = {", *(f"    {line}" for line in nested), "}"]


def _calls(comparison: Comparison) -> list[str]:
    scene, tune = comparison.scene, {"tune": comparison.tune} if comparison.tune else {}
    protocol = PAPER if comparison.protocol == PAPER else None
    options = {"noise_params": other_noise_params(scene), "protocol": protocol}

    def rows(levels: list[float], seeds: list[int]) -> str:
        if not scene.adds_noise:
            return call_code("score_pairs", "images", "filters", **tune)
        given = {name: value for name, value in options.items() if value} | tune
        return call_code(
            "sweep", "images", repr(scene.noise.name), repr(levels), "filters", seeds=seeds, **given
        )

    table = [
        f"table = {rows(comparison.levels, comparison.seeds)}",
        f"print(dc.summarize(table, {scene.experiment['compare.metric']!r}).round(3).to_string())",
    ]
    ranking = [
        "",
        "# The ranking",
        f"rows = {rows([scene.level], [scene.seed])}",
        'ranking = dc.summarize(rows.assign(dataset="PSNR")).squeeze(axis=1).sort_values(ascending=False)',
        "print(ranking.round(2).to_string())",
    ]
    return table + ranking * scene.adds_noise
