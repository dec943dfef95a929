"""Where the GPDD's five R data files live, whether they are intact, and how they get there."""

import hashlib
import os
import secrets
from collections.abc import Callable, Iterator
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from ...core.errors import DataUnavailableError

Progress = Callable[[float], object]

ADDRESS = (
    "https://raw.githubusercontent.com/ropensci/rgpdd/7406de253d397e7fa7485ecd4b4816ede9a25a2e/data"
)
TIMEOUT_SECONDS = 8.0


class File(NamedTuple):
    size: int
    sha256: str


FILES = {
    "gpdd_data.rda": File(
        337_700, "b8a83a55ebdb565ec15e32636c20e48eb2e2c8e2a32d333cb2267966b033d0f6"
    ),
    "gpdd_datasource.rda": File(
        29_048, "f15400d10c7fe4e220df7d453ba756e6e121199f84ab1dcc83e10997e0d00bde"
    ),
    "gpdd_location.rda": File(
        43_304, "445c3a80364a84ebc617034dbf14fcc24324e76dc906ce1ce81d83f3878ccee1"
    ),
    "gpdd_main.rda": File(
        60_412, "87f8397db300f45af9c984beebcd3cd33d3c9eedaf572348eaab86f84432d1aa"
    ),
    "gpdd_taxon.rda": File(
        57_668, "5e2e7ce2aa4c8b907e538849d785059afe8d5092b8879a9384a5af07df1953b5"
    ),
}


def cache_folder() -> Path:
    """This user's cache folder for popwidgets."""
    from platformdirs import user_cache_path

    return user_cache_path("popwidgets", appauthor=False)


def folder() -> Path:
    """The folder of the GPDD's files: ``$POPWIDGETS_DATA``, or else one in the user's cache."""
    named = os.environ.get("POPWIDGETS_DATA")
    return Path(os.path.expanduser(named)) if named else cache_folder() / "gpdd"


def missing() -> list[str]:
    """The files that are absent, unreadable or not the published bytes."""
    home = os.fspath(folder())
    return [name for name, file in FILES.items() if not _intact(os.path.join(home, name), file)]


def _intact(path: str, expected: File) -> bool:
    try:
        status = os.stat(path)
        return (
            status.st_size == expected.size
            and _checksum(path, status.st_mtime_ns, status.st_ctime_ns) == expected.sha256
        )
    except OSError:
        return False


@lru_cache(maxsize=32)
def _checksum(path: str, *version: int) -> str:
    return hashlib.sha256(Path(path).read_bytes()).hexdigest()


def download(progress: Progress | None = None) -> None:
    """Fetch the missing files. None touches the disk until it has all come, and has been checked.

    An error that `progress` raises stops the download.
    """
    wanted, home = missing(), folder()
    report = progress or (lambda share: None)
    total, done = sum(FILES[name].size for name in wanted), 0
    try:
        for name in wanted:
            home.mkdir(parents=True, exist_ok=True)
            # Before the network is tried, so that a read-only folder costs no download.
            if not os.access(home, os.W_OK):
                raise PermissionError
            report(done / total)
            content = b""
            for piece in _pieces(name):
                content += piece
                report((done + len(content)) / total)
            _save(home / name, content)
            done += len(content)
    except OSError as error:
        raise DataUnavailableError(
            f"The GPDD could not be saved in {home} ({error.strerror or 'it cannot be written'}). "
            "Set POPWIDGETS_DATA to a folder that you can write to."
        ) from None
    report(1.0)


def _pieces(name: str) -> Iterator[bytes]:
    """A file as it arrives. This ends in an error unless they make up the published bytes."""
    import requests

    address = (os.environ.get("POPWIDGETS_GPDD_URL") or ADDRESS).rstrip("/")
    checksum, left = hashlib.sha256(), FILES[name].size
    try:
        with requests.get(f"{address}/{name}", timeout=TIMEOUT_SECONDS, stream=True) as reply:
            reply.raise_for_status()
            for piece in reply.iter_content(16_384):
                checksum.update(piece)
                if (left := left - len(piece)) < 0:
                    break
                yield piece
        if checksum.hexdigest() == FILES[name].sha256:
            return
        cause = f"what arrived as {name} is not the published file (a Wi-Fi login page, perhaps)"
    except requests.Timeout:
        cause = f"the server did not answer within {TIMEOUT_SECONDS:g} seconds"
    except requests.HTTPError as error:
        cause = f"the server refused to send {name} ({str(error).partition(' for url')[0]})"
    except (OSError, ValueError):  # the second, for an address or a proxy that is malformed
        cause = "the server could not be reached, or the connection broke"
    raise DataUnavailableError(
        f"The GPDD could not be downloaded: {cause}. Try again when you are online, or copy "
        f"{', '.join(missing())} from {address} into {folder()}."
    )


def _save(path: Path, content: bytes) -> None:
    draft = path.with_name(f".{path.name}-{secrets.token_hex(6)}")
    try:
        draft.write_bytes(content)
        draft.chmod(0o644)  # a class may share the folder
        os.replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)
