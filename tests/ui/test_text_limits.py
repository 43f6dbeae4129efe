"""Links, recipes and typed filters that are damaged, or very long or deep."""

import json
from contextlib import suppress
from pathlib import Path
from urllib.parse import parse_qsl

import pytest

import denoise_core as dc
from denoise_core.support import Method
from denoise_ui.experiment.recipes import dump_recipe, load_recipe
from denoise_ui.experiment.settings import from_query

from mutations import mutants, time_limit
from screens import words_on

LINK = (
    "filter=kernel&kernel.weights=1,2,1/2,4,2/1,2,1&then1=notch&then1.notch.peaks=0.1,0.2&median.size=3x5"
    "&beside=median:size=5 then nlm:h=10;chain:steps=median&compare.pictures=text;coins&question=Why?&seed=3"
    "&noise=salt_pepper&noise.salt_pepper.density=0.3&view.zoom=2&utm_source=mail"
)
PIECES = [
    each.encode() for each in (" ", " then ", "chain:steps=", "[", '{"a":', "9", ",", ";", "&a=", "x", "/")
]


def recipe(**settings):
    return json.dumps({"version": 1, "settings": settings}).encode()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("median" + " " * 60_000 + "x", "Unknown filter"),
        ("median" + " " * 900_000 + "x", "the limit is 200,000"),
        ("chain:steps=" * 400 + "median", "at most 32 deep"),
        ("median then " * 10_000 + "median", "up to 32 filters"),
        ("median:" + "s" * 150_000 + "=3", "Unknown"),
    ],
    ids=["spaces", "too long", "deep", "many steps", "a long name"],
)
def test_a_costly_filter_is_refused_when_typed_linked_or_in_a_recipe(text, words):
    with time_limit():
        for refused in (lambda: Method.parse(text), lambda: load_recipe(recipe(beside=[text]))):
            with pytest.raises(ValueError, match=words):
                refused()
        (notice,) = from_query({"compare.filters": text})[1]
    assert len(notice) < 1000


def test_spaces_and_nesting_within_the_limits_are_understood():
    assert Method.parse("median" + " " * 60_000 + "then\tnlm").text == "median then nlm"
    assert Method.parse("chain:steps=" * 32 + "median").text == "median"


def test_a_chain_that_holds_itself_is_refused(camera):
    steps = []
    steps.append(("chain", {"steps": steps}))
    with pytest.raises(ValueError, match="at most 32 deep"):
        dc.chain(camera, steps)


def test_a_deep_recipe_and_a_link_of_countless_names_are_answered():
    with time_limit():
        with pytest.raises(ValueError, match="at most 8 deep"):
            load_recipe(b'{"version": 1, "settings": {"seed": ' + b"[" * 900 + b"]" * 900 + b"}}")
        experiment, notices = from_query(
            {f"median.s{number}": "1" for number in range(50_000)} | {"seed": "7"}
        )
    assert (experiment["seed"], len(notices)) == (7, 10)


def test_a_damaged_link_keeps_what_is_sound():
    assert not from_query(dict(parse_qsl(LINK)))[1]
    for each in mutants(LINK.encode(), 300, pieces=PIECES):
        with time_limit():
            experiment, _ = from_query(dict(parse_qsl(each.decode(errors="replace"))))
            again, notices = from_query(experiment.to_query())
        assert not notices and again.changed.items() >= experiment.changed.items()


def test_a_damaged_recipe_is_opened_or_refused():
    samples = [path.read_bytes() for path in (Path(__file__).parents[1] / "recipes").glob("*.json")]
    opened = 0
    for valid in (dump_recipe(from_query(dict(parse_qsl(LINK)))[0], "Filters"), *samples):
        for each in mutants(valid, 200, pieces=PIECES):
            with time_limit(), suppress(ValueError):
                opened += bool(load_recipe(each))
    assert opened


def test_a_page_names_the_part_of_its_link_that_is_too_deep(visit):
    app = visit("Filters", {"picture": "text", "beside": "chain:steps=" * 400})
    assert "at most 32 deep" in words_on(app)
