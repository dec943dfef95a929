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

_PACKAGE = Path(__file__).parents[2]
CARD_STYLE = _PACKAGE / "teaching" / "style.css"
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
        ours = Bundle([_PACKAGE / "bundles/extension.js"])
        self._add(f"{libraries}/popwidgets", ours)
        extensions.append({"name": "popwidgets", "load": ours.name, "extension": "./extension"})
        self.page_config = {
            **page_config,
            "fullStaticUrl": static,
            "federated_extensions": extensions,
        }
        self.scripts = self._ours(voila.base_url, "theme", "browsers", "landing", "lesson")
        of_room = ("front", "lead", "share") if voila.room else ()
        self.room_scripts = self._ours(voila.base_url, *of_room)
        cards = {
            "static_path": str(CARD_STYLE.parent),
            "static_url_prefix": f"{voila.base_url}kit/",
        }
        self.card_style = web.StaticFileHandler.make_static_url(cards, CARD_STYLE.name)

        base, voilas = re.escape(voila.base_url), {"paths": voila.static_paths}
        self.routes: list[Any] = [
            *((re.escape(url), BundleFile, {"bundle": it}) for url, it in self.bundles.items()),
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

    def _ours(self, base: str, *names: str) -> dict[str, str]:
        bundles = {it: Bundle([_PACKAGE / f"bundles/{it}.js"]) for it in names}
        return {name: self._add(f"{base}scripts/{name}", it) for name, it in bundles.items()}

    def _add(self, folder: str, bundle: Bundle) -> str:
        self.bundles[url := f"{folder}/{bundle.name}"] = bundle
        return url
