from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

import denoise_core as dc
from denoise_ui.components.uploads import Uploads
from denoise_ui.experiment.scene import Source
from denoise_ui.server import compiler

ROOT = Path(__file__).parents[2]


@pytest.fixture
def visit(monkeypatch):
    """Open a page from a link. `upload` and `reference` are pixels or a Picture."""
    monkeypatch.setattr(compiler, "start", lambda: None)
    monkeypatch.setattr(compiler, "has_finished", lambda: True)

    def open_page(page, query=None, upload=None, reference=None, name="mine.png", tab=None):
        app = AppTest.from_file(str(ROOT / "streamlit_app.py"), default_timeout=120)
        app.query_params.update(query or {})
        app.session_state["denoise_ui.components.uploads.Uploads"] = uploads = Uploads()
        for slot, pixels in (("picture", upload), ("reference", reference)):
            if pixels is not None:
                uploads.slots[slot].source = Source(
                    name, pixels if isinstance(pixels, dc.Picture) else dc.Picture(pixels)
                )
                app.query_params["picture"] = "upload"
        if tab:
            app.session_state[f"tabs.{page}"] = tab
        if page != "Start":
            app.switch_page(f"pages/{page}.py")
        app.run()
        assert not app.exception
        return app

    return open_page
