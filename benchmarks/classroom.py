"""A class on loopback: each student uploads a picture, then changes a setting every 3 to 7 seconds.

python -m benchmarks.classroom [--visitors 40 100] [--changes 10]
"""

import argparse
import random
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
import psutil

import denoise_core as dc
from denoise_ui.rendering.packing import unpack

from .harness import Server, serve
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
    seconds: float | None  # None: part of arriving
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
        student.run()
        arrival = [student.upload("Or open your own", "photo.png", upload), student.press("Add noise to it")]
        answers = [Answer(packed, None, sigma, {}) for packed in arrival]
        for change in range(changes):
            time.sleep(chance.uniform(*PAUSE))
            if page in _MOVED and change % 2:
                filter, name, values = _MOVED[page]
                others = [float(each) for each in values if each != params.get(name)]
                label, value = dc.FILTERS[filter].parameter(name).label, chance.choice(others)
                params = {name: value}
            else:
                label, value = _NOISE_SLIDER, (sigma := sigmas[change])
            start = time.perf_counter()
            answers.append(Answer(student.slide(label, value), time.perf_counter() - start, sigma, params))
    return answers


def check(number: int, answers: list[Answer], every: int) -> int:
    """After the class, so that it takes no time from the server. Returns how many were checked."""
    own, page, checked = own_picture(number), _PAGES[number % len(_PAGES)], 0
    known: dict[str, bytes] = {}
    for index, answer in enumerate(answers):
        shown = unpack(answer.packed, known)
        if answer.seconds is None or (index + number) % every:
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


def lesson(server: Server, visitors: int, changes: int, every: int) -> list[str]:
    uploads, peak = [dc.encode_image(own_picture(number), effort=1) for number in range(visitors)], 0
    server.process.cpu_percent()  # each reports on the time since its last call
    psutil.cpu_percent(percpu=True)
    with ThreadPoolExecutor(visitors) as pool:
        students = [pool.submit(attend, server.url, *each, changes) for each in enumerate(uploads)]
        while not all(each.done() for each in students):
            peak = max(peak, server.process.memory_info().rss)
            time.sleep(0.05)
    own, everything = server.process.cpu_percent() / 100, sum(psutil.cpu_percent(percpu=True)) / 100
    answers = [each.result() for each in students]
    waits = [answer.seconds for each in answers for answer in each if answer.seconds is not None]
    checked = sum(check(*each, every) for each in enumerate(answers))
    times = (f"{seconds:.2f}" for seconds in np.percentile(waits, (50, 95, 100)))
    return [
        str(visitors),
        f"{len(waits)} ({checked})",
        *times,
        f"{peak / 2**20:.0f}",
        f"{own:.2f} ({everything:.2f})",
    ]


def rows(options: argparse.Namespace) -> Iterator[list[str]]:
    """One class after another on one server, which the teacher has compiled by opening its pages."""
    with serve(env={"NUMBA_THREADING_LAYER": "workqueue"}) as server:
        for page in ("", *dict.fromkeys(_PAGES)):
            with visiting(server.url, page) as teacher:
                teacher.run()
        server.wait_for_compiler()
        for visitors in options.visitors:
            yield lesson(server, visitors, options.changes, options.check_every)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--visitors", type=int, nargs="+", default=[40, 100], help="each class's size")
    parser.add_argument("--changes", type=int, default=10, help="by each visitor")
    parser.add_argument("--check-every", type=int, default=1, help="compare every n-th answer's pixels")
    headings = ["visitors", "changes (checked)", "median wait (s)", "95% (s)", "longest (s)", "peak MB"]
    headings.append("cores busy (with all else)")
    print_table("A classroom", headings, rows(parser.parse_args()))
