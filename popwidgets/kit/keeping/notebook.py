"""The notebook that a kernel in Jupyter is running, as it was last saved."""

import os
from functools import lru_cache
from pathlib import Path

from ...course_id import edition, notebook_json
from ..browser.host import served
from .storage import course_folder


def notebook_file() -> Path:
    return course_folder() / Path(os.environ.get("JPY_SESSION_NAME", "")).name


def last_code() -> str:
    """That of its last cell that has any. It is "" in a served lesson, or if there is no file."""
    return "" if served() else _last_code(notebook_file(), edition(notebook_file()))


@lru_cache(maxsize=1)
def _last_code(file: Path, _edition: object) -> str:
    try:
        cells = notebook_json(file)["cells"]
        code = ["".join(it["source"]).strip() for it in cells if it["cell_type"] == "code"]
    except (OSError, ValueError, LookupError, TypeError):
        return ""
    return next(filter(None, reversed(code)), "")
