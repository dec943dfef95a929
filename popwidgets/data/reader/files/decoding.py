"""From bytes to text."""

from ..values.messages import NotThere, quoted

# What spreadsheets write when they are not told to write Unicode.
CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"),
    *("cp932", "gbk", "mac_roman", "cp850"),
)
_UNICODE = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
# Western accents pass for Korean and Taiwanese text, so those are read only when they are named.
ENCODINGS = ("utf-8", "utf-16", *CODE_PAGES, "cp949", "cp950")


def decode(content: bytes, encoding: str | None = None) -> tuple[str, tuple[str, ...]]:
    """The text, and a note if it is not Unicode."""
    import chardet

    if encoding:
        try:
            return content.decode(encoding), ()
        except (LookupError, ValueError):
            problem = f"The file cannot be read in the encoding {quoted(str(encoding))}."
            raise NotThere(problem, "encoding", ENCODINGS) from None
    found = chardet.detect(content, include_encodings=_UNICODE + CODE_PAGES, max_bytes=2**30)
    name = (found["encoding"] or "utf-8").lower()
    note = f"The file is not UTF-8 and was read as {name}. If names look wrong, set the encoding."
    return content.decode(name, "replace"), () if name.startswith(("utf", "ascii")) else (note,)
