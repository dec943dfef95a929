"""The scripts and styles that a lesson's page loads, and the addresses that it is told."""

import mimetypes
import posixpath
import re
from pathlib import Path
from typing import Any

from jupyter_server.base.handlers import FileFindHandler
from tornado import web
from voila import __version__ as voila_version
from voila.static_file_handler import MultiStaticFileHandler

from .bundles import Bundle, BundleFile, extension_bundle, voila_bundle

_PACKAGE, _STATIC = Path(__file__).parents[2], Path(__file__).parent / "template" / "static"
_KIT = _PACKAGE / "kit" / "browser"
_EXTENSION = _STATIC / "extension.js"
_WIDGETS_OWN = {
    "kit/browser": ["dom"],
    "kit/keeping": ["storage", "migration"],
    "teaching": [
        *("answers", "marking", "work_file"),
        *("owners", "merging", "owner_actions", "owner_form"),
    ],
}
PROGRESS = [
    *(_PACKAGE / folder / f"{it}.js" for folder, names in _WIDGETS_OWN.items() for it in names),
    _STATIC / "whose.js",
    _STATIC / "progress.js",
]
CARD_STYLE = _PACKAGE / "teaching" / "style.css"
_ROOM = _STATIC / "room"
_ROOM_SCRIPTS = {
    "share": [_ROOM / "place.js", _ROOM / "share.js"],
    "front": [_KIT / "dom.js", _ROOM / "asking.js", _ROOM / "front.js"],
    "lead": [
        *(_PACKAGE / "teaching/markup.js", _KIT / "lecture.js"),
        *(_ROOM / f"{it}.js" for it in ("place", "asking", "bars", "lead")),
    ],
}
# Python takes these from the Windows registry, where a wrong one makes browsers refuse the file.
_MEDIA_TYPES = {
    ".css": "text/css",
    ".js": "text/javascript",
    ".json": "application/json",
    ".svg": "image/svg+xml",
    ".woff": "font/woff",
    ".woff2": "font/woff2",
}


class VersionedFiles(MultiStaticFileHandler):
    """Files under an address that names their version, which a browser need never ask for again."""

    def get_cache_time(self, *_: Any) -> int:
        return self.CACHE_MAX_AGE


class PageFiles:
    """`page_config` is Voilà's, with our addresses in it. `routes` serve them."""

    def __init__(self, voila: Any, page_config: dict[str, Any]) -> None:
        for suffix, media_type in _MEDIA_TYPES.items():
            mimetypes.add_type(media_type, suffix)
        self.bundles: dict[str, Bundle] = {}
        static = f"{voila.base_url}voila/{voila_version}"
        self.voila_script = self._add(static, voila_bundle(voila.static_paths))
        extensions = [dict(extension) for extension in page_config["federated_extensions"]]
        libraries = page_config["fullLabextensionsUrl"]
        for extension in extensions:
            if bundle := extension_bundle(extension, voila.labextensions_path):
                folder = posixpath.dirname(posixpath.normpath(extension["load"]))
                self._add(f"{libraries}/{extension['name']}/{folder}", bundle)
                extension["load"] = f"{folder}/{bundle.name}"
        ours = Bundle([_EXTENSION])
        self._add(f"{libraries}/popwidgets", ours)
        extensions.append({"name": "popwidgets", "load": ours.name, "extension": "./extension"})
        self.page_config = {
            **page_config,
            "fullStaticUrl": static,
            "federated_extensions": extensions,
        }
        self.progress_script = self._add(f"{voila.base_url}progress", Bundle(PROGRESS))
        self.room_scripts = {
            name: self._add(f"{voila.base_url}scripts/{name}", Bundle(files))
            for name, files in _ROOM_SCRIPTS.items()
            if voila.room
        }
        kit = {"static_path": str(_KIT), "static_url_prefix": f"{voila.base_url}kit/"}
        self.mend_script = web.StaticFileHandler.make_static_url(kit, "mend.js")
        cards = {
            "static_path": str(CARD_STYLE.parent),
            "static_url_prefix": f"{voila.base_url}kit/",
        }
        self.card_style = web.StaticFileHandler.make_static_url(cards, CARD_STYLE.name)

        base, voilas = re.escape(voila.base_url), {"paths": voila.static_paths}
        self.routes: list[Any] = [
            *((re.escape(url), BundleFile, {"bundle": it}) for url, it in self.bundles.items()),
            (rf"{base}kit/(mend\.js)", web.StaticFileHandler, {"path": str(_KIT)}),
            (rf"{base}kit/(style\.css)", web.StaticFileHandler, {"path": str(CARD_STYLE.parent)}),
            (f"{re.escape(static)}/(.+)", VersionedFiles, voilas),
            (f"{base}voila/static/(.+)", MultiStaticFileHandler, voilas),
            (f"{base}voila/themes/(.+)", web.StaticFileHandler, {"path": voila.themes_dir}),
            (
                f"{base}voila/labextensions/(.+)",
                FileFindHandler,
                {"path": voila.labextensions_path},
            ),
        ]

    def compress(self) -> None:
        """Do now what the first visitor would wait for."""
        for bundle in self.bundles.values():
            _ = bundle.compressed

    def _add(self, folder: str, bundle: Bundle) -> str:
        self.bundles[url := f"{folder}/{bundle.name}"] = bundle
        return url
