"""Takes the manual's screenshots again."""

from denoise_ui.experiment.lessons import query_of

from .harness import ROOT, chromium, serve, settle

_IMPULSES = "noise=salt_pepper&noise.salt_pepper.density=0.6&filter=adaptive_median"
_LESSON = "&".join(map("=".join, query_of(2).items()))
# The page, and the text to scroll to the top.
SHOTS = {
    "filters": (f"Filters?picture=chelsea&{_IMPULSES}&adaptive_median.max_window=11", None),
    "present": (f"Filters?present=true&{_LESSON}", None),
    "adaptive-median": (f"Filters?{_IMPULSES}&row=100&col=103", "Row 100, column 103:"),
    "nlm": ("NLM?nlm.h=24", "Row 163, column 166:"),
}

if __name__ == "__main__":
    with serve() as server, chromium() as browser:
        for name, (path, text) in SHOTS.items():
            page = browser.new_page(viewport={"width": 1280, "height": 720})
            page.goto(f"{server.url}/{path}")
            settle(page)
            server.wait_for_compiler()
            if text:
                page.get_by_text(text).evaluate(
                    "line => { line.style.scrollMargin = '80px'; line.scrollIntoView(); }"
                )
            page.screenshot(path=ROOT / "docs" / "images" / f"{name}.png")
