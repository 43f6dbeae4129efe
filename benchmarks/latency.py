"""What the user feels: waits measured in Chromium, at default settings."""

import statistics
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Browser, Page

from .harness import Server, chromium, serve, settle
from .tables import print_table

CHANGES = {"Noise": "Deviation σ", "Filters": "Distance σs", "NLM": "Strength h"}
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


def control_to_picture(browser: Browser, server: Server, path: str, label: str) -> str:
    page, waits = new_page(browser), []
    page.goto(f"{server.url}/{path}")
    page.get_by_role("slider", name=label).first.focus()
    for _ in range(11):  # a new value each time, so that no result is in the cache
        settle(page)
        page.locator(".viewer").first.evaluate(_STOPWATCH)
        page.keyboard.press("ArrowRight")
        waits.append(page.evaluate("window.wait"))
    page.context.close()
    return f"{statistics.median(waits):.0f} ms (slowest {max(waits):.0f})"


def compare(browser: Browser, server: Server) -> Iterator[list[str]]:
    page = new_page(browser)
    page.goto(server.url)
    settle(page)
    start = time.perf_counter()
    page.get_by_test_id("stTopNavLink").filter(has_text="Compare").click()
    page.locator("[data-testid=stVegaLiteChart] :is(canvas, svg.marks)").first.wait_for()
    yield ["Compare: first chart", f"{time.perf_counter() - start:.2f} s"]
    page.get_by_role("button", name="pictures (ZIP)").wait_for()
    yield [
        "Compare: the whole page, with every noise against every windowed filter",
        f"{time.perf_counter() - start:.1f} s",
    ]
    page.context.close()


def files_in(folder: str) -> dict[Path, int]:
    return {path: path.stat().st_mtime_ns for path in Path(folder).rglob("*.nb[ic]")}


def rows(browser: Browser) -> Iterator[list[str]]:
    for path in (*CHANGES, ""):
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
                for name, label in CHANGES.items():
                    yield [
                        f"{name}: {label} changed, to the new picture",
                        control_to_picture(browser, server, name, label),
                    ]
            yield [
                "Cache files that the second start wrote",
                f"{len(files_in(cache).items() - compiled.items())} of {len(compiled)}",
            ]


if __name__ == "__main__":
    with chromium() as running:
        print_table("In the browser", ["wait", "measured"], rows(running))
