"""A visitor without a browser: it fetches a lesson and talks to the kernel as the page would."""

import json
import re
import time
import uuid
from urllib.parse import urljoin

import requests
import websocket
from jupyter_server.services.kernels.connection.base import (
    deserialize_binary_message,
    deserialize_msg_from_ws_v1,
    serialize_binary_message,
    serialize_msg_to_ws_v1,
)
from websocket import ABNF

from tests.browser.driving import PATIENCE

BROWSERS_PROTOCOL = "v1.kernel.websocket.jupyter.org"
_PARTS = ("header", "parent_header", "metadata", "content")


def fetch(url, method="GET", **options):
    with requests.Session() as session:
        session.trust_env = False
        return session.request(method, url, timeout=PATIENCE, **options)


def outputs_in(html):
    """The ids of the widgets that a cell shows."""
    return re.findall(r'"model_id": "(\w+)"', html)


class Visitor:
    """`widgets` maps each widget's id to its state, and follows the kernel's updates."""

    protocols = None

    def __init__(self, url, html=None):
        if html is None:
            response = fetch(url)
            response.raise_for_status()
            html = response.text
        self.html = html
        config = json.loads(
            re.search(r'id="jupyter-config-data"[^>]*>(.*?)</script>', self.html)[1]
        )
        self.base, self.kernel_id = urljoin(url, config["baseUrl"]), config["kernelId"]
        self.kernel_url = f"{self.base}api/kernels/{self.kernel_id}"
        self.widgets = {}
        self.socket = None
        self._session = uuid.uuid4().hex
        self._last_sent = time.monotonic()

    def open_socket(self, protocols=None):
        self.socket = websocket.create_connection(
            f"ws{self.kernel_url.removeprefix('http')}/channels?session_id={self._session}",
            timeout=PATIENCE,
            http_no_proxy=["127.0.0.1"],
            skip_utf8_validation=True,
            subprotocols=protocols or self.protocols,
        )

    def connect(self):
        self.open_socket()
        control = {"comm_id": uuid.uuid4().hex, "target_name": "jupyter.widget.control", "data": {}}
        self.send("comm_open", control, metadata={"version": "1.0.0"})
        self.wait_for(self.tell(control["comm_id"], {"method": "request_states"}))
        return self

    def send(self, kind, content, metadata=None, buffers=(), channel="shell"):
        """Send a message, and return its id."""
        header = {"msg_id": uuid.uuid4().hex, "msg_type": kind, "session": self._session}
        message = {
            "header": {**header, "username": "", "version": "5.3"},
            "parent_header": {},
            "metadata": metadata or {},
            "content": content,
            "channel": channel,
        }
        self._last_sent = time.monotonic()
        if self.socket.subprotocol:
            parts = [json.dumps(message[part]).encode() for part in _PARTS]
            self.socket.send_binary(serialize_msg_to_ws_v1([*parts, *buffers], channel))
        elif buffers:
            self.socket.send_binary(serialize_binary_message({**message, "buffers": [*buffers]}))
        else:
            self.socket.send(json.dumps(message))
        return header["msg_id"]

    def tell(self, widget_id, data, buffers=()):
        return self.send("comm_msg", {"comm_id": widget_id, "data": data}, buffers=buffers)

    def set(self, widget_id, **state):
        """Change a widget as its control would, and wait until the kernel has taken the change."""
        self.widgets[widget_id].update(state)
        self.wait_for(self.tell(widget_id, {"method": "update", "state": state}))

    def find(self, model_name):
        return [id_ for id_, state in self.widgets.items() if state["_model_name"] == model_name]

    def having(self, trait):
        return [id_ for id_, state in self.widgets.items() if trait in state]

    def receive(self):
        opcode = ABNF.OPCODE_PING
        while opcode == ABNF.OPCODE_PING:
            # The server's pings would keep the socket's own time-out from ever running out.
            if time.monotonic() > self._last_sent + PATIENCE:
                raise TimeoutError(f"no answer from the kernel in {PATIENCE} s")
            opcode, frame = self.socket.recv_data(control_frame=True)
        if opcode == ABNF.OPCODE_CLOSE:
            raise ConnectionError("the server closed the connection")
        if self.socket.subprotocol:
            parts = deserialize_msg_from_ws_v1(frame)[1]
            message = dict(zip(_PARTS, map(json.loads, parts), strict=False))
        elif opcode == ABNF.OPCODE_BINARY:
            message = deserialize_binary_message(frame)
        else:
            message = json.loads(frame)
        kind, content = message["header"]["msg_type"], message["content"]
        data = content.get("data", {})
        if kind == "comm_open":
            self.widgets[content["comm_id"]] = data["state"]
        elif kind == "comm_close":
            self.widgets.pop(content["comm_id"], None)
        elif data.get("method") == "update_states":
            self.widgets.update({id_: it["state"] for id_, it in data["states"].items()})
        elif data.get("method") == "update" and content["comm_id"] in self.widgets:
            self.widgets[content["comm_id"]].update(data["state"])
        return message

    def wait_for(self, message_id):
        while True:
            message = self.receive()
            is_idle = message["content"].get("execution_state") == "idle"
            if is_idle and message["parent_header"].get("msg_id") == message_id:
                return

    def leave(self):
        if self.socket:
            self.socket.close()
        fetch(f"{self.base}voila/api/shutdown/{self.kernel_id}", "POST").raise_for_status()


class Reader(Visitor):
    """Asks for the outputs and their widgets as a browser does. `outputs` are the widgets' ids."""

    protocols = [BROWSERS_PROTOCOL]

    def __init__(self, url):
        response = fetch(url, headers={"Accept": "text/html"})
        response.raise_for_status()
        self.cookies = response.cookies
        super().__init__(url, response.text)
        self.cells = []
        self._page = uuid.uuid4().hex

    @property
    def outputs(self):
        return [it for _, html in self.cells for it in outputs_in(html)]

    def fetch_outputs(self, until):
        """Until the run has "paused" after its first panel, or has "finished"."""
        address = (
            f"{self.base}voila/api/outputs/{self.kernel_id}?{'go_on&' * (until == 'finished')}"
        )
        while True:
            news = fetch(f"{address}after={len(self.cells)}").json()
            self.cells += news["cells"]
            if news[until] or news["finished"]:
                return self

    def connect(self):
        super().connect()
        opening = {"comm_id": self._page, "target_name": "popwidgets.page", "data": {}}
        self.wait_for(self.send("comm_open", opening))
        return self

    def draw(self, *outputs):
        self.wait_for(self.tell(self._page, {"send": outputs}))
