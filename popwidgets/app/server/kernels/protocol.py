"""What the server, a lesson's kernel and its page must agree on."""

from typing import Any

WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
# In the metadata of a message that is for the server alone.
NOT_FOR_THE_PAGE = "not_for_the_page"

_BINARY = (bytes, bytearray, memoryview)


def without_buffers(state: dict[str, Any]) -> tuple[dict[str, Any], list[list[Any]], list[Any]]:
    """A state as the widget protocol sends it: its JSON, and its binary values' paths and bytes."""
    paths: list[list[Any]] = []
    buffers: list[Any] = []

    def json_of(value: Any, path: list[Any]) -> Any:
        if isinstance(value, _BINARY):
            paths.append(path)
            buffers.append(value)
            return None
        if isinstance(value, dict):
            parts = {key: json_of(it, [*path, key]) for key, it in value.items()}
            return {key: it for key, it in parts.items() if not isinstance(value[key], _BINARY)}
        if isinstance(value, list | tuple):
            return [json_of(it, [*path, place]) for place, it in enumerate(value)]
        return value

    return json_of(state, []), paths, buffers
