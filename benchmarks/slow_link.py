"""A first visit over a slow link, with and without nginx in front, beside the bare app."""

import statistics
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

from playwright.sync_api import Browser, Page

from .harness import behind_nginx, chromium, serve, serve_bare_app, slow_down
from .latency import new_page
from .tables import print_table

_PAGES = {"Start": "", "Filters": "Filters", "Compare": "Compare"}
_FIRST_RESULT = ".viewer[data-loads], [data-testid=stVegaLiteChart] svg.marks"
_ROUNDS = 3


def _visit(page: Page, url: str) -> float:
    """The seconds until the first picture or chart. The browser's cache is empty."""
    slow_down(page)
    start = time.perf_counter()
    page.goto(url, wait_until="commit")
    page.locator(_FIRST_RESULT).first.wait_for()
    seconds = time.perf_counter() - start
    page.context.close()
    return seconds


def rows(browser: Browser) -> Iterator[list[str]]:
    with ExitStack() as stack:
        bare, ours = stack.enter_context(serve_bare_app()), stack.enter_context(serve())
        folders = (Path(stack.enter_context(tempfile.TemporaryDirectory())) for _ in range(2))
        routes = [
            (server.url, stack.enter_context(behind_nginx([server], folder)))
            for server, folder in zip((bare, ours), folders, strict=True)
        ]
        cases = {"The bare app": routes[0]} | {
            name: [f"{url}/{path}" for url in routes[1]] for name, path in _PAGES.items()
        }
        for direct, _ in cases.values():  # so that the servers have nothing left to compute
            (page := new_page(browser)).goto(direct)
            page.locator(_FIRST_RESULT).first.wait_for()
            page.wait_for_selector("[data-test-script-state=notRunning]")
            page.context.close()
        ours.wait_for_compiler()
        floors: list[float] = []
        for name, urls in cases.items():
            waits = [
                statistics.median(_visit(new_page(browser), url) for _ in range(_ROUNDS)) for url in urls
            ]
            floors = floors or waits
            yield [
                name,
                *(f"{wait:.1f} s, {wait / floor:.2f}×" for wait, floor in zip(waits, floors, strict=True)),
            ]


if __name__ == "__main__":
    with chromium() as running:
        print_table(
            "A first visit at 4 Mbit/s and 100 ms", ["page", "directly", "behind nginx"], rows(running)
        )
