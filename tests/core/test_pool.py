import math
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from denoise_core._base import cgroups
from denoise_core._fast.pool import CORES, in_parallel


def test_small_work_finishes_while_a_long_job_holds_every_core():
    started, release = threading.Semaphore(0), threading.Event()

    def long(_):
        started.release()
        return release.wait(60)

    with ThreadPoolExecutor(1) as visitor:
        waiting = visitor.submit(in_parallel, long, range(10 * CORES))
        assert all(started.acquire(timeout=60) for _ in range(CORES))
        assert in_parallel(abs, range(-20, 0)) == list(range(20, 0, -1))
        release.set()
        assert all(waiting.result())


def test_work_is_not_split_while_a_server_uses_the_other_cores(monkeypatch):
    def thread_of(_):
        threading.Event().wait(0.01)
        return threading.get_ident()

    monkeypatch.setattr("denoise_core._fast.pool._other_work", lambda: CORES - 1)
    assert set(in_parallel(thread_of, range(8))) == {threading.get_ident()}


def test_work_may_nest_and_a_failure_reaches_the_caller():
    assert in_parallel(lambda count: sum(in_parallel(abs, range(count))), range(5)) == [0, 0, 1, 3, 6]
    with pytest.raises(ZeroDivisionError):
        in_parallel(lambda number: 1 / number, range(-9, 9))


@pytest.mark.parametrize(
    ("files", "quota"),
    [
        ({}, math.inf),
        ({"cpu.max": "max 100000\n"}, math.inf),
        ({"cpu.max": "150000 100000\n"}, 1.5),
        ({"pod/cpu.max": "50000 100000", "pod/app/cpu.max": "max 100000", "other/cpu.max": "1 100"}, 0.5),
        ({"cpu/cpu.cfs_quota_us": "200000\n", "cpu/cpu.cfs_period_us": "100000\n"}, 2),
        ({"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, math.inf),
    ],
)
def test_a_containers_quota(tmp_path, monkeypatch, files, quota):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()} | {
        "proc/self/cgroup": "0::/pod/app\n"
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(cgroups, "ROOT", tmp_path)
    assert cgroups.cpu_quota() == quota


def test_a_filter_works_in_a_thread_that_outlives_the_main_one():
    code = """
import threading, denoise_core as dc
noisy = dc.sample("camera")
expected = dc.filters.median(noisy, size=5)
def late():
    threading.main_thread().join()
    print((dc.filters.median(noisy, size=5) == expected).all())
threading.Thread(target=late).start()
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.stdout == "True\n", done.stderr
