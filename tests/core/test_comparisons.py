"""The engine behind sweeps: its scores, protocols, methods, long runs and means."""

import io
import json
import math
import multiprocessing
import pickle
import sys
import threading
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from types import ModuleType

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage, stats

import denoise_core as dc
from denoise_core.evaluation.cases import Case, Subject, draws_of
from denoise_core.evaluation.means import is_supported
from denoise_core.support import Summary

CAMERA = dc.sample("camera")
PICTURES = {f"{at}.png": CAMERA[at : at + 40, 200:248] for at in (100, 150, 300)}
BLANK = np.full((40, 48), 90, np.uint8)


def without_time(rows):
    return rows.drop(columns="seconds")


@pytest.mark.parametrize("types", [(np.uint8, np.uint8), (np.uint16, np.uint16), (np.float32, np.uint8)])
def test_errors_are_in_grey_levels_whatever_the_types(face, types):
    noisy = dc.noises.gaussian(face)
    clean, other = map(dc.convert, (face, noisy), types)
    signal, error = face.astype(float), noisy.astype(float) - face
    assert dc.mse(clean, other) == pytest.approx(np.mean(error**2))
    assert dc.mae(clean, other) == pytest.approx(np.mean(np.abs(error)))
    assert dc.snr(clean, other) == pytest.approx(10 * np.log10(np.mean(signal**2) / np.mean(error**2)))
    assert dc.snr(clean, other, variance=True) == pytest.approx(
        10 * np.log10(signal.var() / np.mean(error**2))
    )


def test_snr_without_an_error_or_a_signal():
    black = np.zeros_like(BLANK)
    assert (dc.snr(BLANK, BLANK), dc.snr(black, BLANK)) == (math.inf, -math.inf)
    assert math.isnan(dc.snr(black, black)) and dc.snr(BLANK, black, variance=True) == -math.inf


def test_the_paper_protocol_gives_unclipped_floats_a_draw_each_and_the_true_sigma():
    seen = []

    def spy(image, sigma=3):
        seen.append((image, sigma))
        return image

    white = np.full((64, 64), 255, np.uint8)
    rows = dc.sweep({"a": white, "b": white}, "gaussian", [12.5], [spy, "wiener"], protocol="paper")
    (first, sigma), (second, _) = seen
    assert sigma == 12.5 and first.dtype == np.float32 and first.max() > 1.1
    assert abs(np.corrcoef(first.ravel(), second.ravel())[0, 1]) < 0.1
    assert np.std(first) * 255 == pytest.approx(12.5, rel=0.05)
    row = rows.iloc[-1]
    clean = dc.convert(white, np.float32)
    np.testing.assert_array_equal(second, dc.noises.gaussian(clean, 12.5, seed=row.noise_seed, clip=False))
    assert row.psnr == dc.psnr(clean, dc.filters.wiener(second, sigma=12.5))
    assert set(rows.protocol) == {"paper"} and set(rows.sigma_from) == {"", "given"}


def test_a_pictures_draw_does_not_depend_on_the_others():
    every = dc.sweep({"set": PICTURES}, "gaussian", [25], [], protocol="paper")
    alone = dc.sweep({"300.png": PICTURES["300.png"]}, "gaussian", [25], [], protocol="paper")
    assert every.psnr.iloc[-1] == alone.psnr.item()


def test_who_is_told_sigma():
    def blur(image, sigma=1.0):
        return ndimage.gaussian_filter(image, sigma)

    def used(choice, noise="gaussian", level=20, **how):
        row = dc.sweep(PICTURES, noise, [level], [choice], **how).iloc[1]
        return json.loads(row.params_used), row.sigma_from

    assert used(blur) == ({"sigma": 1}, "fixed")
    assert used((blur, {"sigma": 2}), protocol="paper") == ({"sigma": 2}, "fixed")
    assert used(partial(blur, sigma=2), protocol="paper") == ({"sigma": 2}, "fixed")
    assert used(blur, "salt", 0.2, protocol="paper") == ({"sigma": 1}, "fixed")
    assert used("wiener")[1] == "estimated" and used("gaussian", protocol="paper")[1] == ""
    first, second = used(("chain", {"steps": ["wiener", "wiener"]}), protocol="paper")[0]["steps"]
    assert first[1]["sigma"] == 20 and second[1]["sigma"] < 15
    caption = dc.summarize(dc.sweep(PICTURES, "gaussian", [20], [blur, "wiener"])).attrs["caption"]
    assert "one fixed sigma at every level: Blur." in caption and "Default protocol" in caption


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"noise_params": {"sigma": 10}}, "sigma=10 conflicts with the levels"),
        ({"protocol": "papers"}, "Did you mean 'paper'"),
        ({"protocol": "paper", "noise_params": {"clip": True}}, "never clips"),
        ({"filters": [lambda image, sigma: image]}, "needs a sigma"),
        ({"executor": 4}, "must be a concurrent.futures.Executor"),
        ({"images": {"set": PICTURES, "one": BLANK}}, "dataset 'one' must be a mapping"),
    ],
)
def test_settings_that_make_no_sense_are_refused(settings, message):
    with pytest.raises(ValueError, match=message):
        dc.sweep(**{"images": PICTURES, "noise": "gaussian", "levels": [15, 25], "filters": []} | settings)


def test_unclipped_noise_can_still_be_asked_for_among_the_noises_parameters():
    clean = dc.convert(PICTURES["150.png"], float)
    row = dc.sweep({"a": clean}, "gaussian", [50], [], noise_params={"clip": False}).iloc[0]
    assert (
        row.psnr == dc.psnr(clean, dc.noises.gaussian(clean, 50, clip=False)) and row.protocol == "unclipped"
    )


def test_plain_functions_are_methods_and_are_not_registered():
    def median(image, size=5):
        return ndimage.median_filter(image, size)

    before = dict(dc.FILTERS)
    chain = ("chain", {"steps": ["minimum", (median, {"size": 3})]})
    choices = [dc.filters.median, median, partial(median, size=7), lambda image: image // 2, chain]
    rows = dc.sweep(PICTURES, "salt", [0.2], choices)[1:6]
    noisy = dc.noises.salt(clean := PICTURES["100.png"], 0.2)
    results = [*(median(noisy, size) for size in (3, 5, 7)), noisy // 2, median(dc.filters.minimum(noisy), 3)]
    assert rows.psnr.tolist() == [dc.psnr(clean, each) for each in results]
    assert rows.label.tolist() == [
        "Median",
        "Median (2)",
        "Median (size=7)",
        "Lambda",
        "Minimum → Median (size=3)",
    ]
    assert before == dc.FILTERS


def test_pairs_have_a_sweeps_columns_and_scores():
    pairs = {name: (dc.noises.gaussian(clean, 20), clean) for name, clean in PICTURES.items()}
    real, swept = dc.score_pairs({"Lab": pairs}, ["median"]), dc.sweep(PICTURES, "gaussian", [20], ["median"])
    assert list(real) == list(swept) and real.level.isna().all()
    pd.testing.assert_frame_equal(*(each[["image", "psnr", "mae", "snr"]] for each in (real, swept)))
    assert dc.summarize(real, "mse").loc["Median", "Lab"] == pytest.approx(real.mse[1::2].mean())
    with pytest.raises(ValueError, match="'odd' differ in shape"):
        dc.score_pairs({"odd": (BLANK, BLANK.T)}, [])


def test_the_summary_has_methods_down_and_datasets_and_levels_across(tmp_path):
    datasets = {"Tall": PICTURES, "Flipped": {name: each[::-1] for name, each in PICTURES.items()}}
    rows = dc.sweep(datasets, "gaussian", [25, 15], ["wiener", "median"], [0, 1])
    expected = rows.pivot_table("ssim", "label", ["dataset", "level"])
    rows.to_csv(tmp_path / "rows.csv", index=False)
    for table in (dc.summarize(rows, "ssim"), dc.summarize(pd.read_csv(tmp_path / "rows.csv"), "ssim")):
        assert list(table.index) == ["Unfiltered", "Wiener (local)", "Median"]
        assert list(table) == [("Tall", 25), ("Tall", 15), ("Flipped", 25), ("Flipped", 15)]
        pd.testing.assert_frame_equal(table, expected, check_like=True, check_names=False)
    assert dc.summarize(rows[rows.dataset == "Tall"].iloc[:, :15]).shape == (3, 2)  # as they were released


def test_rows_that_do_not_belong_in_one_table_are_refused():
    sweep = partial(dc.sweep, PICTURES, "gaussian", [25], ["median"])
    with pytest.raises(ValueError, match="different protocols"):
        dc.summarize(pd.concat([sweep(), sweep(protocol="paper")]))
    with pytest.raises(ValueError, match="different settings"):
        dc.summarize(pd.concat([sweep(), sweep(noise_params={"mean": 9}).assign(level=15)]))
    with pytest.raises(ValueError, match="different scores for one method"):
        dc.summarize(pd.concat([sweep(), sweep().assign(psnr=9)]))


def test_the_caption_says_what_sigma_means_and_what_was_not_tuned():
    filters = ["wiener", ("chain", {"steps": ["median", "wiener"]})]
    sweep = partial(dc.sweep, {"one.png": PICTURES["150.png"]}, levels=[20], filters=filters)
    caption = dc.summarize(sweep("speckle", protocol="paper")).attrs["caption"]
    assert "σ is the standard deviation at white." in caption and "over one.png" in caption
    tuned = sweep("gaussian", tune="psnr")
    assert "clean picture: Wiener (local). Chains are not tuned." in dc.summarize(tuned).attrs["caption"]
    assert tuned.params.iloc[-1] == tuned.params_used.iloc[-1]


def test_a_note_names_the_columns_that_it_is_about():
    rows = dc.sweep({"Pictures": PICTURES, "More": {"x": BLANK}}, "gaussian", [15, 25], ["median"])
    rows.loc[(rows.label == "Median") & ((rows.image == "x") | (rows.index == 1)), "psnr"] = math.nan
    assert [each.partition(":")[0] for each in Summary(rows).warnings] == ["For Pictures, σ = 15", "For More"]


def test_joined_sweeps_do_not_claim_each_others_seeds_or_methods():
    sweep = partial(dc.sweep, PICTURES, "gaussian")
    summary = Summary(pd.concat([sweep([15], ["median"]), sweep([25], [], [1, 2])]))
    assert "seeds that differ" in summary.title and summary.warnings == ["For σ = 25: Median has no rows."]


def test_no_t_test_is_cited_for_one_picture():
    rows = pd.concat([rows_with(a=[30], b=[20]), rows_with(a=[30, 31], b=[20, 21]).assign(dataset="Two")])
    assert Summary(rows).legend[1:] == ["† One picture cannot show that a lead holds on others."]


def test_a_dataset_may_have_the_name_of_a_column():
    pairs = {name: (dc.noises.salt(clean), clean) for name, clean in PICTURES.items()}
    rows = dc.score_pairs({"score": pairs, "method": pairs}, ["median"])
    table = Summary(rows).exact
    assert table.method.tolist() == ["Unfiltered", "Median"] and set(table.score) == {"psnr"}
    assert table["score (2)"].tolist() == table["method (2)"].tolist() == dc.summarize(rows).score.tolist()


def test_a_blank_picture_makes_no_mean_infinite():
    filters = [("median", {"size": 9}), "adaptive_median"]
    rows = dc.sweep(PICTURES | {"blank.png": BLANK}, "salt_pepper", [0.1], filters)
    assert np.isinf(rows.psnr).sum() == 2
    with pytest.warns(UserWarning, match="Every mean PSNR leaves out blank.png"):
        table = dc.summarize(rows)
    pd.testing.assert_frame_equal(table, dc.summarize(dc.sweep(PICTURES, "salt_pepper", [0.1], filters)))
    assert list(Summary(rows).columns[0].leaders) == ["Adaptive median"]
    assert "over 3 pictures" in Summary(rows).title and "over 4 pictures" in Summary(rows, "mse").title
    assert dc.summarize(rows, "mse").iloc[1].item() == pytest.approx(rows.mse[1::3].mean())


def rows_with(**scores):
    place = {"noise": "gaussian", "level": 25, "seed": 0}
    return pd.DataFrame(
        place | {"label": label, "image": f"p{at}", "psnr": psnr}
        for label, own in scores.items()
        for at, psnr in enumerate(own)
    )


@pytest.mark.parametrize(
    ("scores", "texts", "leaders", "warning"),
    [
        ({"a": [30, 31, 32], "b": [29, 29.9, 31.1]}, ["31.00", "30.00"], {"a": True}, ""),
        ({"a": [30, 35, 31], "b": [31, 30, 32]}, ["32.00†", "31.00"], {"a": False}, ""),
        ({"a": [30, 31], "b": [31, 30]}, ["30.50†", "30.50†"], {"a": False, "b": False}, ""),
        ({"a": [30], "b": [20]}, ["30.00†", "20.00"], {"a": False}, ""),
        ({"a": [math.inf] * 2, "b": [20, 30]}, ["∞", "25.00"], {"a": True}, ""),
        (
            {"a": [math.inf, 9], "b": [9, math.inf], "c": [8, 8]},
            ["–", "–", "8.00"],
            {},
            "no mean PSNR for a, b",
        ),
        (
            {"a": [50, math.nan], "b": [20, 30], "c": [9, 19]},
            ["–", "25.00", "14.00"],
            {"b": True},
            "no result for p1",
        ),
    ],
)
def test_the_best_and_the_doubt_about_its_lead(scores, texts, leaders, warning):
    summary = Summary(rows_with(**scores))
    (column,) = summary.columns
    assert [summary.text(label, column) for label in scores] == texts and column.leaders == leaders
    assert warning in " ".join(summary.warnings) and bool(warning) == bool(summary.warnings)


def test_a_lead_must_hold_against_every_method_and_a_smaller_error_is_better():
    rows = rows_with(a=[30, 30, 30], close=[29.9, 29.91, 29.9], uneven=[20, 33, 33])
    assert Summary(rows).columns[0].leaders == {"a": False}
    assert list(Summary(rows.assign(mse=rows.psnr), "mse").columns[0].leaders) == ["uneven"]


@given(st.integers(0, 10**6), st.integers(2, 30), st.floats(0, 1.5))
def test_the_paired_test_is_scipys(seed, count, shift):
    leads = np.random.default_rng(seed).normal(shift, 1, count)
    assert is_supported(leads) == (leads.mean() > 0 and stats.ttest_rel(leads, 0 * leads).pvalue < 0.05)


@pytest.fixture
def plugin(tmp_path, monkeypatch):
    monkeypatch.setitem(dc.FILTERS, "scaled", None)  # so that it is removed afterwards
    source = "import denoise_core as dc\nSHARE = {}\n@dc.register\ndef scaled(x, sigma=1): return x * SHARE"

    def load(share):
        (file := tmp_path / f"own{share * 100:.0f}.py").write_text(source.format(share))
        assert dc.load_plugin(file) == []

    load(0.9)
    return load


def local_dask():
    from distributed import Client

    client = Client(n_workers=2, threads_per_worker=1, dashboard_address="127.0.0.1:0", host="127.0.0.1")
    return client, client.get_executor()


@pytest.mark.parametrize(
    "start",
    [
        lambda: [ThreadPoolExecutor(3)] * 2,
        pytest.param(
            lambda: [ProcessPoolExecutor(2, multiprocessing.get_context("spawn"))] * 2, marks=pytest.mark.slow
        ),
        pytest.param(local_dask, marks=pytest.mark.slow),
    ],
    ids=["threads", "processes", "dask"],
)
def test_any_executor_gives_the_same_rows(start, plugin, monkeypatch):
    # A new process runs the main module again, and AppTest leaves the dashboard there.
    monkeypatch.setitem(sys.modules, "__main__", ModuleType("__main__"))
    filters = ["wiener", "scaled", lambda image, sigma: image / 2, ("chain", {"steps": "median then scaled"})]
    sweep = partial(dc.sweep, PICTURES, "gaussian", [15, 50], filters, protocol="paper")
    (owner, executor), shares = start(), []
    with owner:
        rows = sweep(executor=executor, in_flight=4, progress=shares.append)
    pd.testing.assert_frame_equal(without_time(rows), without_time(sweep()))
    assert shares == [done / 30 for done in range(1, 31)]


@pytest.mark.parametrize("threads", [0, 2])
def test_a_run_goes_on_where_it_stopped(tmp_path, threads):
    calls = []

    def counted(image):
        calls.append(1)
        return image

    def stop(share):
        if share > 0.5:
            raise KeyboardInterrupt

    sweep, file = partial(dc.sweep, PICTURES, "salt", [0.1, 0.2], [counted]), tmp_path / "progress"
    with pytest.raises(KeyboardInterrupt), ThreadPoolExecutor(2) as pool:
        sweep(resume=file, progress=stop, executor=pool if threads else None, in_flight=2)
    kept = file.read_text().count('"counted"')
    file.write_text(file.read_text() + '\n{"cell": "cut sho')
    calls.clear()
    rows = sweep(resume=file)
    assert kept >= 3 and len(calls) == 6 - kept
    pd.testing.assert_frame_equal(without_time(rows), without_time(sweep()))


def test_kept_rows_are_not_used_for_other_pixels_or_other_code(tmp_path, plugin):
    def agrees(pictures):
        sweep = partial(dc.sweep, pictures, "salt", [0.1], ["scaled"])
        return without_time(sweep(resume=tmp_path / "progress")).equals(without_time(sweep()))

    assert agrees({"a": BLANK}) and agrees({"a": BLANK + 1})
    plugin(0.5)
    assert agrees({"a": BLANK})
    with pytest.raises(ValueError, match="does not hold the progress"):
        dc.sweep(PICTURES, "salt", [0.1], [], resume=tmp_path / "own50.py")


def scaling_closure(share):
    return lambda image: image * share


def script(source):
    def make(share):
        exec(source.format(share), names := {"__name__": "__main__"})
        return names["scale"]

    return make


class Model:
    def __init__(self, share):
        self.layers = [{"weights": np.full(2000, 1.0), "owner": self}]
        self.layers[0]["weights"][1000] = share  # where a printed array has its dots

    def __call__(self, image):
        return image * self.layers[0]["weights"][1000]


@pytest.mark.parametrize(
    "make",
    [
        scaling_closure,
        script("SHARE = {}\ndef helper(): return SHARE\ndef scale(image): return image * helper()"),
        script("class Config: share = {}\ndef scale(image): return image * Config.share"),
        script("class A: share = property(lambda self: {})\ndef scale(image): return image * A().share"),
        script("class A: share = staticmethod(lambda: {})\ndef scale(image): return image * A.share()"),
        script("def scale(image): return image * scale.share\nscale.share = {}"),
        script("import numba\nshare = numba.njit(lambda: {})\nshare()\ndef scale(x): return x * share()"),
        Model,
        lambda share: Model(share).__call__,
        lambda share: partial(lambda model, image: model(image), Model(share)),
    ],
)
def test_kept_rows_are_used_only_for_a_function_with_the_same_variables(tmp_path, make):
    def mse(share):
        return dc.sweep({"a": BLANK}, "salt", [0], [make(share)], resume=tmp_path / "kept").mse.iloc[-1]

    assert [mse(0.5), mse(0.9), mse(0.5)] == [45**2, 9**2, 45**2]
    assert (tmp_path / "kept").read_text().count('"cell"') == 3


@pytest.mark.parametrize(
    "source",
    [
        "import own_net.sizes\ndef scale(image): return image * own_net.sizes.SHARE",
        "def scale(image):\n from own_net.sizes import SHARE\n return image * SHARE",
    ],
)
def test_kept_rows_are_not_used_after_a_change_in_the_users_package(tmp_path, monkeypatch, source):
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "own_net").mkdir()
    for share, mse in ((0.5, 45**2), ("9 / 10", 9**2)):
        (tmp_path / "own_net" / "sizes.py").write_text(f"SHARE = {share}")
        rows = dc.sweep({"a": BLANK}, "salt", [0], [script(source)(share)], resume=tmp_path / "kept")
        del sys.modules["own_net"], sys.modules["own_net.sizes"]
        assert rows.mse.iloc[-1] == mse


def test_a_method_may_use_a_proxy_that_has_every_attribute(tmp_path):
    class Remote:
        def __getattr__(self, name):
            pytest.fail(f"Asking for {name} would give another proxy, without end.")

    remote = Remote()
    rows = dc.sweep({"a": BLANK}, "salt", [0], [lambda image: remote and image], resume=tmp_path / "kept")
    assert rows.mse.tolist() == [0, 0]


def test_a_row_that_was_running_at_ctrl_c_is_kept(tmp_path):
    has_started, may_end = threading.Event(), threading.Event()

    def slow(image):
        has_started.set()
        may_end.wait(30)
        return image

    def stop(share):
        has_started.wait(30)
        raise KeyboardInterrupt

    with ThreadPoolExecutor(2) as pool:
        with pytest.raises(KeyboardInterrupt):
            dc.sweep(
                {"a": BLANK}, "salt", [0.1], [slow], executor=pool, progress=stop, resume=tmp_path / "kept"
            )
        may_end.set()
    assert '"slow"' in (tmp_path / "kept").read_text()


@pytest.mark.parametrize("threads", [0, 2])
def test_memory_does_not_grow_with_the_number_of_pictures(threads):
    def peak(count):
        tracemalloc.start()
        with ThreadPoolExecutor(2) as pool:
            readers = {str(at): CAMERA.copy for at in range(count)}
            dc.sweep(readers, "salt", [0.1], [], executor=pool if threads else None, in_flight=2)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    peak(1)
    assert peak(70) - peak(10) < 30 * CAMERA.nbytes


def test_a_case_can_be_used_while_a_pool_pickles_it():
    case = Case(Subject("a", dc.sample("text")), draws_of("gaussian", [15], [0], protocol="paper")[0])

    class Interrupted(pickle.Pickler):
        def persistent_id(self, value):
            if value is case.subject.clean:  # another thread may run at this point
                assert case.key and case.columns

    Interrupted(file := io.BytesIO()).dump(case)
    np.testing.assert_array_equal(pickle.loads(file.getvalue()).noisy, case.noisy)
