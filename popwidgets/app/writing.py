"""Writes a user's files whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path


def write_whole(files: Mapping[Path, bytes]) -> None:
    """No file is replaced until all are on the disk, so a full disk leaves each as it was."""
    drafts: dict[Path, Path] = {}
    try:
        for path, content in files.items():
            if path.exists() and not path.is_file():  # a pipe or a device cannot be replaced
                path.write_bytes(content)
                continue
            drafts[path] = path.resolve().with_name(f".popwidgets-{secrets.token_hex(6)}")
            _draft(drafts[path], path, content)
        for path, draft in drafts.items():
            os.replace(draft, path.resolve())
    except OSError as error:
        raise OSError(
            f"{path} could not be written, and is unchanged: {error.strerror or error}. Check "
            "that its folder exists and has room, and that no other program has it open."
        ) from error
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


def _draft(draft: Path, target: Path, content: bytes) -> None:
    with draft.open("xb") as file:
        if target.exists():
            target.open("r+b").close()  # fails now if it is read-only, or Excel holds it
            with suppress(OSError):  # some drives have no modes
                shutil.copymode(target, draft)
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
