"""On a real server, a visitor who has left costs nothing, and many visitors fit."""

import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from benchmarks.harness import serve
from benchmarks.visitor import visiting

# Filters that report what the server is doing through files.
SPIES = """
import time, weakref
from pathlib import Path
import denoise_core as dc
from denoise_core import support

@dc.register
def endless(image):
    try:
        while image.shape == (512, 512):
            Path("started").touch()
            time.sleep(0.05)
            support.checkpoint()
    except BaseException:
        Path("stopped").touch()
        raise
    return image

read = dc.read_image
def watched(*arguments, **options):
    picture = read(*arguments, **options)
    weakref.finalize(picture.pixels, Path("freed").touch)
    return picture
dc.read_image = watched
"""


def appears(file):
    return any(time.sleep(0.1) or file.exists() for _ in range(600))


@pytest.fixture
def server(tmp_path, request):
    (tmp_path / "spies.py").write_text(SPIES)
    launch = "import runpy; runpy.run_module('denoise_cli', run_name='__main__')"
    if sys.platform != "win32":
        launch = f"import resource; resource.setrlimit(resource.RLIMIT_NOFILE, (64, 4096)); {launch}"
    command = [sys.executable, "-c", launch, "--plugin", "spies.py", "--server.disconnectedSessionTTL", "1"]
    with serve(command, {"PYTHONPATH": str(request.config.rootpath)}, tmp_path) as running:
        yield running


def test_work_stops_and_uploads_are_freed_when_their_tab_has_closed(server, tmp_path):
    with visiting(server.url, "Noise") as visitor:
        visitor.run()
        visitor.upload("Or open your own", "photo.pgm", b"P5 16 16 255 " + bytes(range(256)))
        assert not (tmp_path / "freed").exists()
    assert appears(tmp_path / "freed")

    with ThreadPoolExecutor(1) as pool, visiting(server.url, "Filters") as visitor:
        visitor.query = "filter=endless"
        pool.submit(visitor.run)
        assert appears(tmp_path / "started") and not (tmp_path / "stopped").exists()
    assert appears(tmp_path / "stopped")


def test_a_low_limit_on_open_files_is_raised(server):
    with ExitStack() as stack:
        for _ in range(16):
            assert stack.enter_context(visiting(server.url, "Noise")).run()
