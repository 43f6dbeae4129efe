"""A visitor that speaks Streamlit's protocol as a browser tab does, at a fraction of a tab's cost."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import requests
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.sync.client import ClientConnection, connect
from websockets.typing import Subprotocol

_PATIENCE = 180  # seconds for one answer
_WIDGETS = ("slider", "file_uploader", "button", "download_button")


class _Widget(NamedTuple):
    id: str
    fragment: str
    file: str  # a download button's


class Visitor:
    def __init__(self, url: str, socket: ClientConnection, web: requests.Session, page: str) -> None:
        self.url, self.page, self._socket, self._web = url, page, socket, web
        self.query, self._session, self._page_hash = "", "", ""
        self.words: list[str] = []  # the last run's
        self.for_the_report: list[dict[str, Any]] = []  # the messages that a browser would store
        self._drawn: set[str] = set()  # the labels of that run's widgets
        self._widgets: dict[str, _Widget] = {}
        self._sliders: dict[str, WidgetState] = {}

    def _receive(self) -> ForwardMsg:
        data = self._socket.recv(_PATIENCE)
        assert isinstance(data, bytes)
        return ForwardMsg.FromString(data)

    def run(self, *events: WidgetState, fragment: str = "") -> bytes:
        """Rerun the page or a fragment, to its end. Returns what the viewer was last sent."""
        message = BackMsg()
        rerun = message.rerun_script
        rerun.page_name, rerun.query_string, rerun.fragment_id = self.page, self.query, fragment
        rerun.page_script_hash = self._page_hash
        rerun.widget_states.widgets.extend([*self._sliders.values(), *events])
        self._socket.send(message.SerializeToString())
        packed, self.words, self._drawn = b"", [], set()
        while True:
            reply = self._receive()
            kind, element = reply.WhichOneof("type"), reply.delta.new_element
            self._session = self._session or reply.new_session.initialize.session_id
            if kind == "navigation":
                self._page_hash = reply.navigation.page_script_hash
            if kind == "page_info_changed":
                self.query = reply.page_info_changed.query_string
            if kind == "script_finished" and reply.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN:
                return packed
            if (name := element.WhichOneof("type")) == "exception":
                raise RuntimeError(element.exception.message)
            if name in _WIDGETS:
                widget = getattr(element, name)
                file = getattr(widget, "deferred_file_id", "")
                self._widgets[widget.label] = _Widget(widget.id, reply.delta.fragment_id, file)
                self._drawn.add(widget.label)
            elif name in ("markdown", "alert", "heading"):
                self.words.append(getattr(element, name).body)
            elif name == "bidi_component" and (own := element.bidi_component).bytes:
                packed = own.bytes if own.component_name == "denoise_viewer" else packed
            elif name == "bidi_component":
                self._note_component(
                    own.component_name, own.json, _Widget(own.id, reply.delta.fragment_id, "")
                )

    def _note_component(self, name: str, data: str, widget: _Widget) -> None:
        if name == "denoise_report_storage":
            self.for_the_report = list(json.loads(data).values())
        label = json.loads(data)["label"] if name == "denoise_report_button" else name
        self._widgets[label] = widget
        self._drawn.add(label)

    def has(self, label: str) -> bool:
        return label in self._drawn

    def open_tab(self, title: str) -> bytes:
        return self.tell("denoise_tabs", "chosen", title)

    def tell(self, label: str, event: str, value: object) -> bytes:
        """Send an event of one of our own components."""
        widget, sent = self._widgets[label], json.dumps([{"event": event, "value": value}])
        events = f"$$STREAMLIT_INTERNAL_KEY_{widget.id}__events"
        return self.run(WidgetState(id=events, json_trigger_value=sent), fragment=widget.fragment)

    def slide(self, label: str, value: float) -> bytes:
        widget = self._widgets[label]
        self._sliders[label] = WidgetState(id=widget.id)
        self._sliders[label].double_array_value.data.append(value)
        return self.run(fragment=widget.fragment)

    def press(self, label: str) -> bytes:
        widget = self._widgets[label]
        return self.run(WidgetState(id=widget.id, trigger_value=True), fragment=widget.fragment)

    def upload(self, label: str, name: str, data: bytes) -> bytes:
        message = BackMsg()
        message.file_urls_request.request_id, message.file_urls_request.session_id = "1", self._session
        message.file_urls_request.file_names.append(name)
        self._socket.send(message.SerializeToString())
        while not (urls := self._receive().file_urls_response.file_urls):
            pass
        self._web.put(
            self.url + urls[0].upload_url,
            files={"file": (name, data)},
            headers={"X-Xsrftoken": str(self._web.cookies["_streamlit_xsrf"])},
            timeout=_PATIENCE,
        ).raise_for_status()
        chosen = WidgetState(id=self._widgets[label].id)
        chosen.file_uploader_state_value.uploaded_file_info.add(
            name=name, size=len(data), file_id=urls[0].file_id, file_urls=urls[0]
        )
        return self.run(chosen)

    def ask_for(self, label: str) -> str:
        """Click a download button. Returns the address of the file that this makes."""
        message = BackMsg()
        request = message.backend_operation_request
        request.request_id, request.session_id = "1", self._session
        request.deferred_file.file_id = self._widgets[label].file
        self._socket.send(message.SerializeToString())
        while not (reply := self._receive()).HasField("backend_operation_response"):
            pass
        return self.url + reply.backend_operation_response.deferred_file.url

    def fetch(self, address: str) -> requests.Response:
        return self._web.get(address, timeout=_PATIENCE)


@contextmanager
def visiting(url: str, page: str) -> Iterator[Visitor]:
    with requests.Session() as web:
        web.trust_env = False  # no proxy
        web.headers["Connection"] = "close"  # the server may close an idle one just as it is used again
        web.get(f"{url}/_stcore/health", timeout=_PATIENCE)  # for the cookies
        with connect(
            url.replace("http", "ws") + "/_stcore/stream",
            subprotocols=[Subprotocol("streamlit")],
            additional_headers={"Cookie": "; ".join(f"{each.name}={each.value}" for each in web.cookies)},
            max_size=None,
            proxy=None,
            ping_interval=None,
            open_timeout=_PATIENCE,
        ) as socket:
            yield Visitor(url, socket, web, page)
