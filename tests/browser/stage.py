"""Runs our anywidget scripts against widgets in the test's own process, with no kernel to start."""

import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from unittest.mock import patch

from popwidgets.kit.browser.scripts import source_of
from popwidgets.kit.keeping import keeper
from tests.teaching.rolls import empty_the_roll

_MOUNT = """async ([id, state, script]) => {
    const listeners = [];
    const emit = (name, ...rest) => listeners.forEach(([n, f]) => n === name && f(...rest));
    const update = ({state: next, replies}) => {
        for (const [name, value] of Object.entries(next)) {
            if (JSON.stringify(value) === JSON.stringify(state[name])) continue;
            state[name] = value;
            emit(`change:${name}`);
        }
        replies.forEach(reply => emit("msg:custom", reply));
    };
    const model = {
        get: name => state[name],
        on: (name, listener) => listeners.push([name, listener]),
        off: (_, gone) => listeners.splice(listeners.findIndex(([, it]) => it === gone), 1),
        send: message => (window.queue ??= []).push([id, message]),
    };
    (window.updates ??= {})[id] = update;
    const source = URL.createObjectURL(new Blob([script], {type: "text/javascript"}));
    const exported = (await import(source)).default;
    const widget = typeof exported === "function" ? exported() : exported;
    const {signal} = new AbortController();
    widget.initialize?.({model, signal});
    widget.render({model, signal, el: document.body.appendChild(document.createElement("div"))});
}"""


class _Blank(BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200)
        self.send_header("Content-Type", "text/html")
        self.end_headers()
        self.wfile.write(b"<!doctype html><style>[hidden]{display:none}</style><body>")

    def log_message(self, *_):
        pass


@contextmanager
def blank_site():
    with ThreadingHTTPServer(("127.0.0.1", 0), _Blank) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


class Stage:
    def __init__(self, page, origin):
        self.page, self.origin, self.widgets = page, origin, []

    def show(self, *widgets, at="/voila/render/lesson.ipynb"):
        """Load a fresh page that holds these widgets."""
        self.widgets += widgets
        self.shown = widgets
        self.page.goto("about:blank")
        self.page.goto(self.origin + at)
        for index, widget in enumerate(widgets):
            self.page.evaluate(_MOUNT, [index, widget.get_state(), source_of(widget.script)])
        self.sync()

    def sync(self):
        """Carry messages to the widgets, and their state and replies back."""
        replies = [[] for _ in self.shown]
        for widget, heard in zip(self.shown, replies, strict=True):
            widget.send = heard.append
        for to, message in self.page.evaluate("(window.queue ?? []).splice(0)"):
            self.shown[to]._handle_custom_msg(message, [])
        states = [widget.get_state() for widget in self.shown]
        self.page.evaluate(
            "([all, said]) => all.forEach((state, id) => updates[id]({state, replies: said[id]}))",
            [states, replies],
        )

    def card(self, key):
        return self.page.locator(f'.pw-question[data-key="{key}"]')

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()
        self.sync()

    def load(self, file):
        """Choose a file of work, and return where the answer sheet replies."""
        self.page.locator("input[type=file]").set_input_files(file)
        return self.page.locator(".pw-sheet .pw-feedback")

    def sign(self, name, id_=""):
        for correct in self.page.get_by_role("button", name="Correct my name").all():
            correct.click()
        for label, text in (("Your name", name), ("Student ID or e-mail", id_)):
            self.page.get_by_label(label).fill(text)
        self.page.get_by_label(label).blur()

    def keeper_of(self, panel):
        """As the end of the panel's cell leaves it."""
        self.widgets.append(panel)
        panel.children[-1].identify()
        return panel.children[-1]

    def download(self, name, folder):
        with self.page.expect_download() as download:
            self.press(name)
        download.value.save_as(path := folder / download.value.suggested_filename)
        return path

    def storage(self):
        """But for whose turn it is, which any page stores."""
        items = self.page.evaluate("({...localStorage})")
        return {name: it for name, it in items.items() if ',"turn",' not in name}

    def store(self, items):
        self.page.goto(self.origin)
        self.page.evaluate("items => Object.assign(localStorage, items)", items)


@contextmanager
def staged(page):
    empty_the_roll()
    with blank_site() as origin, patch.object(keeper, "_PAUSE", 0):
        stage = Stage(page, origin)
        try:
            yield stage
        finally:
            for widget in stage.widgets:
                widget.close()
