"""The dashboard as people meet it: on a desktop, inside Community Cloud's frame, and over a slow link."""

import os
import re
import sys

import pytest
from playwright.sync_api import expect

from benchmarks.harness import serve, settle, slow_down

from tab import IS_IN_VIEW, Tab

ICON = "data:image/svg+xml,%3Csvg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 2 2'%3E%3Ccircle cx='1' cy='1' r='1'/%3E%3C/svg%3E"  # noqa: E501
TOOLBARS = {
    "visitor": [{"key": "fork", "label": "Fork"}, {"key": "github", "icon": ICON}],
    "owner": [
        {"key": "share", "label": "Share"},
        *({"key": key, "icon": ICON} for key in ("star", "edit", "git")),
    ],
}
# It notes every frame that shows a word or a control before the style has come.
WATCH_FOR_UNSTYLED = """window.unstyled = new Set();
const look = () => {
    if (getComputedStyle(document.documentElement).getPropertyValue("--bar")) return;
    for (const each of document.querySelectorAll("[data-testid=stMain] :is(p, a, input, button, summary)")) {
        const box = each.getBoundingClientRect();
        const topmost = document.elementFromPoint(box.left + 2, box.top + box.height / 2);
        if (each.contains(topmost)) unstyled.add(each.outerHTML);
    }
    requestAnimationFrame(look);
};
requestAnimationFrame(look);"""


@pytest.mark.skipif(sys.platform != "linux", reason="It stands in for Linux's way of opening a browser.")
def test_a_desktop_start_opens_the_browser_gives_the_address_and_shows_no_advert(open_tab, tmp_path):
    (tmp_path / ".cursor").mkdir()
    (opener := tmp_path / "xdg-open").write_text(f'#!/bin/sh\necho "$1" > "{tmp_path}/opened"')
    opener.chmod(0o755)
    desktop = {"HOME": str(tmp_path), "PATH": f"{tmp_path}:{os.environ['PATH']}"}
    with (
        open(tmp_path / "terminal", "w") as terminal,
        serve(env=desktop, flags=("--server.headless", "false", "--port"), output=terminal) as server,
    ):
        tab = open_tab("Filters", server.url)
        assert tab.psnr and "skills" not in tab.text.lower()
    said = (tmp_path / "terminal").read_text()
    assert f"running at {server.url}\n" in said and "skills" not in said
    assert (tmp_path / "opened").read_text().strip() == server.url


@pytest.fixture(scope="module")
def cloud(browser):
    flags = ("--server.baseUrlPath", "~/+", "--client.allowedOrigins", "http://localhost:*")
    with serve(flags=(*flags, "--no-browser", "--port")) as running:
        yield running.url


@pytest.mark.parametrize("toolbar", TOOLBARS)
def test_the_hosts_toolbar_covers_nothing_at_any_width(browser, cloud, toolbar):
    page = browser.new_context(viewport={"width": 1280, "height": 720}).new_page()
    host = (
        '<body style="margin:0"><iframe src="/~/+/Filters" style="border:0;height:99vh;width:100%"></iframe>'
    )
    page.route(f"{cloud}/Filters", lambda route: route.fulfill(content_type="text/html", body=host))
    page.goto(f"{cloud}/Filters")
    app = page.frames[1]
    settle(app)
    message = {"stCommVersion": 1, "type": "SET_TOOLBAR_ITEMS", "items": TOOLBARS[toolbar]}
    page.evaluate("message => frames[0].postMessage(message, '*')", message)
    buttons = app.get_by_test_id("stToolbarActionButton")
    expect(buttons).to_have_count(len(TOOLBARS[toolbar]))

    present = app.get_by_role("switch", name="Present")
    for is_presenting in (False, True):
        for width in (320, 390, 761, 900, 1280):
            page.set_viewport_size({"width": width, "height": 720})
            parts = [*app.get_by_role("navigation").get_by_role("link").all(), *buttons.all()]
            parts += [app.locator(".viewer .scores"), *[present] * (width > 760 or is_presenting)]
            for each in parts:
                app.wait_for_function(IS_IN_VIEW, arg=each.element_handle(), timeout=5000)
        present.click()
        expect(present).to_be_checked(checked=not is_presenting)
    app.get_by_role("link", name="NLM").click()
    app.wait_for_url(re.compile(r"/~/\+/NLM"))
    page.context.close()


@pytest.mark.parametrize("path", ["", "Filters"])
def test_on_a_slow_link_nothing_shows_before_its_style(browser, server, path):
    tab = Tab(browser, server.url)
    tab.page.add_init_script(WATCH_FOR_UNSTYLED)
    slow_down(tab.page)
    assert tab.go(path).page.evaluate("[...unstyled]") == [] and tab.viewer.is_visible()
    assert not tab.close()
