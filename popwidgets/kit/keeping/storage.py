"""The kernel's half of what is kept in the browser: whose work, in which course and lesson."""

import os
import uuid
from functools import cache
from hashlib import sha256
from pathlib import Path, PureWindowsPath
from typing import Any

import traitlets

from ...course_id import course_id, lesson_ids
from ..browser.host import in_colab, served, vs_code_notebook
from ..browser.scripts import Scripted

_THIS_KERNEL = uuid.uuid4().hex


def place() -> dict[str, Any]:
    """Who is working and where. A served page knows its own course and lesson."""
    env = os.environ.get
    on_binder = bool(env("BINDER_LAUNCH_HOST") and env("BINDER_REQUEST"))
    launch = f"{env('BINDER_LAUNCH_HOST', '').rstrip('/')}/{env('BINDER_REQUEST', '').lstrip('/')}"
    found = {
        # Binder makes up a user for each launch, under which the last launch's work would be lost.
        "user": "" if on_binder else env("JUPYTERHUB_USER", ""),
        "lesson": "" if served() else Path(env("JPY_SESSION_NAME", "")).stem,
        "prefix": env("JUPYTERHUB_SERVICE_PREFIX", ""),
        "hub": env("JUPYTERHUB_BASE_URL", "/"),
        "binder": launch if on_binder else "",
    }
    if served():
        return found
    if not (in_colab() or vs_code_notebook()):
        return found | _course_of(env("JPY_SESSION_NAME", ""))
    # There every notebook's outputs have one address, so the notebook itself is the "user".
    path = vs_code_notebook()
    lesson, path = _by_its_id(path) if path else ("notebook", "")
    return {
        **found,
        "user": f"notebook:{sha256(path.encode()).hexdigest()[:16] if path else _THIS_KERNEL}",
        "lesson": lesson,
        "fleeting": not path,
        "former": found,
    }


def course_folder() -> Path:
    """The folder of the notebook that this kernel runs."""
    notebook = "" if served() else vs_code_notebook() or os.environ.get("JPY_SESSION_NAME", "")
    return _folder_of(notebook)


def _folder_of(notebook: str) -> Path:
    # Some servers give only the name, and then the kernel has started beside the notebook.
    return Path(notebook).parent if Path(notebook).is_absolute() else Path.cwd()


@cache
def _by_its_id(notebook: str) -> tuple[str, str]:
    """A notebook's id, and the path that it would have with that for a name."""
    file = PureWindowsPath(notebook)  # which knows both kinds of slash
    id_ = lesson_ids(Path(notebook).parent).get(Path(notebook), file.stem)
    return id_, notebook.removesuffix(file.name) + id_ + file.suffix


@cache
def _course_of(notebook: str) -> dict[str, Any]:
    if not notebook:
        return {}
    folder = _folder_of(notebook)
    ids = lesson_ids(folder)
    lesson = ids.get(folder / Path(notebook).name, Path(notebook).stem)
    return {"course": course_id(folder), "lesson": lesson, "lessons": list(ids.values())}


class StoringWidget(Scripted):
    """A widget whose script keeps something in the browser."""

    _place = traitlets.Dict().tag(sync=True)

    @traitlets.default("_place")
    def _default_place(self) -> dict[str, Any]:
        return place()

    def close(self) -> None:
        """Close the widget and its layout, which ipywidgets would leave open."""
        if self.comm is not None:
            self.layout.close()
        super().close()
