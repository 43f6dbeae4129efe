import subprocess
import sys

import numpy as np
from playwright.sync_api import expect
from scipy import ndimage

import denoise_core as dc


def sees(tab, words):
    tab.page.get_by_text(words).first.wait_for()


def test_download_filter_upload_and_click_a_differing_pixel(open_tab):
    tab = open_tab("Filters?filter=arithmetic_mean&picture=text").open("Check my work")
    noisy = dc.read_image(tab.download("Noisy (PNG)")).pixels
    exact = ndimage.uniform_filter(noisy.astype(float), 3)
    theirs = (exact + 1e-6).astype(np.uint8)
    tab.upload("Your result", "not a picture.png", b"words", answer=None)
    sees(tab, "picture.png: ")
    tab.upload("Your result", "<b>mine.png", dc.encode_image(theirs), answer=None)
    sees(tab, "Your result differs: truncation")
    sees(tab, "Forget <b>mine.png")

    view = tab.page.locator(".st-key-view")
    for part in (tab.page.locator(".st-key-verdict"), view.locator(".outcome"), view.locator(".cells").first):
        expect(part).to_be_in_viewport(ratio=1)
    assert "but it should be" in view.locator(".outcome").inner_text()
    view.locator(".viewer[data-loads] canvas").first.click()
    tab.page.wait_for_url("**row=*")
    tab.settled()
    at = int(tab.query["row"]), int(tab.query["col"])
    right = round(exact[at])
    verdict = "which is right" if right == theirs[at] else f"but it should be {right}"
    assert f"yours is {theirs[at]}, {verdict}" in view.locator(".outcome").inner_text()
    assert "Your result differs: truncation" in tab.report_of_the_page()


def test_bringing_ones_own_input(open_tab, face):
    noisy = dc.add_noise(face, "salt_pepper")
    tab = open_tab("Filters?filter=median").open("Check my work").click("Or bring your own input")
    tab.upload("your program was given", "given.png", dc.encode_image(noisy), answer=None)
    sees(tab, "given.png, 192×192")
    tab.settled().page.keyboard.press("Escape")
    theirs = ndimage.median_filter(noisy, (3, 3, 1))
    tab.upload("Your result", "mine.png", dc.encode_image(theirs[..., ::-1]), answer=None)
    sees(tab, "Red and blue are swapped")
    tab.upload("Your result", "mine.png", dc.encode_image(theirs), answer=None)
    sees(tab, "Your result matches")


def test_the_downloaded_script_runs_on_its_downloaded_input(open_tab, tmp_path):
    tab = open_tab("Filters?filter=midpoint&picture=text").open("Formula and code")
    (tmp_path / "text-noisy.npy").write_bytes(tab.download("Its input"))
    (tmp_path / "script.py").write_bytes(tab.download("Both as one script") + b"np.save('result', result)")
    subprocess.run([sys.executable, "script.py"], cwd=tmp_path, check=True)
    shown = dc.read_image(tab.more().download("Result (PNG)")).pixels
    np.testing.assert_array_equal(np.load(tmp_path / "result.npy"), shown)
