"""From an R data file, .rda, .RData or .rds, to a sheet for each table in it."""

import bz2
import gzip
import io
import lzma
import re
import zlib

from ....core.errors import PopwidgetsError
from .. import limits
from ..values.cells import Sheet
from . import guarded, text

_PACKINGS = {rb"\x1f\x8b": gzip, rb"BZh\d1AY": bz2, rb"\xfd7zXZ": lzma}
_STARTS = re.compile(rb"RD[ABX][23]\n|X\n\0\0\0[\x02\x03]")
_FAILURES = {
    "size": f"The R data file holds more than the limit of {limits.MAX_CELLS:,} cells. "
    "Save only the table you need, with saveRDS or write.csv.",
    "damaged": "The R data file cannot be opened: it is damaged, or holds a kind of object that "
    "only R can read. Save the table by itself, with saveRDS or write.csv.",
    "empty": "The R data file holds no data frame, matrix or series of numbers. Save the table "
    "by itself, with saveRDS or write.csv.",
    "library": "Reading an R data file needs rdata. Install it, or use CSV.",
}


def may_be(content: bytes) -> bool:
    """R compresses its files, and what is in a compressed file shows only once it is opened."""
    return bool(_STARTS.match(content)) or any(re.match(start, content) for start in _PACKINGS)


def sheets(content: bytes) -> list[Sheet]:
    if not _STARTS.match(content):
        content = _decompressed(content)
    if not (found := guarded.unpacked(content, "r_objects", _FAILURES)):
        raise PopwidgetsError(_FAILURES["empty"])
    return [text.sheet_of(it["rows"], 0, it["name"]) for it in found]


def _decompressed(content: bytes) -> bytes:
    packing = next(module for start, module in _PACKINGS.items() if re.match(start, content))
    try:
        with packing.open(io.BytesIO(content)) as file:
            start = file.read(6)
            if not _STARTS.match(start):
                raise PopwidgetsError("The file is compressed, and not R data. Unpack it first.")
            content = start + file.read(limits.MAX_UNPACKED_BYTES)
    except (OSError, EOFError, zlib.error, lzma.LZMAError):
        raise PopwidgetsError("The file is compressed, and damaged or cut short.") from None
    limits.check_bytes(len(content), limits.MAX_UNPACKED_BYTES, "Once unpacked, the R data file")
    return content
