"""Fetches the GPDD as `serve` or `export` starts, without letting a bad network hold either up."""

import argparse
import os
import threading
import time

from ..core.errors import PopwidgetsError

_NO_DOWNLOAD = "POPWIDGETS_NO_DOWNLOAD"
WAIT_SECONDS = 2.0
_MEANWHILE = "steps that need it show labelled stand-ins"


def add_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--no-download",
        action="store_true",
        default=os.environ.get(_NO_DOWNLOAD, "") not in ("", "0"),
        help=f"do not download the GPDD if it is missing (or set {_NO_DOWNLOAD}=1)",
    )


def fetch_for_server(no_download: bool) -> None:
    """A slow download goes on behind the server, since kernels look for the files at each use."""
    if download := _started(no_download):
        download.join(WAIT_SECONDS)
        if download.is_alive():
            _say(f"The GPDD has not arrived yet. Until it does, {_MEANWHILE}.")


def fetch_for_export(no_download: bool) -> None:
    """A download is awaited while it moves, and else stopped: every lesson must see the same."""
    if download := _started(no_download):
        while download.is_alive() and time.monotonic() - download.last_news < WAIT_SECONDS:
            download.join(0.05)
        if download.is_alive():
            download.is_wanted = False
            _go_on_without(f"The GPDD's server has sent nothing for {WAIT_SECONDS:g} seconds.")


class _Download(threading.Thread):
    """In a thread, because no time-out covers the looking up of a host's name."""

    def __init__(self) -> None:
        super().__init__(name="GPDD download", daemon=True)
        self.last_news, self.is_wanted = time.monotonic(), True

    def run(self) -> None:
        from ..data.gpdd import files

        try:
            files.download(self._on_progress)
            _say(f"The GPDD is now in {files.folder()}")
        except PopwidgetsError as error:
            if self.is_wanted:
                _go_on_without(str(error))

    def _on_progress(self, _share: float) -> None:
        if not self.is_wanted:
            raise PopwidgetsError("The download was given up.")
        self.last_news = time.monotonic()


def _started(no_download: bool) -> _Download | None:
    from ..data import gpdd

    if gpdd.available():
        return None
    if no_download:
        _go_on_without("The GPDD is not on this machine, and its download is turned off.")
        return None
    _say(
        "Downloading the Global Population Dynamics Database (GPDD, 0.5 MB, CC0, "
        "doi:10.5063/F1BZ63Z8), which has the papers' real series. --no-download turns this off."
    )
    download = _Download()
    download.start()
    return download


def _go_on_without(reason: str) -> None:
    _say(f"{reason}\nGoing on without it, so {_MEANWHILE}. `popwidgets fetch-data` downloads it.")


def _say(line: str) -> None:
    # In one piece, since the download's thread and the server may speak at once.
    print(f"{line}\n", end="", flush=True)
