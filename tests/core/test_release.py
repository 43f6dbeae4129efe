"""A program written against any release keeps working, and gets the same pictures."""

import json

import numpy as np
import pytest
import release

import denoise_core as dc

RELEASES = {
    folder.name: json.loads((folder / "interface.json").read_text())
    for folder in sorted(release.RECORDS.iterdir())
}
LATEST = RELEASES[max(RELEASES)]


def in_every_release(part):
    cases = [(version, name) for version, then in RELEASES.items() for name in then[part]]
    return pytest.mark.parametrize(("version", "name"), cases)


@pytest.fixture(scope="module")
def now():
    return release.interface()


def recorded(version, key):
    with np.load(release.RECORDS / version / "results.npz") as results:
        return results[key]


@pytest.mark.parametrize("version", RELEASES)
def test_every_name_and_sample_remains(version, now):
    imported = {}
    exec("from denoise_core import *", imported)
    assert set(RELEASES[version]["names"]) <= set(imported)
    assert RELEASES[version]["SAMPLES"].items() <= now["SAMPLES"].items()


def test_members_flags_links_pages_and_columns_remain(now):
    for part in ("members", "flags"):
        for name, old in LATEST[part].items():
            assert set(old) <= set(now[part][name]), name
    for name, old in LATEST["values"].items():
        for key, value in old.items():
            new = now["values"][name].get(key)
            is_extended = key == "defaults of plain" and new.startswith(value.rstrip(",)") + ",")
            assert new == value or is_extended, (name, key)
    assert LATEST["link"].items() <= now["link"].items()
    assert set(LATEST["pages"]) <= set(now["pages"])
    assert now["columns"][: len(LATEST["columns"])] == LATEST["columns"]


@in_every_release("calls")
def test_arguments_and_fields_remain_and_new_ones_are_optional(version, name, now):
    old, new = RELEASES[version]["calls"][name], now["calls"][name]
    positional = [each for each in old if each[1] == "POSITIONAL_OR_KEYWORD"]
    assert new[: len(positional)] == positional
    assert [each for each in old if each not in new] == []
    assert [each for each in new if each not in old and "empty" in each[2] and "VAR" not in each[1]] == []


@pytest.mark.parametrize("table", ["FILTERS", "NOISES"])
@pytest.mark.parametrize("version", RELEASES)
def test_declarations_keep_their_order_fields_and_defaults(version, table, now):
    then = RELEASES[version]
    assert [name for name in now[table] if name in then[table]] == list(then[table])
    for name, old in then[table].items():
        assert set(old["fields"]) <= set(now[table][name]["fields"])
        for key, (default, low, high, choices) in old["params"].items():
            new = now[table][name]["params"][key]
            assert new[0] == default and new[1] <= low and new[2] >= high and set(new[3]) >= set(choices)


@in_every_release("NOISES")
def test_a_seed_gives_the_same_noise(version, name):
    for key, result in release.noise_results(name).items():
        np.testing.assert_array_equal(result, recorded(version, key))


@in_every_release("FILTERS")
def test_a_filter_gives_the_same_picture(version, name):
    for key, result in release.filter_results(name, RELEASES[version]["FILTERS"][name]["params"]).items():
        # Sums in float32 round differently from one processor to the next.
        gaps = np.abs(result.astype(int) - recorded(version, key))
        assert gaps.max() <= (not dc.FILTERS[name].by_channel or name == "total_variation")
        assert gaps.mean() < 0.02
