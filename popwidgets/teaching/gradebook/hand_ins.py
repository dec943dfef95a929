"""Finds the sheets in a folder or a zip, and who handed each in. Nothing is unpacked to disk."""

import io
import zlib
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from ...core.errors import PopwidgetsError
from ..senders import Sender, sender_of, upload_of
from ..sheets import LARGEST, Sheet, parse_sheet

# The most files, and bytes once unpacked, in the zip of a class and in that of one student.
_CLASS_LIMITS, _STUDENT_LIMITS = (20_000, 1_000_000_000), (200, 50_000_000)
_LITTER = ("__MACOSX", "Thumbs.db", "desktop.ini")
_ZIP_FAULTS = (BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError)


@dataclass(frozen=True)
class _File:
    """`path` runs from the folder or zip that was named, through any zips within it."""

    path: PurePosixPath
    size: int
    open: Callable[[], IO[bytes]]
    sender: Sender | None = None


class HandIns:
    """The `sheets` that could be read, and each file that was `passed_over`, with the reason."""

    def __init__(self, place: Path, ignored: Collection[Path], left_out: Collection[str]) -> None:
        self.sheets: list[Sheet] = []
        self.passed_over: list[tuple[str, str]] = []
        self._left_out, self._seen = {it.replace("\\", "/") for it in left_out}, set[str]()
        self._unpacked = 0  # from one zip on the disk, with all the zips in it
        if place.is_dir():
            self._take(list(_in_folder(place, ignored)), depth=0)
        elif place.is_file():
            whole = _File(PurePosixPath(), 0, partial(_open_file, place))
            try:
                self._take_zip(whole, depth=1)
            except PopwidgetsError as error:
                raise PopwidgetsError(f"{place} cannot be used. {error}") from None
        else:
            raise PopwidgetsError(
                f"There is no {place}. Name a folder of sheets, or the zip from Moodle or Canvas."
            )
        if unknown := sorted(self._left_out - self._seen):
            raise PopwidgetsError(
                f"--leave-out is {unknown[0]!r}, which is not in {place}. Give the file's name as "
                "this command prints it."
            )

    def _take(self, files: Sequence[_File], depth: int) -> None:
        """`depth` is how many zips the files are in. A student's own counts as the second."""
        for file in _with_senders([it for it in files if not _is_litter(it.path)]):
            name = printable(str(file.path))
            self._seen.add(name)
            if name in self._left_out:
                continue
            try:
                if file.path.suffix.lower() == ".zip":
                    if depth == 0:
                        self._unpacked = 0
                    self._take_zip(file, max(depth, bool(file.sender)) + 1)
                else:
                    self.sheets.append(parse_sheet(_content(file), name, file.sender))
            except (PopwidgetsError, OSError) as error:
                self.passed_over.append((name, str(error)))

    def _take_zip(self, file: _File, depth: int) -> None:
        if depth > 2:
            raise PopwidgetsError("It is a zip within a zip. Ask for the sheet by itself.")
        most_files, most_bytes = _CLASS_LIMITS if depth == 1 else _STUDENT_LIMITS
        with io.BytesIO(_content(file)) if depth > 1 else file.open() as stream:
            try:
                archive = ZipFile(stream)
            except _ZIP_FAULTS:
                raise PopwidgetsError(
                    "It is not a zip, or it is damaged or cut short. Download it again, or put "
                    "the sheets in a folder."
                ) from None
            entries = [it for it in archive.infolist() if not it.filename.endswith(("/", "\\"))]
            # A file that is too large to be a sheet is never unpacked.
            size = sum(it.file_size for it in entries if it.file_size <= LARGEST)
            if len(entries) > most_files or size > min(
                most_bytes, _CLASS_LIMITS[1] - self._unpacked
            ):
                raise PopwidgetsError(
                    f"It holds {len(entries):,} files and {size / 1e6:,.0f} MB, which is too much "
                    "for answer sheets. Put only the sheets in a folder."
                )
            self._unpacked += size
            files = [
                _File(
                    file.path / _name(it),
                    it.file_size,
                    partial(_open_entry, archive, it),
                    file.sender,
                )
                for it in entries
            ]
            if not files:
                raise PopwidgetsError("It is an empty zip. Download it, or ask for it, again.")
            self._take(sorted(files, key=lambda it: it.path), depth)


def _in_folder(folder: Path, ignored: Collection[Path]) -> Iterator[_File]:
    for path in sorted(folder.rglob("*")):
        if path.is_file() and path.resolve() not in ignored:
            within = PurePosixPath(path.relative_to(folder).as_posix())
            yield _File(within, path.stat().st_size, partial(_open_file, path))


def _with_senders(files: Sequence[_File]) -> Iterator[_File]:
    """The outermost name decides, since a student chooses those within it."""
    uploads = Counter((it.path.parent, upload_of(it.path.name)) for it in files)
    for file in files:
        # Files that people named, such as gully_2026_12_NAME, share what Canvas would not repeat.
        upload = upload_of(file.path.name)
        is_unique = not upload or uploads[file.path.parent, upload] == 1
        senders = (
            sender_of(printable(it.name), str(it.parent), is_file=it == file.path and is_unique)
            for it in (*reversed(file.path.parents), file.path)
        )
        yield replace(file, sender=file.sender or next(filter(None, senders), None))


def _is_litter(path: PurePosixPath) -> bool:
    """What operating systems leave. A student with one name may have a dot for the other."""
    return any(
        part in _LITTER
        or part.startswith("._")
        or (part.startswith(".") and part != ".." and not sender_of(part, "", is_file=False))
        for part in path.parts
    )


def _name(entry: ZipInfo) -> str:
    name = entry.filename
    with suppress(UnicodeError):  # many zips hold UTF-8 without saying so
        name = name.encode("cp437").decode()
    return name.replace("\\", "/").lstrip("/")


def printable(name: str) -> str:
    return "".join(it if it.isprintable() else " " if it.isspace() else "?" for it in name)


def _open_file(path: Path) -> IO[bytes]:
    return path.open("rb")


def _open_entry(archive: ZipFile, entry: ZipInfo) -> IO[bytes]:
    # The other methods unpack without a limit.
    if entry.flag_bits & 1 or entry.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
        raise PopwidgetsError("It has a password, or is packed in an unusual way. Unpack it first.")
    return archive.open(entry)


def _content(file: _File) -> bytes:
    if file.size > LARGEST:
        raise PopwidgetsError("It is over 20 MB, which is too large for an answer sheet.")
    try:
        with file.open() as stream:
            return stream.read(file.size + 1)
    except PopwidgetsError:
        raise
    except _ZIP_FAULTS:
        raise PopwidgetsError("It is damaged in the zip. Download that again.") from None
