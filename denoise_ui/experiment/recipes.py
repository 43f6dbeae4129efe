"""The recipe file: an experiment as JSON."""

import json
from typing import Any

from denoise_core.support import unknown

from .settings import SETTINGS, Experiment, filter_key, noise_key

VERSION = 1
LARGEST_MB, _DEEPEST = 1, 8
PAGES = ("Start", "Noise", "Filters", "Compare", "NLM", "Clean", "Report")
_FIELDS = ("version", "page", "settings")


def dump_recipe(experiment: Experiment, page: str) -> bytes:
    """The settings in use are written out even at their defaults, so a reader sees them all."""
    in_use = ("picture", "colour", "noise", "seed", "filter")
    of_steps = (filter_key(each.name, "", step) for step, each in experiment.steps.items())
    prefixes = (noise_key(experiment["noise"], ""), *of_steps)
    changed = experiment.changed
    settings = {
        key: experiment[key]
        for key in SETTINGS
        if key in in_use or key.startswith(prefixes) or key in changed
    }
    return (json.dumps({"version": VERSION, "page": page, "settings": settings}, indent=2) + "\n").encode()


def load_recipe(data: bytes) -> tuple[Experiment, str]:
    """The experiment and its page. Raises ValueError naming the field at fault."""
    recipe = _parse(data)
    _check_depth(recipe)
    if not isinstance(recipe, dict):
        raise ValueError('A recipe is a JSON object with "version" and "settings".')
    version = recipe.get("version")
    if type(version) is not int or version < 1:
        raise ValueError(f'"version" must be a whole number such as {VERSION}, not {repr(version)[:40]}.')
    if version > VERSION:
        raise ValueError(
            f"This recipe has version {version}; this Denoise Lab reads up to version {VERSION}. Update it."
        )
    for field in recipe:
        if field not in _FIELDS:
            raise unknown("field", field, _FIELDS)
    page = recipe.get("page", "Filters")
    if page not in PAGES:
        raise unknown("page", page, PAGES)
    if not isinstance(recipe.get("settings"), dict):
        raise ValueError('"settings" must be an object of names and values.')
    experiment = Experiment(recipe["settings"])
    for reason in experiment.conflicts().values():
        raise ValueError(reason)
    return experiment, page


def _check_depth(recipe: Any) -> None:
    level = [recipe]
    for _ in range(_DEEPEST):
        lists = (
            each.values() if isinstance(each, dict) else each
            for each in level
            if isinstance(each, dict | list)
        )
        level = [inner for each in lists for inner in each]
    if level:
        raise ValueError(f"A recipe's lists and objects lie at most {_DEEPEST} deep.")


def _parse(data: bytes) -> Any:
    if len(data) > LARGEST_MB * 2**20:
        raise ValueError(f"A recipe has at most {LARGEST_MB} MB.")
    if not data.strip():
        raise ValueError("The file is empty.")
    try:
        return json.loads(data)  # given bytes, json tells UTF-8, -16 and -32 apart, BOM or not
    except json.JSONDecodeError as error:
        raise ValueError(
            f"The file is not JSON: {error.msg} at line {error.lineno}, column {error.colno}."
        ) from None
    except (ValueError, RecursionError):
        raise ValueError("The file is not JSON text in UTF-8 or UTF-16.") from None
