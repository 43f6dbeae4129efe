"""One visitor never harms another: the cache and background jobs."""

import gc
import queue
import threading
import time
import weakref
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest

import denoise_core as dc
from denoise_core import support
from denoise_files import memory as ledger
from denoise_ui.experiment import noise_draws
from denoise_ui.server import cache, jobs, memory, visitors
from denoise_ui.server.memory import Need
from denoise_ui.server.scheduling import FairSemaphore

from screens import open_tab, pictures_on, words_on

PATIENCE = 60  # seconds after which a test that would hang fails


@pytest.fixture(autouse=True)
def empty_cache(monkeypatch):
    monkeypatch.setattr(cache, "PICTURES", cache.LRUCache(memory.MB, most=40 * memory.MB))
    monkeypatch.setattr(cache, "NUMBERS", cache.LRUCache(memory.MB))


def test_eight_equal_requests_are_computed_once_and_all_see_the_progress():
    calls, heard, all_heard = [], set(), threading.Event()

    @cache.cached
    def slow(number, progress):
        calls.append(number)
        progress(0.5)
        assert all_heard.wait(PATIENCE)
        return np.full(4, number)

    def ask(visitor):
        def hear(share):
            heard.add((visitor, share))
            if heard >= {(each, 0.5) for each in range(8)}:
                all_heard.set()

        return slow(7, progress=hear)

    with ThreadPoolExecutor(8) as pool:
        results = list(pool.map(ask, range(8)))
    assert calls == [7] and all(each is results[0] for each in results)


def test_one_visitors_cancel_does_not_fail_another_who_waits_for_the_same():
    started, is_waiting = threading.Event(), threading.Event()

    def cancelled():
        started.set()
        is_waiting.wait(PATIENCE)
        raise InterruptedError

    with ThreadPoolExecutor(1) as pool:
        first = pool.submit(cache.get_or_compute, "key", cancelled)
        started.wait(PATIENCE)
        assert cache.get_or_compute("key", lambda: "mine", lambda _: is_waiting.set()) == "mine"
    assert isinstance(first.exception(), InterruptedError)


def test_forgetting_drops_what_no_other_visitor_uses(monkeypatch):
    for visitor, keys in (("ann", ["hers", "shared"]), ("bo", ["his", "shared"]), (None, ["a download"])):
        monkeypatch.setattr(visitors, "current", lambda visitor=visitor: visitor)
        for key in keys:
            cache.get_or_compute(key, lambda: np.zeros(30_000, np.uint8))
    cache.forget("ann")
    assert list(cache.PICTURES.entries) == ["his", "shared"]
    assert cache.PICTURES.used == sum(each.size for each in cache.PICTURES.entries.values())


@pytest.mark.parametrize("available, kept", [(1000 * memory.MB, 30), (0, 1)])
def test_the_cache_grows_for_large_pictures_only_into_memory_at_hand(monkeypatch, available, kept):
    monkeypatch.setattr(memory, "available", lambda: available)
    for index in range(30):
        cache.get_or_compute(f"large {index}", lambda: bytes(800_000))
    assert len(cache.PICTURES.entries) == kept
    for index in range(2500):
        cache.get_or_compute(f"small {index}", lambda: bytes(20_000))
    assert cache.PICTURES.used <= memory.MB


class Stepped:
    """Work in four tiles, each of which waits to be let through."""

    def __init__(self):
        self.gate, self.done = threading.Semaphore(0), queue.Queue()

    def __call__(self, progress):
        for tile in range(1, 5):
            assert self.gate.acquire(timeout=PATIENCE)
            self.done.put(tile)
            progress(tile / 4)
        return np.arange(3)

    def step(self):
        self.gate.release()
        return self.done.get(timeout=PATIENCE)


def finished(job):
    job.wait(PATIENCE)
    return job.state


def test_a_job_pauses_for_a_newer_one_and_goes_on_where_it_was():
    job_queue, work = jobs.JobQueue(), Stepped()
    first = job_queue.start("first", work, Need())
    assert work.step() == 1
    second = job_queue.start("second", lambda _: "short", Need())
    work.gate.release(3)
    assert finished(second) == "done" and first.state == "running" and first.share <= 0.5
    assert job_queue.find("first") is first and finished(first) == "done"
    assert [work.done.get_nowait() for _ in range(3)] == [2, 3, 4]
    assert job_queue.find("second").result == "short"


def test_a_short_job_does_not_wait_for_the_end_of_another_visitors():
    ann, bo, stop = jobs.JobQueue(), jobs.JobQueue(), threading.Event()

    def endless(progress):
        while not stop.wait(0.01):
            progress(0.1)

    long = ann.start("long", endless, Need())
    assert finished(bo.start("short", lambda _: 1, Need())) == "done" and long.state == "running"
    long.cancel()
    assert finished(long) == "cancelled" and long.result is None


def test_a_result_outlives_a_sliders_stops_but_not_its_visitor():
    job_queue = jobs.JobQueue()
    assert finished(job_queue.start("done", lambda _: np.zeros(9), Need())) == "done"
    stops = [job_queue.start(f"stop {index}", lambda _: 1, Need(), delay=PATIENCE) for index in range(6)]
    result = weakref.ref(job_queue.find("done").result)
    assert result() is not None and sum(job.state == "running" for job in stops) == 2
    del job_queue
    gc.collect()
    assert result() is None and {finished(job) for job in stops} == {"cancelled"}


def test_a_job_that_finds_no_memory_drops_cached_pictures(monkeypatch):
    cache.get_or_compute("a picture", lambda: bytes(30_000))
    monkeypatch.setattr(ledger, "memory_at_hand", lambda: (50 if cache.has("a picture") else 500) * memory.MB)
    job = jobs.Job(lambda _: memory.available(), Need(result=100 * memory.MB, working=50 * memory.MB))
    assert finished(job) == "done" and job.result == 368 * memory.MB and not cache.has("a picture")


def endless_tile(steps):
    def work(_):
        while True:
            steps.append(time.sleep(0.01))
            support.checkpoint()

    return work


def test_a_short_job_gets_its_turn_within_a_long_tile(monkeypatch):
    monkeypatch.setattr(jobs, "_turns", FairSemaphore(1, patience=10 * PATIENCE))
    slow = jobs.Job(endless_tile(steps := []), Need())
    while not steps:
        time.sleep(0.01)
    assert finished(jobs.Job(lambda _: 1, Need())) == "done" and slow.state == "running"
    slow.cancel()
    slow.wait(PATIENCE)
    assert not slow._thread.is_alive()


def test_a_job_rests_within_a_tile_while_its_tab_is_away(monkeypatch):
    job = jobs.Job(endless_tile(steps := []), Need())

    def is_working():
        before = len(steps)
        time.sleep(0.5)
        return len(steps) > before

    assert any(is_working() for _ in range(20))
    monkeypatch.setattr(visitors, "is_connected", lambda _: False)
    assert not all(is_working() for _ in range(20))
    monkeypatch.setattr(visitors, "is_connected", lambda _: True)
    assert any(is_working() for _ in range(20))
    job.cancel()


def test_a_filter_that_does_not_fit_is_refused_on_the_page(visit, monkeypatch):
    monkeypatch.setattr(ledger, "memory_at_hand", lambda: 80 * memory.MB)
    app = visit("Filters", {"filter": "impulse_inpaint"})
    assert "Impulse inpainting” needs about 88 MB" in words_on(app) and "result" not in pictures_on(app)


@pytest.mark.parametrize(
    "error, words",
    [(ValueError("Too wide."), "Too wide."), (MemoryError(), "out of memory"), (KeyError(), "KeyError")],
)
def test_a_failed_job_says_why(error, words):
    def work(_):
        raise error

    job = jobs.Job(work, Need())
    assert finished(job) == "failed" and words in job.problem


def test_an_unchanged_compare_of_deep_pictures_that_outgrow_the_budget_computes_nothing(
    visit, face, monkeypatch
):
    query = {"compare.filters": "median;minimum;maximum;arithmetic_mean;midpoint"}
    app = visit("Compare", query, dc.convert(face, np.uint16), tab="Pictures")
    assert cache.PICTURES.used > cache.PICTURES.budget
    monkeypatch.setattr(cache, "_compute", lambda key, *_: 1 / 0)
    assert len(pictures_on(open_tab(app, "Pictures"))) > 5


def test_the_time_left_follows_from_the_speed_so_far():
    quarter_done = SimpleNamespace(share=0.25, _seconds=10.0)
    assert jobs.Job.seconds_left.fget(quarter_done) == 30


def test_a_digest_is_remembered_only_for_pixels_that_cannot_change(monkeypatch):
    changing = np.zeros((8, 8), np.uint8)
    looks_frozen = np.broadcast_to(changing, (8, 8))
    before = cache.digest(changing), cache.digest(looks_frozen)
    changing[7, 7] = 1
    assert before[0] == before[1] != cache.digest(changing) == cache.digest(looks_frozen)

    frozen = np.arange(64, dtype=np.uint8).reshape(8, 8)
    cache.freeze(frozen)
    parts = [frozen, frozen.T, frozen[:4], frozen[4:], frozen[::-1], frozen.view(np.int8)]
    digests = [cache.digest(part) for part in parts]
    assert digests == [cache.digest(part.copy()) for part in parts] and len(set(digests)) == len(parts)
    monkeypatch.setattr(np, "ascontiguousarray", None)  # so the pixels are not read again
    assert digests == [cache.digest(part) for part in parts]


def test_a_new_picture_at_a_freed_ones_address_has_its_own_digest():
    def digest_of(value):
        cache.freeze(picture := np.full((8, 8), value, np.uint8))
        return cache.digest(picture)

    assert len(set(map(digest_of, range(50)))) == 50


@pytest.mark.parametrize("noise", dc.NOISES)
def test_stored_random_numbers_give_the_librarys_noise(noise):
    level = dc.NOISES[noise].level.name
    pictures = [dc.sample("coins"), dc.sample("chelsea")[:, ::-1], dc.convert(dc.sample("text"), np.float64)]
    for seed, picture, value in zip((0, 0, 7), pictures, (*dc.NOISES[noise].levels, None), strict=True):
        params = {} if value is None else {level: value}
        expected = dc.add_noise(picture, noise, seed, **params)
        np.testing.assert_array_equal(noise_draws.add_noise(picture, noise, seed, **params), expected)


def test_a_moved_sigma_draws_no_numbers(monkeypatch, face):
    noise_draws.add_noise(face, "gaussian", 5, sigma=10)
    monkeypatch.setattr(
        np.random, "default_rng", lambda seed: seed if isinstance(seed, np.random.Generator) else 1 / 0
    )
    assert noise_draws.add_noise(face[3:], "gaussian", 5, sigma=20).std() > 0


@pytest.mark.parametrize(("head_start", "expected"), [(60, [3, 0, 1, 2, 4]), (1e-9, [0, 1, 2, 3, 4])])
def test_waiters_start_in_order_of_arrival_less_an_urgent_ones_head_start(head_start, expected):
    semaphore, order = FairSemaphore(1, patience=60, head_start=head_start), []

    def wait(number):
        with semaphore.taking(is_urgent=number == 3):
            order.append(number)

    with ThreadPoolExecutor(5) as pool, semaphore.taking():
        for number in range(5):
            pool.submit(wait, number)
            while len(semaphore._queue) <= number:
                time.sleep(0.005)
    assert order == expected


def test_a_holder_stops_counting_when_patience_runs_out():
    semaphore = FairSemaphore(1, patience=0.1, head_start=0)
    with ThreadPoolExecutor(2) as pool, semaphore.taking():
        for each in [pool.submit(semaphore.begin) for _ in range(2)]:
            each.result(timeout=30)
        assert threading.get_ident() not in semaphore._holders()


@pytest.mark.parametrize("page", ["Noise", "Filters", "NLM"])
def test_between_runs_only_the_cache_holds_a_visitors_results(visit, page, monkeypatch):
    """Not even as garbage, which a busy server collects seldom."""
    monkeypatch.setattr(gc, "collect", lambda: 0)
    cache.PICTURES.trim(0)
    gc.disable()
    try:
        app = visit(page, upload=dc.sample("astronaut")[:150, :150].copy())
        values = [getattr(each.value, "image", each.value) for each in cache.PICTURES.entries.values()]
        pictures = [weakref.ref(each) for each in values if isinstance(each, np.ndarray)]
        del values
        cache.PICTURES.trim(0)
        assert app.main and pictures and all(each() is None for each in pictures)
    finally:
        gc.enable()
