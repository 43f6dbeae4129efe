"""Links, recipes, code, charts and files: what leaves the dashboard and comes back."""

import json
from pathlib import Path

import numpy as np
import pytest

import denoise_core as dc
from denoise_ui.experiment.recipes import dump_recipe, load_recipe
from denoise_ui.experiment.settings import SETTINGS, Levels, OneLine, Several, Values, from_query

from screens import pictures_on

RECIPE = (Path(__file__).parents[1] / "recipes" / "version-1.json").read_text()


def run(code):
    exec(code, names := {})
    return names


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_a_version_1_recipe_opens_whole(encoding):
    experiment, page = load_recipe(RECIPE.replace("\n", "\r\n").encode(encoding))
    assert page == "Filters"
    for key, value in json.loads(RECIPE)["settings"].items():
        assert json.loads(json.dumps(experiment[key])) == value


def another_value(setting):
    if isinstance(setting, OneLine):
        return "a & b?"
    if isinstance(setting, Values):
        return ["3x5", "-0.5"]
    if isinstance(setting, Levels):
        return [setting.low + 1 / 3, setting.high]
    if isinstance(setting, Several):
        return setting.choices[-2:] or ["median:size=5", "nlm"]
    if setting.kind == "choice":
        return setting.choices[-1]
    others = {
        "flag": not setting.default,
        "points": [(0.1, 0.2)],
        "table": [[1, 2, 1]],
        "any": "median:size=5 then nlm",
        "float": setting.low + min(setting.high - setting.low, 1) / 3,
    }
    return others.get(setting.kind, setting.high)


def test_every_setting_survives_a_link_and_a_recipe():
    experiment, _ = load_recipe(RECIPE.encode())
    for key, setting in SETTINGS.items():
        if key not in experiment.changed and not key.endswith("alpha_trimmed_mean.d"):
            experiment[key] = another_value(setting)
    from_link, notices = from_query(experiment.to_query())
    assert notices == [] and from_link.changed == experiment.changed and len(experiment.changed) > 80
    assert load_recipe(dump_recipe(experiment, "NLM"))[0].changed == experiment.changed


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ('{"version": 1,', "not JSON.*line 1"),
        ("[1]", "JSON object"),
        ('{"settings": {}}', '"version" must be'),
        ('{"version": 2, "new": 1}', "version 2.*up to version 1"),
        ('{"version": 1, "setings": {}}', "'setings'. Did you mean 'settings'"),
        ('{"version": 1, "page": "Home", "settings": {}}', "page 'Home'"),
        ('{"version": 1, "settings": {"median.size": 4}}', "median.size must be"),
        ('{"version": 1, "settings": {"seed": "7"}}', "seed must be"),
        ('{"version": 1, "settings": {"nlm.hh": 3}}', "'nlm.hh'. Did you mean 'nlm.h'"),
        ('{"version": 1, "settings": {"compare.filters": ["blur"]}}', "filter 'blur'"),
        (
            '{"version": 1, "settings": {"alpha_trimmed_mean.d": 20}}',
            "Alpha-trimmed mean: Values dropped d must",
        ),
    ],
)
def test_a_wrong_recipe_names_the_fault(text, message):
    with pytest.raises(ValueError, match=message):
        load_recipe(text.encode())


@pytest.mark.parametrize(
    ("page", "query"),
    [
        ("Noise", {"noise": "localvar", "noise.localvar.by": "position", "picture": "chelsea"}),
        ("Filters", load_recipe(RECIPE.encode())[0].to_query()),
        ("Filters", {"filter": "kernel", "kernel.weights": "1,2,4", "picture": "rocket"}),
        ("Filters", {"auto": "true", "noise": "poisson", "picture": "text"}),
        ("NLM", {"nlm.patch": "5", "picture": "coins"}),
    ],
)
def test_the_code_reproduces_the_pixels(visit, page, query):
    app = visit(page, query, tab="Save and share")
    names, shown = run(app.code[0].value), pictures_on(app)
    for name in ("clean", "noisy", "result")[: 2 if page == "Noise" else 3]:
        np.testing.assert_array_equal(names[name], shown[name])


def test_the_code_for_an_upload_keeps_its_name_as_text(visit, camera, tmp_path, monkeypatch):
    name, large = "it's');print('.png", np.tile(camera, (2, 2))
    monkeypatch.chdir(tmp_path)
    dc.write_image(name, large)
    app = visit("Filters", {"top": "31"}, large, name=name, tab="Save and share")
    np.testing.assert_array_equal(run(app.code[0].value)["result"], pictures_on(app)["result"])
