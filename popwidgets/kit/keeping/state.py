"""A panel's state as it is stored: in the browser, in links and in work files."""

import json
from collections.abc import Mapping
from typing import Any

from ...core import checks
from ...core.errors import PopwidgetsError

STATE_VERSION = 1


def packed(panel: str, settings: Mapping[str, Any], data: dict[str, Any]) -> dict[str, Any]:
    """A state, as JSON would hold it."""
    plain = json.loads(json.dumps(settings))
    return {"version": STATE_VERSION, "panel": panel, "settings": plain, "data": data}


def opened(state: Any, panel: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """The settings and data of a state that is meant for this panel."""
    if not isinstance(state, Mapping) or not all(
        isinstance(state.get(part, {}), dict) for part in ("settings", "data")
    ):
        raise PopwidgetsError(f"This is not the state of a panel: {checks.brief(state)}.")
    if state.get("version") != STATE_VERSION:
        raise PopwidgetsError(
            f"The state has the format version {checks.brief(state.get('version'))}, and this "
            f"popwidgets reads version {STATE_VERSION}. If it is newer, upgrade popwidgets."
        )
    if state.get("panel") != panel:
        raise PopwidgetsError(
            f"The state belongs to the panel {checks.brief(state.get('panel'))}, not to {panel}."
        )
    return state.get("settings", {}), state.get("data", {})


def as_shown(state: dict[str, Any]) -> dict[str, Any]:
    """Without the settings that the student left in a step to open its whole panel."""
    return {**state, "data": {name: it for name, it in state["data"].items() if name != "left"}}
