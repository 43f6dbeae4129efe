"""Reading what an AppTest run put on the screen."""

import json
import re
from html import unescape

from denoise_ui.components.handing_in import Clicks
from denoise_ui.experiment.state import Session
from denoise_ui.rendering.packing import header_of, unpack
from denoise_ui.server import cache


class _SentEarlier(dict):
    """A browser keeps the pictures of earlier runs. Here the server's cache stands in for it."""

    def __missing__(self, key):
        return cache.get_or_compute(key, None)


def _viewers(app):
    return [
        each.proto.bytes
        for each in app.main.get("bidi_component")
        if "denoise_viewer" in each.proto.component_name
    ]


def pictures_on(app, index=0):
    return unpack(_viewers(app)[index], _SentEarlier())


def viewer_on(app, index=0):
    return header_of(_viewers(app)[index])


def figures_on(app):
    return {each["label"]: each["value"] for packed in _viewers(app) for each in header_of(packed)["figures"]}


def words_on(app):
    kinds = (app.markdown, app.caption, app.info, app.warning, app.error, app.success, app.subheader)
    words = [each.value.replace("\\", "") for kind in kinds for each in kind]
    html = [each.proto.body for each in app.main.get("html")]
    for header in map(header_of, _viewers(app)):
        words.append(header["notes"])
        html.append((header["why"] or {}).get("html", ""))
    return " ".join(words + [unescape(re.sub("(?s)<style>.*?</style>|<[^>]*>", "", each)) for each in html])


def sent_to_report(app):
    """The messages that no browser has confirmed."""
    sent = [each.proto for each in app.main.get("bidi_component")]
    found = [json.loads(each.json) for each in sent if "denoise_report_storage" in each.component_name]
    return [message for each in found for message in each.values()]


def session_of(app):
    return app.session_state[f"{Session.__module__}.Session"]


def press(app, label):
    next(button for button in app.button if button.label == label).click().run()
    assert not app.exception


def type_into(app, label, text):
    next(each for each in app.text_input if each.label.startswith(label)).set_value(text).run()
    assert not app.exception
    return app


def click_to_add(app, key="add-to-report", views=None):
    """Note the click as its component's callback does. The next run answers it."""
    session = session_of(app)
    clicks = app.session_state[f"{Clicks.__module__}.Clicks"]
    clicks.reports[key] = {"views": views or {}}, (session.page, dict(session.experiment.changed))
    return app


def add_to_report(app, key="add-to-report", views=None):
    assert not click_to_add(app, key, views).run().exception
    return sent_to_report(app)[-1]


def tabs_on(app):
    bars = (each.proto for each in app.main.get("bidi_component"))
    return [
        title
        for bar in bars
        if "denoise_tabs" in bar.component_name
        for title in json.loads(bar.json)["titles"]
    ]


def open_tab(app, title):
    app.session_state[f"tabs.{session_of(app).page}"] = title
    assert not app.run().exception
    return app
