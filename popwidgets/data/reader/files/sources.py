"""From whatever the user handed over to sheets of cells."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ....core import checks
from ....core.errors import PopwidgetsError
from .. import limits
from ..values.cells import Sheet
from ..values.messages import quoted
from . import dataframes, r_data, text, workbook
from .decoding import decode

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_OTHER_FORMATS = {
    "a PDF": b"%PDF",
    "a picture": rb"\x89PNG|\xff\xd8\xff|GIF8",
    "rich text": rb"{\\rtf",
    "a database": b"SQLite format",
}


def sheets_in(content: Any, encoding: str | None, separator: str | None) -> list[Sheet]:
    if isinstance(content, str):
        return [text.split(content, separator)]
    if not isinstance(content, bytes):
        return [dataframes.sheet_of(content)]
    if content.startswith(_WORKBOOKS):
        return workbook.sheets(content)
    if r_data.may_be(content):
        return r_data.sheets(content)
    what = next((what for what, start in _OTHER_FORMATS.items() if re.match(start, content)), "")
    decoded, notes = decode(content, encoding)
    if what or len(re.findall(r"[\x01-\x08\x0e-\x19]", decoded[:20_000])) > 2:
        what = f"{what}, not a table" if what else "neither text nor a workbook"
        raise PopwidgetsError(f"The file is {what}. Save the counts as CSV, xlsx, xls or ods.")
    return [text.split(decoded, separator, notes)]


def has_sheets(content: bytes) -> bool:
    return content.startswith(_WORKBOOKS) or r_data.may_be(content)


def content_of(source: Any, most_bytes: int | None = None) -> tuple[str, str | bytes]:
    """The file's name, if it has one, and what it holds, up to a byte more than is allowed."""
    size = (most_bytes or limits.MAX_BYTES) + 1
    if isinstance(source, os.PathLike) or (isinstance(source, str) and _is_path(source)):
        return Path(source).name, _read_file(Path(source), size)
    if isinstance(source, str | bytes | bytearray | memoryview):
        source = {"content": source}
    if isinstance(source, Mapping) and "content" in source:
        content = source["content"]
        content = content if isinstance(content, str) else bytes(content)
        return str(source.get("name", "")), content
    if hasattr(source, "read"):
        try:
            content = source.read(size)
        except UnicodeError:
            raise PopwidgetsError("The file is open in the wrong encoding. Pass a path.") from None
        return Path(str(getattr(source, "name", ""))).name, content
    uploads = getattr(source, "value", source)  # an ipywidgets FileUpload, or its value
    if isinstance(uploads, tuple) and all(isinstance(each, Mapping) for each in uploads):
        if len(uploads) != 1:
            raise PopwidgetsError(f"The upload holds {len(uploads)} files. Upload one.")
        return content_of(uploads[0])
    raise PopwidgetsError(
        f"A table comes from a path, bytes, an upload or text, not from {checks.brief(source)}. "
        "For numbers already in Python, use Census."
    )


def _is_path(source: str) -> bool:
    """One line is a path, unless it is a row of counts."""
    if "\n" in source or "\r" in source or not source.strip():
        return False
    if re.match(r"(https?|ftp)://", source):
        raise PopwidgetsError(f"{quoted(source)} is a web address. Download the file first.")
    if os.path.exists(source) or re.search(r"\.[A-Za-z]{2,5}$", source):
        return True
    return len(re.findall(r"(?:^|[\s,;])\d", source)) < 2


def _read_file(path: Path, size: int) -> bytes:
    try:
        with path.expanduser().open("rb") as file:
            return file.read(size)
    except (OSError, ValueError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise PopwidgetsError(f"Cannot read “{str(path)[-200:]}”: {reason}.") from None
