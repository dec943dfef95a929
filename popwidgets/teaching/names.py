"""Compares the names and IDs that students type with those that others hold for them."""

import re
import unicodedata


def id_key(text: str) -> str:
    """An ID without its case and spaces, or the leading zeros that a spreadsheet drops."""
    plain = "".join(unicodedata.normalize("NFKC", text).casefold().split())
    return (plain.lstrip("0") or "0") if plain.isdecimal() else plain


def login_key(text: str) -> str:
    """A login is often the first part of an e-mail address."""
    return id_key(text.partition("@")[0]) or id_key(text)


def words(text: str) -> tuple[str, ...]:
    """A name's words, whatever their case and accents."""
    letters = unicodedata.normalize("NFKD", re.sub("['’]", "", text).casefold())
    return tuple(re.findall(r"[^\W_]+", re.sub("[\u0300-\u036f]", "", letters)))


def name_key(text: str) -> tuple[str, ...]:
    """A name's words, whatever their order too."""
    return tuple(sorted(words(text)))


def are_akin(name: str, other: str) -> bool:
    """Whether one name could be a shorter form of the other."""
    ours, theirs = set(words(name)), set(words(other))
    return ours <= theirs or theirs <= ours
