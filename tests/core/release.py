"""What a release offers and computes, and the means to record it.

To record a release, run `python tests/core/release.py NAME` with its checkout first on PYTHONPATH.
"""

import dataclasses
import inspect
import json
import re
import sys
from contextlib import redirect_stdout, suppress
from io import StringIO
from pathlib import Path

import numpy as np

import denoise_core as dc
from denoise_cli.arguments import parse
from denoise_ui.experiment.recipes import PAGES
from denoise_ui.experiment.settings import SETTINGS

RECORDS = Path(__file__).parent / "releases"
OTHER_SETTINGS = {
    "size": (5, 3),
    "border": "zero",
    "q": -2,
    "max_window": 13,
    "threshold": 20,
    "fallback": "pixel",
    "sigma": 15,
    "passes": 2,
    "mode": "hard",
    "patch": 3,
}


def flags_of(command):
    with redirect_stdout(text := StringIO()), suppress(SystemExit):
        parse([command, "--help"])
    return sorted(set(re.findall(r"--[a-z-]+", text.getvalue())))


def members_of(kind):
    fields = [each.name for each in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    inherited = set(dir(Exception) + dir(tuple))
    return sorted({*fields, *(name for name in dir(kind) if name[0] != "_" and name not in inherited)})


def offered_values(each):
    """The fields of a declaration that are plain values, and which of its functions it has."""
    plain = ("family", "place", "levels", "align", "windowed", "selective", "by_channel", "any_scale")
    optional = ("plain", "fast", "explain", "rule", "survey", "strengths", "layers", "overflows")
    values = {name: repr(getattr(each, name)) for name in plain if hasattr(each, name)}
    values |= {name: True for name in optional if getattr(each, name, None)}
    values |= {p.name: repr((p.kind, p.unit, p.usual, p.step, p.tries, p.shown)) for p in each.params}
    if getattr(each, "plain", None):
        values["defaults of plain"] = repr(each.plain.__defaults__)
    return values


def interface():
    def arguments(function):
        parameters = inspect.signature(function).parameters.values()
        return [
            [each.name, each.kind.name, re.sub("<function.*", "<function>", repr(each.default))]
            for each in parameters
        ]

    def declared(each):
        return {
            "fields": [field.name for field in dataclasses.fields(each)],
            "params": {p.name: [repr(p.default), p.low, p.high, list(p.choices)] for p in each.params},
        }

    public = {name: getattr(dc, name) for name in dc.__all__}
    return {
        "names": list(public),
        "calls": {
            name: arguments(each)
            for name, each in public.items()
            if callable(each) and (inspect.isfunction(each) or dataclasses.is_dataclass(each))
        },
        "FILTERS": {name: declared(each) for name, each in dc.FILTERS.items()},
        "NOISES": {name: declared(each) for name, each in dc.NOISES.items()},
        "members": {name: members_of(each) for name, each in public.items() if inspect.isclass(each)},
        "values": {
            f"{type(each).__name__} {each.name}": offered_values(each)
            for each in [*dc.FILTERS.values(), *dc.NOISES.values()]
        },
        "flags": {name: flags_of(name) for name in ("dashboard", "noise", "apply", "sweep", "check", "list")},
        "link": {key: repr(each.default) for key, each in SETTINGS.items()},
        "pages": list(PAGES),
        "columns": list(dc.sweep({"grey": pictures()["grey"]}, "salt", [0.1], ["median"])),
        "SAMPLES": {name: int(dc.sample(name).sum()) for name in dc.SAMPLES},
    }


def pictures():
    colour = dc.sample("astronaut")[100:124, 190:218]
    return {"grey": dc.to_gray(colour), "colour": dc.convert(colour, np.uint16)}


def noise_results(name):
    return {f"noise {name} {kind}": dc.add_noise(each, name, 7) for kind, each in pictures().items()}


def filter_results(name, known=OTHER_SETTINGS):
    """`known` names the parameters that a release had."""
    grey, colour = (dc.add_noise(each, "mixed", density=0.05) for each in pictures().values())
    others = {
        p.name: OTHER_SETTINGS[p.name]
        for p in dc.FILTERS[name].params
        if p.name in OTHER_SETTINGS and p.name in known
    }
    return {
        f"filter {name} grey": dc.denoise(grey, name),
        f"filter {name} colour": dc.convert(dc.denoise(colour, name, **others), np.uint8),
    }


if __name__ == "__main__":
    lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in interface().items()]
    record = RECORDS / sys.argv[1]
    record.mkdir()
    (record / "interface.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
    results = [*map(noise_results, dc.NOISES), *map(filter_results, dc.FILTERS)]
    np.savez_compressed(record / "results.npz", **{key: each[key] for each in results for key in each})
