"""In a lesson's kernel: keeps each widget from the page until the page needs it.

A widget is sent only when the page asks to draw it, when one that has been sent refers to it, or
when something other than a cell changes it, as with a task that is met far from its panel. Every
widget is sent after those that it refers to, so the page never has to wait for a model.
"""

import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing
from typing import Any

import comm
import ipywidgets
from ipykernel.comm.comm import BaseComm
from ipykernel.kernelbase import Kernel
from IPython.core.getipython import get_ipython

from ....kit.keeping.keeper import Keeper
from .protocol import NOT_FOR_THE_PAGE, WIDGET_VIEW, without_buffers

_ID_LENGTH = 32
# Libraries whose widgets do nothing until they are drawn. Those of any other are sent at once.
_PASSIVE = ("@jupyter-widgets/", "bqplot", "bqscales")


class WidgetComm(BaseComm):
    """A widget's comm, which opens when the page needs the widget."""

    def __init__(self, sender: "Sender", **options: Any) -> None:
        self.sender, self.is_sent = sender, False
        # ipywidgets tells nothing to a comm that has no kernel yet.
        self.kernel = Kernel.instance()
        state = options["data"]["state"]
        self.can_wait = _is_passive(state)
        # The server's runner stands in for the page in filling an Output widget.
        self._runner_listens = state["_model_name"] == "OutputModel"
        super().__init__(**options)

    def open(self, data: Any = None, metadata: Any = None, buffers: Any = None) -> None:
        with self.sender.lock:
            self._metadata = metadata
            self.sender.comms[self.comm_id] = self
            if self.sender.page_is_here and not self.can_wait:
                self.introduce(data, buffers)
            elif self._runner_listens:
                super().open(data, {**metadata, NOT_FOR_THE_PAGE: True}, buffers)

    def introduce(self, data: Any, buffers: Any) -> None:
        self.is_sent = True
        self.sender.send(self.sender.named_in(data))
        super().open(data, self._metadata, buffers)

    def send(self, data: Any = None, metadata: Any = None, buffers: Any = None) -> None:
        with self.sender.lock:
            if self.sender.page_is_here and not self.sender.in_a_cell:
                self.sender.send([self.comm_id])
            if self.is_sent:
                self.sender.send(self.sender.named_in(data))
            if self.is_sent or self._runner_listens:
                super().send(data, metadata, buffers)

    def close(self, *arguments: Any, **options: Any) -> None:
        self.sender.comms.pop(self.comm_id, None)
        if self.is_sent or self._runner_listens:
            super().close(*arguments, **options)


class Sender:
    """Answers the page on the comm "popwidgets.page". `static/outputs.js` is the other end."""

    def __init__(self) -> None:
        self.comms: dict[str, WidgetComm] = {}
        self.lock = threading.RLock()
        self.page_is_here = False
        self._running_a_cell: int | None = None

    @property
    def in_a_cell(self) -> bool:
        return self._running_a_cell == threading.get_ident()

    def install(self) -> None:
        is_holding = self._take_over_comms()
        manager = comm.get_comm_manager()
        manager.register_target("popwidgets.page", self._greet)
        if is_holding:  # or else widgets are sent as they are made, and ipywidgets has their states
            manager.register_target("jupyter.widget.control", self._serve_states)
        shell: Any = get_ipython()
        shell.display_pub.register_hook(self._before_display)
        shell.events.register("pre_run_cell", self._before_cell)
        shell.events.register("post_run_cell", self._after_cell)

    def send(self, ids: Iterable[str]) -> None:
        """Send those of these widgets that the page has not had, and all that they refer to."""
        with self.lock:
            for id_ in ids:
                line = self.comms.get(id_)
                if line and not line.is_sent and (widget := _widget(id_)):
                    state, paths, buffers = without_buffers(widget.get_state())
                    line.introduce({"state": state, "buffer_paths": paths}, buffers)

    def named_in(self, value: Any) -> Iterator[str]:
        """The widgets that a state refers to: as IPY_MODEL_id, as anywidget:id, or by a bare id."""
        if isinstance(value, str):
            if value[-_ID_LENGTH:] in self.comms:
                yield value[-_ID_LENGTH:]
        elif isinstance(value, Mapping | list | tuple):
            for part in value.values() if isinstance(value, Mapping) else value:
                yield from self.named_in(part)

    def _take_over_comms(self) -> bool:
        """Replace `comm.create_comm`, which is meant for kernels. Says whether widgets heed it."""
        create_usual = comm.create_comm

        def create_comm(*arguments: Any, **options: Any) -> Any:
            is_widget = options.get("target_name") == "jupyter.widget"
            if is_widget and "state" in options.get("data", ()):
                return WidgetComm(self, **options)
            return create_usual(*arguments, **options)

        comm.create_comm = create_comm
        with closing(ipywidgets.Layout()) as trial:
            return isinstance(trial.comm, WidgetComm)

    def _within(self, id_: str, found: dict[str, Any]) -> dict[str, Any]:
        """Add to `found` the state of a widget and of all that it refers to."""
        if id_ not in found and (widget := _widget(id_)):
            found[id_] = widget.get_state()
            for part in self.named_in(found[id_]):
                self._within(part, found)
        return found

    def _greet(self, page: Any, _message: Any) -> None:
        page.on_msg(lambda message: self._answer(page, message["content"]["data"]))
        with self.lock:
            self.page_is_here = True
            self.send([id_ for id_, line in list(self.comms.items()) if not line.can_wait])

    def _answer(self, page: Any, request: dict[str, Any]) -> None:
        if "send" in request:
            self.send(request["send"])
        elif "send_again" in request:
            self._send_again(request["send_again"], set(request["sound"]))
        elif "describe" in request:
            page.send(self._described(request["describe"]))

    def _send_again(self, ids: list[str], sound: set[str]) -> None:
        """Replace the page's models that are not `sound`, and bring the others up to date."""
        with self.lock:
            parts: dict[str, Any] = {}
            for id_ in ids:
                self._within(id_, parts)
            for id_ in parts.keys() & self.comms.keys() - sound:
                self.comms[id_].is_sent = False
            self.send(parts)
            for id_ in parts.keys() & sound:
                _widget(id_).send_state()

    def _described(self, ids: list[str]) -> dict[str, Any]:
        """What the page needs to know of outputs that it has not drawn."""
        contents = {id_: self._within(id_, {}) for id_ in ids}
        outputs = {
            id_: {
                "questions": [it["_question"] for it in parts.values() if "_question" in it],
                "recalls": any(it.get("_pool") for it in parts.values()),
                "steps": [it["_step"] for it in parts.values() if "title" in it.get("_step", ())],
                "titles": [it["title"] for it in parts.values() if {"title", "code"} <= it.keys()],
            }
            for id_, parts in contents.items()
        }
        shown_in = {part: id_ for id_ in reversed(ids) for part in contents[id_]}
        keepers = [
            {"id": it.model_id, **listed, "output": shown_in.get(it.panel.model_id)}
            for it in map(_widget, list(self.comms))
            for listed in (it.listed if isinstance(it, Keeper) else ())
        ]
        # Questions and the answer sheet must work even if the kernel has gone by then.
        alone = [id_ for id_, parts in contents.items() if _needs_no_kernel(parts.get(id_, {}))]
        spares = {
            "outputs": {id_: list(reversed(contents[id_])) for id_ in alone},
            "states": {part: state for id_ in alone for part, state in contents[id_].items()},
        }
        return {"outputs": outputs, "keepers": keepers, "spares": spares}

    def _serve_states(self, control: Any, _message: Any) -> None:
        """The widget manager asks for every state when it connects, and gets those it has had."""

        def reply(_request: Any) -> None:
            with self.lock:
                sent = [_widget(id_) for id_, line in list(self.comms.items()) if line.is_sent]
                states = {
                    widget.model_id: {
                        "model_name": widget._model_name,
                        "model_module": widget._model_module,
                        "model_module_version": widget._model_module_version,
                        "state": widget.get_state(),
                    }
                    for widget in filter(None, sent)
                }
                states, paths, buffers = without_buffers(states)
                news = {"method": "update_states", "states": states, "buffer_paths": paths}
                control.send(news, buffers=buffers)

        control.on_msg(reply)

    def _before_cell(self, _cell: Any) -> None:
        self._running_a_cell = threading.get_ident()

    def _after_cell(self, _result: Any) -> None:
        self._running_a_cell = None

    def _before_display(self, message: dict[str, Any]) -> dict[str, Any]:
        """A callback may show, in an Output widget, a widget that a cell made."""
        if not self.in_a_cell:
            self.send(self.named_in(message["content"].get("data", {}).get(WIDGET_VIEW)))
        return message


def _widget(id_: str) -> Any:
    found = ipywidgets.widget_serialization["from_json"](f"IPY_MODEL_{id_}", None)
    return found if isinstance(found, ipywidgets.Widget) else None


def _needs_no_kernel(state: Mapping[str, Any]) -> bool:
    is_fixed = "_question" in state and "follows" not in state["_question"]
    return is_fixed or "_questions" in state or "_pool" in state


def _is_passive(state: Mapping[str, Any]) -> bool:
    if state["_model_module"] == "anywidget":
        return "_shared" in state or state["_anywidget_id"].startswith("pw-")
    return state["_model_module"].startswith(_PASSIVE) and "LinkModel" not in state["_model_name"]
