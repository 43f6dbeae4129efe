"""Chains, the identified noise, the counts and a teacher's own answer, on the pages."""

import numpy as np
import pytest

import denoise_core as dc
from denoise_ui.experiment.recipes import dump_recipe, load_recipe
from denoise_ui.experiment.settings import from_query
from denoise_ui.rendering.panes import Working
from denoise_ui.rendering.steps import working_html

from screens import (
    add_to_report,
    open_tab,
    pictures_on,
    press,
    session_of,
    viewer_on,
    words_on,
)

NOISY = dc.noises.salt_pepper(dc.sample("text"), 0.4)
SPECKS = {"picture": "text", "noise": "salt_pepper", "noise.salt_pepper.density": "0.4", "filter": "median"}
CHAIN = SPECKS | {"then1": "median", "then1.median.size": "5", "then2": "wiener"}
STEPS = ["median", ("median", {"size": 5}), "wiener"]


def run_code(app):
    program = {}
    exec(open_tab(app, "Save and share").code[-1].value, program)
    return program


def test_then_adds_up_to_three_steps_and_remove_takes_one_out(visit):
    app = visit("Filters", SPECKS)
    for _ in range(3):
        press(app, "Then…")
    assert "Then…" not in [each.label for each in app.button]
    np.testing.assert_array_equal(pictures_on(app)["result"], dc.chain(NOISY, ["median"] * 4))
    press(app := visit("Filters", CHAIN), "Remove")
    assert [each.name for each in session_of(app).experiment.steps.values()] == ["median", "wiener"]


def test_each_step_has_its_picture_score_arithmetic_and_code(visit):
    app = visit("Filters", CHAIN | {"row": "50", "col": "60", "step": "2"})
    results = [dc.chain(NOISY, STEPS[:count]) for count in (1, 2, 3)]
    panes = {each["name"]: each for each in viewer_on(app)["panes"]}
    for name, result in zip(("step-1", "step-2", "result"), results, strict=True):
        np.testing.assert_array_equal(pictures_on(app)[name], result)
        assert f"{dc.psnr(dc.sample('text'), result):.2f} dB" in panes[name]["caption"]
    second = dc.explain(results[0], "median", 50, 60, size=5)
    assert (
        working_html(Working("", [("", second.steps)], (0, 255))).partition("</p>")[2]
        in viewer_on(app)["why"]["html"]
    )
    for tab in ("Formula and code", "Counts", "Along the row", "Check my work"):
        open_tab(app, tab)
    np.testing.assert_array_equal(run_code(app)["result"], results[2])


def test_a_chain_survives_a_link_and_a_recipe():
    experiment, notices = from_query(CHAIN)
    assert not notices and experiment.to_query() == CHAIN
    assert load_recipe(dump_recipe(experiment, "Filters"))[0].method == experiment.method
    assert "must not exceed" in from_query({"then1.adaptive_median.min_window": "9"})[1][0]


def test_a_chain_is_one_entry_on_compare_and_the_counts_are_explained(visit):
    text = "median then median:size=5 then wiener"
    app = visit("Compare", SPECKS | {"compare.filters": text, "compare.steps": "1", "compare.seeds": "1"})
    best, result = app.table[0].value.iloc[0], dc.chain(NOISY, STEPS)
    assert best["Filter"].count("→") == 2 and best["Parameters used"].count("→") == 2
    far = (dc.sample("text") != NOISY) & (np.abs(result - dc.sample("text").astype(int)) > 32)
    assert best["Still far off"].replace("\\", "") == f"{far.sum():,}"
    tooltips = " ".join(each.help for each in app.caption)
    assert all(each in tooltips for each in ("Black and White count", "turns the specks grey", "over 32"))
    assert len(app.get("vega_lite_chart")) == 3
    open_tab(app, "Pictures"), open_tab(app, "Formulas")


@pytest.mark.parametrize("top", [5, 5000])
def test_the_noise_of_an_uploads_area_is_named(visit, top):
    noisy = dc.noises.exponential(np.full((90, 120), 70, np.uint8))
    area = {"area.top": str(top), "area.left": "20", "area.height": "40", "area.width": "70"}
    app = visit("Noise", area | {"identify": "true", "already_noisy": "true"}, upload=noisy)
    region = noisy[min(top, 50) :][:40, 20:90]
    assert viewer_on(app)["area"]["box"] == [min(top, 50), 20, 40, 70]
    assert "Best fit: Exponential" in words_on(app)
    assert f"Mean {region.mean():.5g}, variance {region.var():.5g}." in words_on(app)


def test_a_teachers_answer_is_hidden_at_first_and_keeps_its_joiners(visit):
    texts = {"question": "می\u200cخواهم 👩\u200d🏫 <b>?", "answer": "Because <i>&"}
    assert from_query({"answer": "a\u202eb\n\0c"})[0]["answer"] == "a b c"
    app = visit("Filters", texts | SPECKS)
    assert texts["question"] in words_on(app) and texts["answer"] not in words_on(app)
    assert texts["answer"] in words_on(app.toggle(key="shows-answer-0").set_value(True).run())


def test_a_deep_pictures_area_is_given_in_its_own_values_and_added_once(visit):
    noisy = np.random.default_rng(0).normal(30000, 300, (64, 64)).round().astype(np.uint16)
    app = visit("Noise", {"identify": "true", "already_noisy": "true"}, upload=noisy)
    assert f"Mean {noisy.mean():.0f}, variance {noisy.var():.0f}." in words_on(app)
    first, second = add_to_report(app), add_to_report(app)
    assert first == second
