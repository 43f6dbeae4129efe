"""Takes the manual's screenshots again."""

import denoise_core as dc

from .harness import ROOT, chromium, serve, settle

_IMPULSES = "noise=salt_pepper&noise.salt_pepper.density=0.6&filter=adaptive_median"
SHOTS = {
    "compare": "Compare",
    "filters": f"Filters?picture=astronaut&{_IMPULSES}&adaptive_median.max_window=11",
    "vary": "Filters?noise=salt_pepper&filter=median&vary=size",
    "present": "Filters?lesson=1&present=true",
    "adaptive-median": f"Filters?{_IMPULSES}&row=124&col=274&view.zoom=12",
    "nlm": "NLM?nlm.h=24&row=163&col=166&view.zoom=5",
}


def _figure() -> dc.Figure:
    noisy = dc.noises.gaussian(clean := dc.sample("camera"))
    results = {"Median 3×3": dc.filters.median(noisy), "Non-local means": dc.filters.nlm(noisy)}
    return dc.figure({"Clean": clean, "Noisy": noisy} | results, clean, zoom=(100, 190, 96))


if __name__ == "__main__":
    _figure().save(ROOT / "docs" / "images" / "figure.png")
    with serve() as server, chromium() as browser:
        page = browser.new_page(viewport={"width": 1280, "height": 720})
        page.goto(server.url)
        settle(page)
        server.wait_for_compiler()  # or the times on show would be the compiler's
        for name, path in SHOTS.items():
            page.goto(f"{server.url}/{path}")
            settle(page)
            page.screenshot(path=ROOT / "docs" / "images" / f"{name}.png")
