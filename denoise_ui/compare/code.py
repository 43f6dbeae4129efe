"""The few lines of Python that reproduce the Compare page."""

from ..export.code import call_code, import_lines, opening_lines, other_noise_params, read_code
from .comparison import Comparison, Subject


def compare_code(comparison: Comparison) -> str:
    scene, methods = comparison.scene, comparison.methods.values()
    filters = ["filters = [", *(f"    {each.pair!r}," for each in methods), "]"]
    if scene.adds_noise:
        return "\n".join([*import_lines(methods), *filters, *_sweeps(comparison)])
    lines = [*opening_lines(scene, methods), *filters]
    if scene.clean is None:
        return "\n".join(
            [
                *lines,
                'for name, params in [("none", {}), *filters]:',
                "    result = dc.denoise(noisy, name, **params)",
                "    print(dc.label_of(name, params), dc.count_extremes(result), dc.estimate_sigma(result))",
            ]
        )
    tune = f", tune={comparison.tune!r}" if comparison.tune else ""
    return "\n".join(
        [
            *lines,
            f'rows = [dc.sweep_cell(clean, noisy, *each{tune}) for each in [("none", {{}}), *filters]]',
            'for row in sorted(rows, key=lambda row: -row["psnr"]):',
            """    print("{label}: {psnr:.2f} dB, SSIM {ssim:.3f}, {params_used}".format(**row))""",
        ]
    )


def _subject(subject: Subject) -> str:
    code = read_code(subject.source_name, subject.is_sample, subject.picture, subject.region)
    return f"    {subject.name!r}: {call_code('to_gray', code) if subject.is_made_grey else code},"


def _sweeps(comparison: Comparison) -> list[str]:
    scene = comparison.scene
    options = {"noise_params": other_noise_params(scene), "tune": comparison.tune}

    def sweep(levels: list[float], seeds: list[int]) -> str:
        given = {name: value for name, value in options.items() if value}
        return call_code(
            "sweep", "images", repr(scene.noise.name), repr(levels), "filters", seeds=seeds, **given
        )

    return [
        "images = {",
        *map(_subject, comparison.subjects),
        "}",
        "",
        "# The first chart",
        f"table = {sweep(comparison.levels, comparison.seeds)}",
        'print(table.pivot_table("psnr", "label", "level", sort=False).round(2).to_string())',
        "",
        "# The ranking",
        f"rows = {sweep([scene.level], [scene.seed])}",
        'ranking = rows.groupby("label")[["psnr", "ssim", "remaining"]].mean()',
        'ranking = ranking.sort_values("psnr", ascending=False)',
        'print(ranking.round({"psnr": 2, "ssim": 3, "remaining": 0}).to_string())',
    ]
