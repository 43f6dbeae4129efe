"""Each private part of Streamlit works today, and costs only its own feature when it is gone."""

import logging
import re
import sys
import threading
from pathlib import Path
from types import SimpleNamespace

import altair as alt
import pandas as pd
import pytest
from streamlit.elements import vega_charts
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.runtime.forward_msg_queue import ForwardMsgQueue

import denoise_core as dc
from denoise_ui.export.charts import chart_svg
from denoise_ui.server import streamlit_internals as internals

from screens import pictures_on, press

ROOT = Path(__file__).parents[2]
BARE = SimpleNamespace(session_id="a session")  # an object that has lost all its other parts


@pytest.fixture
def warnings(caplog):
    internals._warn.cache_clear()
    caplog.set_level(logging.WARNING, internals.__name__)
    return lambda: [each.getMessage() for each in caplog.records if each.name == internals.__name__]


def upload_and_forget(app, face):
    app.file_uploader[0].set_value([("face.png", dc.encode_image(face[:64, :64]), "image/png")]).run()
    assert not app.exception and pictures_on(app)["before"].shape == (64, 64, 3)
    press(app, "Forget my picture")


def test_the_installed_streamlit_has_every_part(visit, face, warnings):
    upload_and_forget(visit("Clean"), face)
    assert internals.altair_lock() is vega_charts._altair_globals_lock
    assert warnings() == []
    assert not {"sessions", "updates"} & {each.name for each in threading.enumerate()}, "only a server's"


@pytest.mark.parametrize(
    ("call", "fallback", "lost"),
    [
        (lambda: internals.is_connected("a session"), True, "background job"),
        (internals.came_by_history, False, "Back and Forward"),
        (lambda: internals.discard_uploads(["1"]), None, "copy of each upload"),
        (lambda: internals.uploaded_data("1"), None, "upload their pictures again"),
        (internals.forget_widget_values, None, "being restored"),
        (internals.end_all_sessions, None, "must be reloaded"),
        (internals.living_sessions, None, "idle server"),
        (internals.discard_downloads, None, "downloaded file"),
        (internals.drop_unused_callbacks, None, "forgotten picture"),
        (internals.clear_script_cache, None, "restarted"),
    ],
)
def test_a_missing_attribute_gives_the_fallback_and_one_warning(monkeypatch, warnings, call, fallback, lost):
    for name in ("_context", "_server"):
        monkeypatch.setattr(internals, name, lambda: BARE)
    assert (call(), call()) == (fallback, fallback)
    assert len(warnings()) == 1 and lost in warnings()[0]


@pytest.mark.parametrize(
    ("module", "call", "lost"),
    [
        ("streamlit.runtime.scriptrunner", internals.session_id, "cached results"),
        ("streamlit.runtime.scriptrunner", lambda: internals.download_keeper()(b"", "", ""), "can expire"),
        ("starlette.formparsers", lambda: internals.keep_uploads_in_memory(1), "temporary file"),
        ("streamlit.elements.vega_charts", lambda: internals.altair_lock().locked(), "Saving a chart"),
    ],
)
def test_a_missing_module_gives_the_fallback(monkeypatch, warnings, module, call, lost):
    monkeypatch.setitem(sys.modules, module, None)
    assert not call() and lost in warnings()[0]


@pytest.mark.parametrize("kind", ["file_urls_response", "backend_operation_response"])
def test_a_starting_run_keeps_the_answer_that_an_upload_or_a_download_waits_for(visit, kind):
    visit("Report")
    queue, answer = ForwardMsgQueue(), ForwardMsg(**{kind: {}})
    queue.enqueue(answer)
    queue.clear(retain_lifecycle_msgs=True)
    assert queue.flush() == [answer]


def test_pages_work_with_no_private_part_at_all(visit, face, monkeypatch, warnings):
    def gone():
        raise ImportError

    for name in ("_context", "_server"):
        monkeypatch.setattr(internals, name, gone)
    upload_and_forget(visit("Clean"), face)
    assert "noisy" in pictures_on(visit("Filters")) and warnings()


def test_saving_a_chart_waits_while_streamlit_draws_one():
    chart, saved = alt.Chart(pd.DataFrame({"x": [1, 2]})).mark_point().encode(x="x"), []
    chart_svg(chart)  # the first one is slow
    thread = threading.Thread(target=lambda: saved.append(chart_svg(chart)))
    with vega_charts._altair_globals_lock:
        thread.start()
        thread.join(1.5)
        assert not saved
    thread.join(60)
    assert saved[0].startswith("<svg")


def test_no_other_module_imports_a_private_part():
    private = re.compile(
        r"streamlit\.(runtime|elements|delta_generator|proto|web)|starlette|numba\.(core|np)"
    )
    files = [*ROOT.glob("denoise_*/**/*.py"), *ROOT.glob("pages/*.py"), ROOT / "streamlit_app.py"]
    users = {file.name for file in files if private.search(file.read_text(encoding="utf-8"))}
    assert users == {"streamlit_internals.py", "numba_internals.py"}
