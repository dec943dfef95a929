"""Gives a cell's plain outputs as HTML that needs no script."""

from base64 import b64encode
from collections.abc import Mapping
from html import escape
from pathlib import Path
from typing import Any

from nbconvert.filters import strip_ansi

from ...markdown import cell_html, with_terms
from ..lesson import with_pictures


def plain_output(data: Mapping[str, Any], folder: Path) -> str:
    """An output that is not a widget."""
    if "text/html" in data:
        return str(data["text/html"])
    for kind in ("text/markdown", "text/latex"):
        if kind in data:
            return with_pictures(with_terms(cell_html(data[kind]), folder), folder)
    for kind in ("image/svg+xml", "image/png", "image/jpeg"):
        if image := data.get(kind):
            image = image.encode() if kind == "image/svg+xml" else image
            coded = b64encode(image).decode() if isinstance(image, bytes) else image
            named = escape(data.get("text/plain", "A figure"))
            return f'<img alt="{named}" src="data:{kind};base64,{coded.strip()}">'
    text = strip_ansi(data.get("text/plain", ""))
    return text and f'<pre tabindex="0">{escape(text)}</pre>'
