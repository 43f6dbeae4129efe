"""What one visitor's heaviest work costs the others, and the server's memory under a stated limit.

python -m benchmarks.neighbours [waits] [memory]
"""

import io
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial

import numpy as np
import psutil
from PIL import Image

import denoise_core as dc

from .harness import Server, serve
from .tables import print_table
from .visitor import Visitor, visiting

_DROP, _OPEN = "Drop or paste your pictures anywhere", "Or open your own"
_ADD_PAGE = "Add the whole page to the report"
_HEAVY = {
    "NLM, search 255, patch 63": "filter=nlm&nlm.search=255&nlm.patch=63",
    "Total variation, 2,000 iterations": "filter=total_variation&total_variation.iterations=2000",
    "Inpainting": "filter=impulse_inpaint&noise=salt_pepper",
}


def photo(rows: int, cols: int, seed: int = 0) -> bytes:
    clean = np.asarray(Image.fromarray(dc.sample("astronaut")).resize((cols, rows)))
    Image.fromarray(dc.add_noise(clean, "camera", seed)).save(file := io.BytesIO(), "JPEG", quality=92)
    return file.getvalue()


def _timed(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def _open_with(visitor: Visitor, picture: bytes, settings: str) -> None:
    visitor.query = settings
    visitor.run()
    visitor.upload(_OPEN, "photo.jpg", picture)
    visitor.press("Add noise to it")


def _clean(url: str, picture: bytes) -> float:
    with visiting(url, "Clean") as visitor:
        visitor.run()
        return _timed(partial(visitor.upload, _DROP, "small.jpg", picture))


def _processor_seconds_until_idle(server: Server) -> float:
    start = last = sum(server.process.cpu_times()[:2])
    while True:
        time.sleep(1)
        if (now := sum(server.process.cpu_times()[:2])) - last < 0.1:
            return now - start
        last = now


def waits() -> Iterator[list[str]]:
    with serve() as server:
        _clean(server.url, photo(256, 256))
        server.wait_for_compiler()
        alone = max(_clean(server.url, photo(256, 256, seed)) for seed in range(1, 6))
        for number, (name, settings) in enumerate(_HEAVY.items(), 1):
            with visiting(server.url, "Filters") as heavy:
                _open_with(heavy, photo(3000, 4000), f"{settings}&region=256")
                if heavy.has("Start"):
                    heavy.press("Start")
                heavy.open_tab("Whole picture")
                heavy.press("Process the whole picture")
                time.sleep(3)
                longest = max(_clean(server.url, photo(256, 256, 10 * number + seed)) for seed in range(5))
                heavy.run()
                if not heavy.has("Cancel"):
                    raise RuntimeError(f"The heavy work was not running: {heavy.words}")
            after = _processor_seconds_until_idle(server)
            yield [name, f"{longest:.2f}", f"{longest / alone:.1f}", f"{after:.1f}"]


def _reports(url: str, pages: tuple[str, str], side: int) -> str:
    def save(number: int) -> bool:
        with visiting(url, pages[number % 2]) as visitor:
            _open_with(visitor, photo(side, side, number), "region=1024")
            visitor.open_tab("Save and share")
            if not visitor.has(_ADD_PAGE):  # the page itself was refused
                return False
            visitor.tell(_ADD_PAGE, "asked", {})
            return any(each["add"] and not each["leftOut"] for each in visitor.for_the_report)

    with ThreadPoolExecutor(4) as pool:
        return f"{sum(pool.map(save, range(4)))} whole reports"


def _inpainting(url: str) -> str:
    with visiting(url, "Filters") as visitor:
        _open_with(visitor, photo(3000, 4000), f"{_HEAVY['Inpainting']}&region=1024")
        return next((each for each in visitor.words if "MB of memory" in each), "Done")


def _large_photo(url: str) -> str:
    with visiting(url, "Clean") as visitor:
        visitor.run()
        visitor.upload(_DROP, "photo.jpg", photo(3000, 4000))
        while visitor.has("Cancel"):
            time.sleep(2)
            visitor.run()
        refusal = next((each for each in visitor.words if "MB of memory" in each), None)
        return (
            refusal or f"{len(visitor.fetch(visitor.ask_for('Download (JPEG)')).content) / 1e6:.1f} MB saved"
        )


def _used(server: Server) -> int:
    total = 0
    for each in (server.process, *server.process.children()):
        with suppress(psutil.Error):
            total += each.memory_info().rss
    return total


def memory() -> Iterator[list[str]]:
    """On a first start, nothing is compiled yet."""
    cases: dict[str, Callable[[str], str]] = {
        "Four reports of Compare, 512² in colour": partial(_reports, pages=("Compare", "Compare"), side=512),
        "Four reports of 1024² in colour": partial(_reports, pages=("Filters", "Noise"), side=1500),
        "Inpainting 1024² in colour": _inpainting,
        "A 12-MP JPEG": _large_photo,
    }
    for name, case in cases.items():
        for is_first_start in (False, True):
            with tempfile.TemporaryDirectory() as empty, ThreadPoolExecutor(1) as pool:
                env = {"DENOISE_LAB_MEMORY_MB": "690"} | (
                    {"NUMBA_CACHE_DIR": empty} if is_first_start else {}
                )
                with serve(env=env) as server:
                    work, peak = pool.submit(case, server.url), 0
                    while not work.done():
                        peak = max(peak, _used(server))
                        time.sleep(0.02)
            yield [name + ", first start" * is_first_start, f"{peak / 2**20:.0f}", work.result()]


if __name__ == "__main__":
    chosen = sys.argv[1:] or ["waits", "memory"]
    if "waits" in chosen:
        headings = ["whole picture", "cleaning 256² (s)", "to alone", "processor after closing (s)"]
        print_table("Beside heavy work", headings, waits())
    if "memory" in chosen:
        print_table("Under a limit of 690 MB", ["work", "peak MB, with the compiler", "outcome"], memory())
