"""The words of a column's heading."""

import re
import unicodedata

ERROR_HEADING = re.compile(
    r"\b(s ?e|st(d|andard)? ?err(or)?s?|standardfehler|erreur (type|standard)|error estandar)\b"
)


def plain(text: str) -> str:
    """Text without case or accents, for comparing."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def tokens(name: str) -> list[str]:
    """The words of a column name, however they are joined: SampleYear, sample_year."""
    return re.findall(r"[^\W\d_]+", plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200])))
