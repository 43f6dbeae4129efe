"""A browser tab, and what a user does in it."""

import base64
import re
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import numpy as np
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

import denoise_core as dc
from benchmarks.harness import settle

# Whether the element's middle and corners are within the window, with nothing over them.
IS_IN_VIEW = """element => {
    const box = element.getBoundingClientRect();
    return [[0.5, 0.5], [0.1, 0.1], [0.9, 0.9]].every(([across, down]) => element.contains(
        element.getRootNode().elementFromPoint(box.left + across * box.width, box.top + down * box.height)));
}"""

# For `settle`: whether the last message on an open connection was the browser's, or an upload is under way.
WATCH_MESSAGES = """
    let asked = null, uploads = 0;
    const [socketSend, requestSend] = [WebSocket.prototype.send, XMLHttpRequest.prototype.send];
    WebSocket.prototype.send = function (data) {
        const answered = () => ([asked, window.busyAt] = [null, performance.now()]);
        (asked = this).addEventListener("message", answered, { once: true });
        return socketSend.call(this, data);
    };
    XMLHttpRequest.prototype.send = function (body) {
        uploads += 1;
        this.addEventListener("loadend", () => (uploads -= 1));
        return requestSend.call(this, body);
    };
    window.isAnswerDue = () => uploads > 0 || asked?.readyState === WebSocket.OPEN;
"""


class Tab:
    def __init__(self, browser, url, width=1280, height=720, **options):
        self.url, self.faults, self.sent, self.received = url, [], [], []
        self.page = browser.new_context(viewport={"width": width, "height": height}, **options).new_page()
        self.page.set_default_timeout(30_000)
        self.page.add_init_script(f"{{{WATCH_MESSAGES}}}")
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.on(
            "request",
            lambda request: (
                request.url.startswith((url, "blob:", "data:", "file:")) or self.faults.append(request.url)
            ),
        )
        self.page.on("websocket", self._listen)

    def _listen(self, socket):
        socket.on("framesent", lambda frame: self.sent.append(frame))
        socket.on("framereceived", lambda frame: self.received.append(frame))

    def close(self):
        self.faults += self.page.get_by_test_id("stException").all_inner_texts()
        self.page.context.close()
        return self.faults

    def settled(self):
        settle(self.page)
        return self

    def go(self, path):
        self.page.goto(f"{self.url}/{path}")
        return self.settled()

    def switch_to(self, name):
        self.page.get_by_role("navigation").get_by_role("link", name=name).click()
        return self.settled()

    def click(self, name):
        self.page.get_by_role("button", name=name).first.click()
        return self.settled()

    def upload(self, label, name, data, answer="Add noise to it"):
        """`answer` is for the question that may follow."""
        uploader = self.page.get_by_test_id("stFileUploader").filter(has_text=label)
        runs = self._finished_runs()
        with self.page.expect_response(lambda response: response.request.method == "PUT"):
            uploader.locator("input[type=file]").set_input_files(
                {"name": name, "mimeType": "application/octet-stream", "buffer": data}
            )
        for _ in range(1200):  # on a busy machine, the run starts later than `settled` would wait
            if self._finished_runs() > runs:
                break
            self.page.wait_for_timeout(50)
        self.settled()
        return self.click(answer) if answer and self.page.get_by_role("button", name=answer).count() else self

    def _finished_runs(self):
        short = (frame for frame in self.received if len(frame) < 1000)
        return sum(ForwardMsg.FromString(frame).HasField("script_finished") for frame in short)

    def open(self, tab):
        self.page.get_by_role("tab", name=tab).click()
        return self.settled()

    def pick(self, filter):
        self.page.get_by_role("combobox", name="Filter", exact=True).fill(filter)
        self.page.keyboard.press("Enter")
        return self.settled()

    def select(self, label, option):
        box = self.page.get_by_role("combobox", name=label).first
        # A scroll is reported a frame later, and would close the menu again.
        box.scroll_into_view_if_needed()
        self.page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
        box.click()
        self.page.get_by_role("option", name=option, exact=True).click()
        return self.settled()

    def download(self, name):
        with self.page.expect_download() as saving:
            self.page.get_by_role("button", name=name).first.click()
        return Path(saving.value.path()).read_bytes()

    def figure(self, format, index=0):
        self.page.get_by_role("button", name="Save figure").nth(index).click()
        data = self.download(re.compile(f"^{format}$"))
        self.settled()
        return data

    def report_of_the_page(self):
        """The text of the saved HTML file, after the whole page has been added."""
        self.more().click("Add the whole page")
        self.page.get_by_text("Added to the Report page").wait_for()
        return self.switch_to("Report").download("Save the report").decode()

    def type(self, slider, text):
        self.page.get_by_role("textbox", name=slider).first.fill(text)
        self.page.keyboard.press("Enter")
        return self.settled()

    def more(self):
        """Unfold the rest of "Save and share"."""
        folder = self.open("Save and share").page.locator(".st-key-tab-panel details")
        if folder.get_attribute("open") is None:
            folder.locator("summary").click()
        return self.settled()

    def show_map(self, title):
        self.viewer.get_by_label("Maps").select_option(label=title)
        return self.settled()

    def nudge(self, slider, key="ArrowRight"):
        self.page.get_by_role("slider", name=slider).first.press(key)
        return self.settled()

    @property
    def text(self):
        return self.page.locator("body").inner_text().replace("\u2060", "")

    @property
    def query(self):
        return dict(parse_qsl(urlsplit(self.page.url).query))

    @property
    def psnr(self):
        return self.viewer.locator(".scores .value").first.inner_text()

    @property
    def viewer(self):
        return self.page.locator(".viewer[data-loads]").first

    def tool(self, name):
        self.viewer.get_by_role("button", name=name, exact=True).click()

    def canvas(self, index=0):
        return self.viewer.locator("canvas").nth(index)

    def point(self, index, across, down):
        box = self.canvas(index).bounding_box()
        return box["x"] + across * box["width"], box["y"] + down * box["height"]

    def drag(self, start, end):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=4)
        self.page.mouse.up()

    def painted(self, index=0):
        """What a canvas holds, less its empty margins."""
        picture = dc.read_image(
            base64.b64decode(self.canvas(index).evaluate("canvas => canvas.toDataURL()").split(",")[1])
        )
        if picture.alpha is None:
            return picture.pixels
        return picture.pixels[np.ix_(picture.alpha.any(axis=1), picture.alpha.any(axis=0))]
