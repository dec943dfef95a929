"""The id under which a browser keeps a course's work. The server and the widgets both read it."""

import json
import re
import tomllib
from hashlib import sha256
from pathlib import Path

from .core.errors import PopwidgetsError

COURSE_FILE = "course.toml"
_LONGEST = 100


def course_id(folder: Path) -> str:
    """The id in the folder's file. Without a file, one that only a folder in this place has."""
    file = folder / COURSE_FILE
    if not file.is_file():
        name = re.sub(r"[^a-z0-9]+", "-", folder.name.lower())[:40].strip("-") or "course"
        return f"{name}-{sha256(bytes(folder.resolve())).hexdigest()[:6]}"
    try:
        given = tomllib.loads(file.read_text(encoding="utf-8-sig")).get("id")
    except ValueError as error:
        raise PopwidgetsError(
            f'{file} cannot be read ({error}). It must be UTF-8 text, such as: id = "eco-201"'
        ) from None
    if not isinstance(given, str) or not 0 < len(given.strip()) <= _LONGEST:
        raise PopwidgetsError(
            f'{file} needs an id of 1 to {_LONGEST} letters, in quotes, as in: id = "eco-201"'
        )
    return given.strip()


def course_file_text(id_: str) -> str:
    return (
        "# Students' browsers keep their work under this id. With another id, they start afresh.\n"
        f"id = {json.dumps(id_)}\n"
    )
