"""A real server, visited without a browser."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np
import psutil
import pytest
from websockets.exceptions import ConnectionClosed

import denoise_core as dc
from benchmarks.harness import ROOT, behind_nginx, find_nginx, serve
from benchmarks.visitor import visiting
from denoise_ui.server.reloading import CHECK_EVERY

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    """A copy that can be pushed to. The core is shared, with its compiled kernels."""
    folder = tmp_path_factory.mktemp("checkout")
    for name in ("denoise_ui", "denoise_cli", "pages", ".streamlit"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "streamlit_app.py", folder)
    (folder / "mine.py").write_text(
        "import denoise_core as dc\n\n@dc.register\ndef negative(image):\n    return 255 - image\n\n1 / 0\n"
    )
    return folder


@pytest.fixture(scope="module")
def server(checkout):
    command = [sys.executable, "-m", "denoise_cli", "--plugin", "mine.py"]
    with serve(command, {"PYTHONPATH": str(ROOT)}, checkout) as running:
        yield running


def append(path, code):
    path.write_text(path.read_text(encoding="utf-8") + code, encoding="utf-8")


def push_to_page(checkout, page, code):
    """The page runs `code` after its own."""
    lines = f"\nimport streamlit as st\ndef page(before=page):\n    before()\n    {code}\n"
    append(checkout / f"denoise_ui/{page.lower()}/page.py", lines)
    time.sleep(CHECK_EVERY + 1)


def first_page(server, page, query=""):
    """Its words and pictures. As a browser does, it connects again if an update ends its session."""
    while True:
        with suppress(ConnectionClosed), visiting(server.url, page) as visitor:
            visitor.query = query
            packed = visitor.run()
            return visitor.words, packed


def test_a_download_is_not_swept_away_by_other_visitors(server):
    with visiting(server.url, "Clean") as one, visiting(server.url, "Noise") as other:
        one.run()
        one.upload(
            "Drop or paste your pictures anywhere", "coins.png", dc.encode_image(dc.sample("coins")[:64])
        )
        address = one.ask_for("Download (PNG)")
        for _ in range(3):
            other.run()
        assert dc.read_image(one.fetch(address).content).pixels.shape == (64, 384)

        one.press("Forget my picture")
        other.run()  # by when the first one's run has been tidied up
        assert one.fetch(address).status_code == 404
        assert "UploadedFileManager" not in one.fetch(f"{server.url}/_stcore/metrics").text


def test_behind_nginx_each_visitor_stays_with_one_process(server, tmp_path):
    if not find_nginx():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("nginx is not installed.")

    def routes():
        return {tuple(line.split()[:2]) for line in (tmp_path / "access.log").read_text().splitlines()}

    with serve() as second, behind_nginx([server, second], tmp_path) as url:
        for number in range(40):  # until chance has sent somebody to each
            own = np.full((48, 64), number, np.uint8)
            with visiting(url, "Clean") as visitor:
                visitor.run()
                padding = bytes(2**21)  # more than nginx takes by default
                visitor.upload(
                    "Drop or paste your pictures anywhere", "own.png", dc.encode_image(own) + padding
                )
                saved = visitor.fetch(visitor.ask_for("Download (PNG)"))
                np.testing.assert_array_equal(dc.read_image(saved.content).pixels, own)
            if number >= 3 and len({process for _, process in routes()}) == 2:
                break
        with visiting(url, "Noise") as visitor:
            script = re.search(r"static/js/index[^\"]*js", visitor.fetch(url).text)[0]
            assert visitor.fetch(f"{url}/{script}").headers["Content-Encoding"] == "gzip"
    assert len(routes()) == number + 2 < 41
    assert "temporary file" not in (tmp_path / "error.log").read_text()


def test_a_push_ends_open_sessions_and_loads_every_module_and_plugin_again(server, checkout):
    with visiting(server.url, "Filters") as before:
        before.run()
        append(checkout / "denoise_ui/rendering/text.py", "\nPUSHED = 'Pushed'\n")
        push_to_page(checkout, "Filters", "from ..rendering.text import PUSHED; st.markdown(PUSHED)")
        with pytest.raises(ConnectionClosed):  # a browser connects again: see tests/browser/test_outages.py
            before.run()
    words, packed = first_page(server, "Filters", "filter=negative")
    assert b"Negative" in packed and "Pushed" in words
    assert sum("ZeroDivisionError" in each for each in words) == 1


def test_a_page_is_whole_though_a_push_empties_it_just_after_the_check(server, checkout):
    page = checkout / "denoise_ui/nlm/page.py"
    whole, stamp = page.read_bytes(), page.stat().st_mtime_ns

    def write_unnoticed(source):
        page.write_bytes(source)
        os.utime(page, ns=(stamp, stamp))

    with visiting(server.url, "Noise") as first:
        first.run()
    write_unnoticed(b"")
    try:
        with visiting(server.url, "NLM") as visitor:
            assert visitor.run()
    finally:
        write_unnoticed(whole)


@pytest.mark.parametrize("ending", ["", "raise SyntaxError"], ids=["loads", "fails"])
def test_a_push_that_ends_during_the_reload_is_loaded_whole(server, checkout, ending):
    module = checkout / "denoise_ui/late.py"
    module.write_text(f"WORD = 'Half'\nopen(__file__, 'w').write('WORD = \"Whole\"')\n{ending}")
    push_to_page(checkout, "Report", "from .. import late; st.markdown(late.WORD)")
    words, _ = first_page(server, "Report")
    assert "Whole" in words and "Half" not in words


def test_a_broken_push_shows_its_error_until_the_next_push_mends_it(server, checkout):
    module = checkout / "denoise_ui/broken.py"
    module.write_text("raise ValueError('A real fault')")
    append(checkout / "pages/Noise.py", "\n")
    with pytest.raises(RuntimeError, match="A real fault"):
        first_page(server, "Noise")
    module.unlink()
    assert first_page(server, "Noise")[1]


def test_a_slow_push_shows_no_error_between_its_files(server, checkout):
    push_to_page(checkout, "NLM", "pass\nfrom ..last_file import WORD")
    with ThreadPoolExecutor() as pool:
        arriving = pool.submit(first_page, server, "NLM")
        time.sleep(1)
        (checkout / "denoise_ui/last_file.py").write_text("WORD = 1")
        assert arriving.result()[1]


def test_pushes_during_a_class_fail_nobodys_page(server, checkout):
    def arrive(number):
        if number % 12 == 5:
            append(checkout / "denoise_ui/rendering/text.py", f"# push {number}\n")
            append(checkout / "pages/Noise.py", f"\n# push {number}\n")
        return first_page(server, "Noise")[1]

    with ThreadPoolExecutor(8) as pool:
        assert all(pool.map(arrive, range(24)))


@pytest.mark.skipif(sys.platform == "win32", reason="There are no process groups to signal.")
def test_ctrl_c_does_not_reach_the_compiler_which_ends_with_the_server():
    code = (
        "import signal, sys; from denoise_ui.server import compiler; compiler.start(); "
        "signal.signal(signal.SIGINT, lambda *_: sys.exit()); "
        "print(compiler._process.pid, flush=True); signal.pause()"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        [sys.executable, "-c", code], cwd=ROOT, start_new_session=True, **pipes
    ) as terminal:
        assert os.getpgid(int(terminal.stdout.readline())) != terminal.pid
        os.killpg(terminal.pid, signal.SIGINT)
        assert terminal.communicate(timeout=60) == ("", "")  # the compiler holds the pipes until it ends


ENDLESS = """
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
import denoise_core as dc

@dc.register
def endless(image):
    if image.shape == (512, 512):
        Path("started").touch()
        ThreadPoolExecutor(1).submit(time.sleep, 600).result()  # as our kernels use a helper thread
    return image
"""


@pytest.mark.skipif(sys.platform == "win32", reason="It has no SIGTERM.")
def test_sigterm_to_run_py_ends_a_busy_server_with_no_traceback(tmp_path, capfd):
    (tmp_path / "endless.py").write_text(ENDLESS)
    launch = (
        "import sys, run; run.install = id; run.PYTHON = sys.executable; sys.exit(run.main(sys.argv[1:]))"
    )
    command = [sys.executable, "-c", launch, "--plugin", "endless.py"]
    with (
        ThreadPoolExecutor(1) as pool,
        serve(command, {"PYTHONPATH": str(ROOT)}, tmp_path) as running,
    ):

        def sweep():
            with visiting(running.url, "Compare") as visitor:
                visitor.query = "compare.filters=endless"
                visitor.run()

        with visiting(running.url, "Noise") as first:
            first.run()  # this starts the compiler
        visit = pool.submit(sweep)
        while not (tmp_path / "started").exists():
            assert not visit.done()
            time.sleep(0.1)
        children = running.process.children(recursive=True)
        running.process.terminate()
        assert running.process.wait(30) == 0
        psutil.wait_procs(children, timeout=5)
        assert not [each for each in children if each.is_running() and each.status() != psutil.STATUS_ZOMBIE]
    assert "Traceback" not in capfd.readouterr().err
