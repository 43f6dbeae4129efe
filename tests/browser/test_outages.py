"""A tab that outlives its session: after a restart, a long sleep or a push."""

import io
import re
import shutil
import socket
import threading
import zipfile
from contextlib import suppress
from urllib.parse import urlsplit

import numpy as np
import pytest
from playwright.sync_api import expect

import denoise_core as dc
from benchmarks.harness import ROOT, serve

OWN, DROP = "Or open your own", "Drop or paste your pictures anywhere"
TTL = 1  # seconds for which the server keeps a session that has no connection


class Cable:
    """Carries one server's connections, until it is pulled."""

    def __init__(self, server):
        self.port, self.ends, self.is_in = urlsplit(server.url).port, [], True
        self.door = socket.create_server(("127.0.0.1", 0))
        self.url = f"http://localhost:{self.door.getsockname()[1]}"
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        with suppress(OSError):
            while near := self.door.accept()[0]:
                if not self.is_in:
                    near.close()
                    continue
                far = socket.create_connection(("127.0.0.1", self.port))
                self.ends += [near, far]
                for ends in ((near, far), (far, near)):
                    threading.Thread(target=self._carry, args=ends, daemon=True).start()

    def _carry(self, source, target):
        with suppress(OSError):
            while data := source.recv(1 << 16):
                target.sendall(data)
        with suppress(OSError):
            target.shutdown(socket.SHUT_RDWR)

    def pull(self):
        self.is_in = False
        for end in self.ends:
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)
            end.close()


@pytest.fixture(scope="module")
def forgetful(browser):
    with serve(env={"STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL": str(TTL)}) as running:
        yield running


@pytest.fixture
def cable(forgetful):
    yield (laid := Cable(forgetful))
    laid.pull()
    laid.door.close()


def session_of(tab):
    return tab.page.evaluate("denoiseTab.said.knows")


def until_restored(tab, old_session):
    tab.page.wait_for_function(
        "old => denoiseTab.said.knows !== old && denoiseTab.stage === 'live'", arg=old_session, timeout=90_000
    )
    return tab.settled()


def sleep(tab, cable, meanwhile=lambda: None):
    old = session_of(tab)
    cable.pull()
    expect(tab.page.get_by_text("The connection to the server is lost")).to_be_visible()
    tab.page.wait_for_timeout(1000 * TTL + 500)
    meanwhile()
    cable.is_in = True
    return until_restored(tab, old)


def psnr_of(clean, size):
    noisy = dc.add_noise(clean, "gaussian")
    return f"{dc.psnr(clean, dc.denoise(noisy, 'median', size=size)):.2f} dB"


def drop(tab, name, data):
    script = """(element, [name, bytes]) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
        element.dispatchEvent(new DragEvent("drop", { bubbles: true, cancelable: true, dataTransfer }));
    }"""
    tab.page.locator("body").evaluate(script, [name, list(data)])


def test_after_a_restart_the_next_action_is_right_on_every_page(open_tab, camera, tmp_path):
    own = camera[100:228, 200:328]
    noisy = dc.add_noise(own, "salt_pepper", density=0.1)
    with serve() as server:
        filters = open_tab("Filters?filter=median&median.size=5", server.url)
        (tmp_path / "own.png").write_bytes(dc.encode_image(own))
        filters.page.locator("input[type=file]").set_input_files(tmp_path / "own.png")
        filters.click("Add noise to it").click("Add to report").open("Counts").tool("1:1")
        clean = open_tab("Clean", server.url).upload(DROP, "noisy.png", dc.encode_image(noisy))
        before, sessions = clean.download("Download"), [session_of(filters), session_of(clean)]
    (tmp_path / "own.png").unlink()  # the tab has its own copy
    with serve(port=urlsplit(server.url).port):
        assert until_restored(filters, sessions[0]).psnr == psnr_of(own, 5)
        assert filters.nudge("Window").psnr == psnr_of(own, 7)
        assert filters.viewer.locator(".zoom").inner_text() == "100%"
        expect(filters.page.get_by_role("tab", name="Counts")).to_have_attribute("aria-selected", "true")
        assert b"own.png" in filters.switch_to("Report").download("Save the report")

        assert until_restored(clean, sessions[1]).download("Download") == before
        clean.upload(DROP, "next.png", dc.encode_image(noisy[:64]))
        assert dc.read_image(clean.download("Download")).pixels.shape == (64, 128)


def test_an_outage_just_after_a_slider_move_keeps_the_upload(open_tab, cable, camera):
    """Streamlit then runs the page by itself, before the tab has asked."""
    tab = open_tab("Filters?filter=median", cable.url)
    tab.upload(OWN, "own.png", dc.encode_image(own := camera[:128, :128])).nudge("Window")
    assert sleep(tab, cable).psnr == psnr_of(own, 5) and tab.query["picture"] == "upload"


def test_a_long_outage_on_another_page_keeps_the_format_and_shows_only_our_notice(open_tab, cable, camera):
    tab = open_tab("Clean", cable.url).upload(DROP, "own.png", dc.encode_image(camera[:64, :64]))
    tab.page.get_by_text("TIFF", exact=True).click()

    def save_the_report():
        tab.page.wait_for_timeout(9000)
        assert "streamlit run" not in tab.text and tab.download("Save the report")

    sleep(tab.settled().switch_to("Report"), cable, save_the_report)
    assert tab.switch_to("Clean").download("Download")[:2] == b"II"


def test_a_slider_that_is_moved_while_the_work_is_restored_counts(open_tab, cable, camera):
    tab = open_tab("Filters?filter=median&median.size=5", cable.url)
    tab.upload(OWN, "own.png", dc.encode_image(own := camera[:128, :128]))
    old, held = session_of(tab), []
    tab.page.route("**/upload_file/**", lambda route: held.append(route))
    cable.pull()
    tab.page.wait_for_timeout(1000 * TTL + 500)
    cable.is_in = True
    while not held:
        tab.page.wait_for_timeout(100)
    tab.page.get_by_role("slider", name="Window").press("ArrowRight")
    tab.page.wait_for_timeout(500)
    held[0].continue_()
    assert until_restored(tab, old).psnr == psnr_of(own, 7) and tab.query["median.size"] == "7"


def test_a_batch_its_shown_part_and_a_file_dropped_meanwhile_survive_two_sleeps(open_tab, cable, camera):
    planes = [dc.Picture(dc.add_noise(camera[top : top + 64, :96], "gaussian")) for top in (0, 100, 200)]
    files = {"one.png": dc.encode_image(planes[0]), "stack.tif": dc.encode_image(planes, "TIFF")}
    tab = open_tab("Clean", cable.url)
    chosen = [{"name": name, "mimeType": "image/png", "buffer": data} for name, data in files.items()]
    tab.page.locator("input[type=file]").set_input_files(chosen)
    tab.select("File shown", "2. stack.tif").select("Part of the file", "Page 3")
    expect(tab.page.get_by_role("button", name="Download all 2")).to_be_enabled()
    before = tab.settled().painted()

    expect(sleep(tab, cable).page.get_by_role("button", name="Download all 2")).to_be_enabled()
    np.testing.assert_array_equal(tab.settled().painted(), before)
    archive = zipfile.ZipFile(io.BytesIO(tab.download("Download all 2")))
    assert archive.namelist() == ["one-clean.png", "stack-clean.tif", "what-happened.txt"]

    sleep(tab, cable, lambda: drop(tab, "late.png", files["one.png"]))
    expect(tab.page.get_by_text("late.png, 96×64")).to_be_visible()
    assert tab.page.evaluate("[...denoiseTab.files.values()].map((each) => each.name)") == ["late.png"]
    assert tab.click("Forget my picture").page.evaluate("denoiseTab.files.size") == 0


def test_compare_keeps_its_other_pictures_and_outside_results(open_tab, cable, camera):
    tab = open_tab("Compare?picture=text&compare.filters=median&compare.steps=2&compare.seeds=1", cable.url)
    outside = dc.denoise(dc.add_noise(dc.sample("text"), "gaussian"), "gaussian")
    tab.upload("Or your own pictures", "more.png", dc.encode_image(camera[:64, :64]))
    tab.upload("The other tool's results", "theirs.png", dc.encode_image(outside))

    def scores():
        return re.sub(r"[\d.]+ m?s\b", "a time", "".join(tab.page.get_by_role("table").all_inner_texts()))

    before = scores()
    assert "more.png" in tab.text and "Outside: theirs.png" in before
    sleep(tab, cable)
    assert scores() == before and "more.png" in tab.text


def test_what_was_asked_for_is_computed_again_with_no_further_click(open_tab, cable, camera):
    tab = open_tab("Filters?filter=median&region=256", cable.url)
    tab.upload(OWN, "large.png", dc.encode_image(np.tile(camera, (2, 2))))
    best = re.search("Best found: .*", tab.open("Vary").click("Find the best").text)[0]
    whole = tab.open("Whole picture").click("Process the whole picture").download("Full size")
    assert sleep(tab, cable).download("Full size") == whole
    assert best in tab.open("Vary").text


@pytest.mark.parametrize(
    ("page", "label", "start"),
    [
        ("Clean?", DROP, "Clean the whole picture"),
        ("Filters?filter=bm3d&region=256", OWN, "Process the whole"),
    ],
)
def test_cancelled_work_stays_cancelled(open_tab, cable, camera, page, label, start):
    tab, noisy = open_tab(page, cable.url), np.tile(dc.add_noise(camera, "gaussian"), (6, 6))
    if label == OWN:
        tab.upload(label, "large.tif", dc.encode_image(noisy, "TIFF")).open("Whole picture")
        tab.page.get_by_role("button", name=start).click()
    else:
        file = {"name": "large.tif", "mimeType": "image/tiff", "buffer": dc.encode_image(noisy, "TIFF")}
        tab.page.locator("input[type=file]").set_input_files(file)
    tab.page.get_by_role("button", name="Cancel", exact=True).click()
    expect(tab.page.get_by_role("button", name=start)).to_be_visible()
    expect(sleep(tab.settled(), cable).page.get_by_role("button", name=start)).to_be_visible()


def test_a_picture_that_is_lost_in_a_second_outage_gives_way_to_a_sample(open_tab, cable, camera):
    """The browser then reports an option of the picture's menu that no longer exists."""
    tab = open_tab("Filters?filter=median", cable.url).upload(OWN, "own.png", dc.encode_image(camera[:64]))
    sleep(tab, cable).page.route("**/upload_file/**", lambda route: route.abort())
    assert "own.png: This tab could not send it again." in sleep(tab, cable).text
    assert tab.psnr == psnr_of(camera, 3)
    expect(tab.page.get_by_role("combobox", name="Picture", exact=True)).to_have_value("Camera")


def test_back_during_an_outage_counts_and_a_broken_upload_is_named(open_tab, cable, camera):
    tab = open_tab("Filters?filter=median&median.size=5", cable.url).nudge("Window")
    tab.page.route("**/upload_file/**", lambda route: route.abort())
    file = {"name": "<b>cut.png", "mimeType": "image/png", "buffer": dc.encode_image(camera[:64])}
    tab.page.locator("input[type=file]").set_input_files(file)
    expect(tab.page.get_by_text("The upload of <b>cut.png did not reach the server")).to_be_visible()
    assert sleep(tab, cable, tab.page.go_back).psnr == psnr_of(camera, 5)
    assert tab.query["median.size"] == "5"
    tab.page.go_forward()
    assert tab.settled().psnr == psnr_of(camera, 7)


def test_an_upload_that_cannot_be_sent_again_is_named_and_its_result_goes(open_tab, cable, camera):
    tab = open_tab("Clean", cable.url).upload(DROP, "*mine*.png", dc.encode_image(camera[:64, :64]))
    tab.page.route("**/upload_file/**", lambda route: route.abort())
    assert "*mine*.png: This tab could not send it again." in sleep(tab, cable).text
    assert not tab.viewer.count() and not tab.page.get_by_role("button", name="Download").count()


def test_a_short_break_keeps_the_session_and_sends_nothing_again(open_tab, server, camera):
    cable = Cable(server)
    tab = open_tab("Filters?filter=median", cable.url).upload(OWN, "own.png", dc.encode_image(camera[:64]))
    old, sent = session_of(tab), []
    tab.page.on("request", lambda request: request.method == "PUT" and sent.append(request))
    cable.pull()
    expect(tab.page.locator(".notices .connection")).to_be_visible()
    cable.is_in = True
    expect(tab.page.locator(".notices .connection")).to_have_count(0, timeout=60_000)
    assert tab.settled().nudge("Window").psnr == psnr_of(camera[:64], 5)
    assert (session_of(tab), sent) == (old, [])


def test_after_a_push_an_open_tab_runs_the_new_code_on_its_upload(open_tab, camera, tmp_path):
    for name in ("denoise_ui", "denoise_cli", "pages", ".streamlit"):
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "streamlit_app.py", tmp_path)
    with serve(env={"PYTHONPATH": str(ROOT)}, cwd=tmp_path) as server:
        tab = open_tab("Filters?filter=median&median.size=5", server.url)
        old = session_of(tab.upload(OWN, "own.png", dc.encode_image(own := camera[:128, :128])))
        pushed = tmp_path / "denoise_ui/frame/inputs.py"
        pushed.write_bytes(pushed.read_bytes().replace(b"Seed and more", b"Pushed words"))
        assert "Pushed words" in until_restored(tab, old).text
        assert tab.nudge("Window").psnr == psnr_of(own, 7)
