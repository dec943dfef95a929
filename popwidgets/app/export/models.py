"""A lesson's widgets as the models that static/models.js puts on the page."""

from collections.abc import Iterator, Mapping
from typing import Any

import ipywidgets

from ...kit.panels.logic import logic_of
from ...kit.panels.panel import Panel
from ...teaching import Step
from ..headless.running import Output
from .grid import controls_of
from .recording import Recording
from .states import SCRIPTED, state_of


class Models:
    """The `models` of a lesson's widgets. Each has a name, a view, and perhaps children."""

    def __init__(self, outputs: Mapping[int, list[Output]]) -> None:
        self.models: dict[str, dict[str, Any]] = {}
        self.widgets: dict[str, Any] = {}
        self.warnings: list[str] = []
        self.cells = {
            number: [
                {"html": it} if isinstance(it, str) else {"model": self._add(it)} for it in shown
            ]
            for number, shown in outputs.items()
        }

    def recordings(self) -> Iterator[Recording]:
        steps = {it.panel: it for it in self.widgets.values() if isinstance(it, Step)}
        panels: list[Any] = [it for it in self.widgets.values() if isinstance(it, Panel)]
        for panel in panels:
            step, view, form = steps.get(panel), panel.live_view, panel.settings_form
            own = [*panel.children, *view.side.children, view.status]
            own += [step.opening, step.predict, step.task] if step else []
            leaders = [form, form.inner.form] if form.inner else [form]
            followers = {
                name: widget
                for name, widget in self.widgets.items()
                if "state" in self.models[name]
                and widget is not view.parts.widget
                and (widget in own or _leader(widget) in leaders)
            }
            stages = step.stages if step else None
            parts = self._name(view.parts.widget)
            yield Recording(logic_of(panel), stages, controls_of(panel), followers, parts)

    def _name(self, widget: Any) -> str:
        known = next((name for name, it in self.widgets.items() if it is widget), None)
        return known or f"w{len(self.widgets)}"

    def _add(self, widget: Any, view: str = "") -> str:
        if (name := self._name(widget)) in self.widgets:
            return name
        self.widgets[name] = widget
        model = self.models[name] = {"classes": " ".join(getattr(widget, "_dom_classes", ()))}
        script = widget.script if isinstance(widget, SCRIPTED) else ""
        if view := view or script or "html" * isinstance(widget, ipywidgets.HTML):
            model |= {"view": view, "state": state_of(widget)}
        elif isinstance(widget, Panel):
            model |= self._panel(widget)
        elif isinstance(widget, ipywidgets.Box) and not hasattr(widget, "settings"):
            is_row = type(widget) in (ipywidgets.Box, ipywidgets.HBox)
            model["classes"] += "" if is_row else " site-column"
            model |= {"view": "box", "children": [self._add(it) for it in widget.children]}
        else:
            model |= {"view": "absent", "classes": ""}
            self.warnings.append(f"{type(widget).__name__} needs Python, so the site says that.")
        return name

    def _panel(self, panel: Any) -> dict[str, Any]:
        panel.live_view.build(wait=True)
        parts = self._add(panel.live_view.parts.widget, "parts")
        if controls_of(panel) is None:
            children = [parts, self._add(panel.live_view.status)]
            return {"view": "still", "classes": "pw-box pw-panel", "children": children}
        return {"view": "box", "children": [self._add(it) for it in panel.children]}


def _leader(widget: Any) -> Any:
    """The form of the panel or picker that a question or a commentary follows."""
    follower = getattr(getattr(widget, "asked", widget), "follower", None)
    return follower and follower.form
