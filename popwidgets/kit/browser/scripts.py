"""Widgets that are drawn by our own scripts, each of which reaches the browser once.

anywidget would send a widget's script and style again with every instance. Here an instance
carries a few lines, `loader.js`, and names the widgets that hold the rest.
"""

from collections.abc import Callable
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any, ClassVar

import anywidget
import ipywidgets
import traitlets

from .host import in_colab, vs_code_notebook

KIT = Path(__file__).parents[1]


@cache
def source_of(script: str) -> str:
    """One of the bundles that `make scripts` builds. bundle.js has their names."""
    return (KIT.parent / "bundles" / f"{script}.js").read_text(encoding="ascii")


class _AnyWidget(anywidget.AnyWidget):
    """Declares the traits that anywidget would add, at the cost of a new class an instance."""

    _anywidget_id = traitlets.Unicode().tag(sync=True)
    _esm: Any = traitlets.Unicode("export default {};").tag(sync=True)
    _css: Any = traitlets.Unicode().tag(sync=True)

    def add_traits(self, **traits: Any) -> None:
        traits.pop("_anywidget_id", None)
        if traits:
            super().add_traits(**traits)


class Script(ipywidgets.Widget):
    """The text of a module."""

    _model_name = traitlets.Unicode("WidgetModel").tag(sync=True)
    _model_module = traitlets.Unicode("@jupyter-widgets/base").tag(sync=True)
    _model_module_version = traitlets.Unicode("2.0.0").tag(sync=True)
    text = traitlets.Unicode().tag(sync=True)


class Sheet(_AnyWidget):
    """A style sheet, which anywidget puts on the page before anything that needs it is drawn."""

    def __init__(self, text: str) -> None:
        super().__init__(**_styled(text))


_sent: dict[str, ipywidgets.Widget] = {}


def _once(holder: Callable[..., ipywidgets.Widget], text: str) -> ipywidgets.Widget:
    if text not in _sent or _sent[text].comm is None:
        _sent[text] = holder(text=text)
    return _sent[text]


def _styled(rules: str) -> dict[str, str]:
    # anywidget keeps one style element for each id.
    return {"_css": rules, "_anywidget_id": f"pw-{sha256(rules.encode()).hexdigest()[:12]}"}


class Scripted(_AnyWidget):
    """A widget that the module named `script` draws, with the style sheet `rules`."""

    script: ClassVar[str]
    rules: ClassVar[str] = ""
    _shared: Any = traitlets.List().tag(sync=True, **ipywidgets.widget_serialization)

    def __init__(self, **kwargs: Any) -> None:
        if in_colab() or vs_code_notebook():
            # They have widget managers of their own, so each widget carries all that it needs.
            super().__init__(_esm=source_of(self.script), **_styled(self.rules), **kwargs)
            return
        shared = [_once(Script, source_of(self.script))]
        if self.rules:
            shared.append(_once(Sheet, self.rules))
        super().__init__(_esm=source_of("loader"), _shared=shared, **kwargs)
