"""A class on loopback: each student uploads a picture, then changes a setting every 3 to 7 seconds.

python -m benchmarks.classroom [--visitors 40 100] [--changes 10] [--processes 2]
"""

import argparse
import random
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

import denoise_core as dc
from denoise_ui.rendering.packing import unpack

from .harness import Server, behind_nginx, serve
from .tables import print_table
from .visitor import visiting

PAUSE = (3.0, 7.0)  # seconds
_PAGES = ("Filters", "Noise", "Filters", "NLM", "Filters", "Noise", "Filters", "Filters")
_NOISE_SLIDER = "Standard deviation σ"
# Each page's filter, with the parameter that its students move and the values that they try.
_MOVED = {
    "Filters": ("bilateral", "sigma_space", np.arange(1, 4, 0.5)),
    "NLM": ("nlm", "h", np.arange(5, 30)),
}


class Answer(NamedTuple):
    packed: bytes
    seconds: float
    is_change: bool  # otherwise it is part of arriving
    sigma: float
    params: dc.Params


def own_picture(number: int) -> dc.Array:
    """Everyone's file has the same name, and differs from the others' by a single pixel."""
    own = dc.sample("astronaut")
    own[300, 300] = (number % 256, number // 256, 255)
    return own


def attend(url: str, number: int, upload: bytes, changes: int) -> list[Answer]:
    """Moves the noise's slider and the filter's in turn, always to another value."""
    chance, page = random.Random(number), _PAGES[number % len(_PAGES)]
    sigmas, sigma = chance.sample(range(26, 76), changes), 25.0
    params: dc.Params = {}
    time.sleep(chance.uniform(0, 2 * PAUSE[1]))
    with visiting(url, page) as student:
        answers = []

        def ask(request: Callable[[], bytes], is_change: bool = False) -> None:
            start = time.perf_counter()
            answers.append(Answer(request(), time.perf_counter() - start, is_change, sigma, params))

        ask(student.run)
        ask(partial(student.upload, "Or open your own", "photo.png", upload))
        ask(partial(student.press, "Add noise to it"))
        for change in range(changes):
            time.sleep(chance.uniform(*PAUSE))
            if page in _MOVED and change % 2:
                filter, name, values = _MOVED[page]
                others = [float(each) for each in values if each != params.get(name)]
                label, value = dc.FILTERS[filter].parameter(name).label, chance.choice(others)
                params = {name: value}
            else:
                label, value = _NOISE_SLIDER, (sigma := sigmas[change])
            ask(partial(student.slide, label, value), is_change=True)
    return answers


def check(number: int, answers: list[Answer], every: int) -> int:
    """After the class, so that it takes no time from the server. Returns how many were checked."""
    own, page, checked = own_picture(number), _PAGES[number % len(_PAGES)], 0
    known: dict[str, bytes] = {}
    for index, answer in enumerate(answers):
        shown = unpack(answer.packed, known)
        if not answer.is_change or (index + number) % every:
            continue
        expected = {"clean": own, "noisy": dc.add_noise(own, "gaussian", sigma=answer.sigma)}
        if page in _MOVED:
            expected["result"] = dc.denoise(expected["noisy"], _MOVED[page][0], **answer.params)
        if list(expected)[-1] not in shown or not all(
            np.array_equal(shown[name], expected[name]) for name in expected.keys() & shown.keys()
        ):
            raise RuntimeError(f"Student {number} was shown a wrong picture.")
        checked += 1
    return checked


def _processor_seconds(servers: Sequence[Server]) -> float:
    return sum(sum(each.process.cpu_times()[:2]) for each in servers)


def lesson(url: str, servers: Sequence[Server], visitors: int, changes: int, every: int) -> list[str]:
    uploads, peak = [dc.encode_image(own_picture(number), effort=1) for number in range(visitors)], 0
    start, used = time.perf_counter(), _processor_seconds(servers)
    with ThreadPoolExecutor(visitors) as pool:
        students = [pool.submit(attend, url, *each, changes) for each in enumerate(uploads)]
        while not all(each.done() for each in students):
            peak = max(peak, sum(each.process.memory_info().rss for each in servers))
            time.sleep(0.05)
    cores = (_processor_seconds(servers) - used) / (time.perf_counter() - start)
    answers = [each.result() for each in students]
    waits = [answer.seconds for each in answers for answer in each if answer.is_change]
    arrivals = [answer.seconds for each in answers for answer in each if not answer.is_change]
    checked = sum(check(*each, every) for each in enumerate(answers))
    times = (*np.percentile(waits, (50, 95, 100)), np.percentile(arrivals, 95))
    return [
        str(visitors),
        f"{len(waits)} ({checked})",
        *(f"{seconds:.2f}" for seconds in times),
        f"{peak / 2**20:.0f}",
        f"{cores:.2f}",
    ]


def rows(options: argparse.Namespace) -> Iterator[list[str]]:
    """Each class gets fresh servers, which the teacher has compiled by opening their pages."""
    for visitors in options.visitors:
        with ExitStack() as stack:
            servers = [stack.enter_context(serve()) for _ in range(options.processes)]
            for server, page in product(servers, ("", *dict.fromkeys(_PAGES))):
                with visiting(server.url, page) as teacher:
                    teacher.run()
            for server in servers:
                server.wait_for_compiler()
            url = servers[0].url
            if len(servers) > 1:
                folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
                url = stack.enter_context(behind_nginx(servers, folder))
            yield lesson(url, servers, visitors, options.changes, options.check_every)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--visitors", type=int, nargs="+", default=[40, 100], help="each class's size")
    parser.add_argument("--changes", type=int, default=10, help="by each visitor")
    parser.add_argument("--check-every", type=int, default=1, help="compare every n-th answer's pixels")
    parser.add_argument("--processes", type=int, default=1, help="several are put behind nginx")
    headings = ["visitors", "changes (checked)", "median wait (s)", "95% (s)", "longest (s)"]
    headings += ["95% on arriving (s)", "peak MB", "cores busy"]
    print_table("A classroom", headings, rows(parser.parse_args()))
