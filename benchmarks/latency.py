"""What the user feels: waits measured in Chromium, at default settings.

`python -m benchmarks.latency controls` measures the changed controls alone.
"""

import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Browser, FilePayload, Page

import denoise_core as dc

from .harness import Server, chromium, serve, serve_bare_app, settle
from .tables import print_table

CHANGES = {
    "Filters: Distance σs": ("Filters", "Distance σs"),
    "Filters, arithmetic open: Distance σs": ("Filters?seed=1&why=true", "Distance σs"),
    "Filters: Standard deviation σ": ("Filters?seed=2", "Standard deviation σ"),
    "Noise: Standard deviation σ": ("Noise?seed=3", "Standard deviation σ"),
    "NLM: Strength h": ("NLM?seed=4", "Strength h"),
}
_PICTURES = {"camera": "grey sample", "astronaut": "colour upload"}  # both 512×512
_ROUNDS, _PAUSE = 11, 350  # milliseconds in which the last change runs out
# From the key going down until the frame after the first viewer has drawn new pictures.
_STOPWATCH = """viewer => {
    window.wait = new Promise((resolve, reject) => {
        setTimeout(() => reject(new Error('No new picture came.')), 20000);
        let start;
        addEventListener('keydown', event => { start = event.timeStamp; }, {once: true, capture: true});
        const watcher = new MutationObserver(() => {
            watcher.disconnect();
            requestAnimationFrame(() => resolve(performance.now() - start));
        });
        watcher.observe(viewer, {attributeFilter: ['data-loads']});
    });
}"""


def new_page(browser: Browser) -> Page:
    page = browser.new_context(viewport={"width": 1280, "height": 720}).new_page()
    page.set_default_timeout(120_000)
    return page


def first_picture(browser: Browser, server: Server, path: str) -> str:
    page, start = new_page(browser), time.perf_counter()
    page.goto(f"{server.url}/{path}")
    page.locator(".viewer[data-loads]").first.wait_for()
    seconds = time.perf_counter() - start
    settle(page)
    page.context.close()
    return f"{seconds:.1f} s"


def one_change(page: Page) -> float:
    page.bring_to_front()
    page.wait_for_timeout(_PAUSE)
    page.locator(".viewer").first.evaluate(_STOPWATCH)
    page.keyboard.press("ArrowRight")
    return page.evaluate("window.wait")


def _upload(page: Page, sample: str) -> None:
    file: FilePayload = {
        "name": "photo.png",
        "mimeType": "image/png",
        "buffer": dc.encode_image(dc.sample(sample)),
    }
    page.locator("input[type=file]").first.set_input_files(file)
    page.get_by_role("button", name="Add noise to it").click()
    settle(page)


def controls(browser: Browser, server: Server) -> Iterator[list[str]]:
    with serve_bare_app() as bare:
        for picture in _PICTURES:
            yield from _controls_on(picture, browser, server, bare)


def _controls_on(picture: str, browser: Browser, server: Server, bare: Server) -> Iterator[list[str]]:
    """The pages take turns, so that whatever slows the machine slows them alike."""
    cases = {"A bare app: Distance σs": (f"{bare.url}/?picture={picture}", "Distance σs")}
    cases |= {name: (f"{server.url}/{path}", label) for name, (path, label) in CHANGES.items()}
    pages = {name: new_page(browser) for name in cases}
    for name, (url, label) in cases.items():
        pages[name].goto(url)
        pages[name].locator(".viewer[data-loads]").first.wait_for()
        if name in CHANGES and picture != "camera":
            _upload(pages[name], picture)
            if "why=true" in url:  # a new picture shuts it
                pages[name].get_by_role("button", name="Why this pixel?").click()
                settle(pages[name])
        pages[name].get_by_role("slider", name=label).first.focus()
    server.wait_for_compiler()
    # A new value each time, and a seed for each page, so that no result is in the cache.
    rounds = [[one_change(page) for page in pages.values()] for _ in range(_ROUNDS)]
    for page in pages.values():
        page.context.close()
    floor = statistics.median(waits[0] for waits in rounds)
    for name, waits in zip(cases, zip(*rounds, strict=True), strict=True):
        median = statistics.median(waits)
        measured = f"{median:.0f} ms (slowest {max(waits):.0f}), {median / floor:.1f}× bare"
        yield [f"{name} changed, {_PICTURES[picture]}", measured]


def compare(browser: Browser, server: Server) -> Iterator[list[str]]:
    page = new_page(browser)
    page.goto(server.url)
    settle(page)
    start = time.perf_counter()
    page.get_by_role("navigation").get_by_role("link", name="Compare").click()
    page.locator("[data-testid=stVegaLiteChart] :is(canvas, svg.marks)").first.wait_for()
    yield ["Compare: first chart", f"{time.perf_counter() - start:.2f} s"]
    settle(page)
    page.context.close()


def files_in(folder: str) -> dict[Path, int]:
    return {path: path.stat().st_mtime_ns for path in Path(folder).rglob("*.nb[ic]")}


def rows(browser: Browser) -> Iterator[list[str]]:
    for path in ("Noise", "Filters", "NLM", ""):
        with tempfile.TemporaryDirectory() as cache:
            with serve(env={"NUMBA_CACHE_DIR": cache}) as server:
                yield [
                    f"First picture on {path or 'Start'}, empty compile cache",
                    first_picture(browser, server, path),
                ]
                if path:
                    continue
                server.wait_for_compiler()
            compiled = files_in(cache)
            with serve(env={"NUMBA_CACHE_DIR": cache}) as server:
                yield ["First picture on Start, second start", first_picture(browser, server, "")]
                server.wait_for_compiler()
                yield from compare(browser, server)
                yield from controls(browser, server)
            yield [
                "Cache files that the second start wrote",
                f"{len(files_in(cache).items() - compiled.items())} of {len(compiled)}",
            ]


if __name__ == "__main__":
    with chromium() as running:
        if sys.argv[1:] == ["controls"]:
            with serve() as warm:
                print_table("In the browser", ["wait", "measured"], controls(running, warm))
        else:
            print_table("In the browser", ["wait", "measured"], rows(running))
