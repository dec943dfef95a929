"""The questions and the steps that this kernel has open, in order."""

from typing import Any

import traitlets

from ..core.errors import PopwidgetsError
from ..kit.browser.host import served


class Roll(traitlets.HasTraits):
    """`entries` describes each. `clash` says what is wrong if two of them have one {key}."""

    entries = traitlets.List(traitlets.Dict())

    def __init__(self, clash: str) -> None:
        super().__init__()
        self._clash = clash
        self._open: dict[str, tuple[Any, dict[str, str]]] = {}
        # Outlives a question, so that one whose cell is run again keeps its place on the sheet.
        self._places: dict[str, int] = {}

    def make_room(self, key: str) -> None:
        """Close the one that has this key: in a notebook its cell is being run again."""
        if key not in self._open:
            return
        if served():
            raise PopwidgetsError(f"{self._clash.format(key=repr(key))} Give each its own.")
        self._open[key][0].close()

    def add(self, widget: Any, entry: dict[str, str]) -> None:
        self._open[entry["key"]] = widget, entry
        self._places.setdefault(entry["key"], len(self._places))
        self._publish()

    def number(self, key: str) -> int:
        return [entry["key"] for entry in self.entries].index(key) + 1

    def amend(self, key: str, **details: Any) -> None:
        if key in self._open:
            widget, entry = self._open[key]
            self.add(widget, entry | details)

    def remove(self, widget: Any) -> None:
        self._open.pop(widget.key, None)
        self._publish()

    def _publish(self) -> None:
        self.entries = [self._open[key][1] for key in self._places if key in self._open]


ROLL = Roll("Two questions have the key {key}, so they would share one answer.")
STEPS = Roll("Two steps have the key {key}.")
