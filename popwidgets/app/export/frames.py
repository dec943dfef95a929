"""Packs frames into scripts, which unlike JSON files can be loaded from a memory stick too.

A frame holds only what differs from the panel's first. In a packet, each long text stands once.
static/frames.js undoes both.
"""

import json
import math
import zlib
from base64 import b64encode
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

_LONG = 24
_PACKET_BYTES = 120_000


def difference(old: Any, new: Any) -> Any:
    """What turns one dict into another. None takes a key away."""
    if not (isinstance(old, dict) and isinstance(new, dict)):
        return new
    changed = {key: difference(old.get(key), it) for key, it in new.items() if old.get(key) != it}
    return changed | {key: None for key in old if key not in new}


def as_json(value: Any) -> str:
    """In ASCII, since a page from a disk has no server to name its scripts' encoding."""
    return json.dumps(_finite(value), separators=(",", ":"))


def deflated(descriptions: Mapping[Any, str]) -> str:
    """Texts of JSON, by their frames' numbers. Neighbours are much alike, and pack well."""
    whole = ",".join(f'"{number}":{text}' for number, text in descriptions.items())
    return b64encode(zlib.compress(f"{{{whole}}}".encode(), 9)).decode()


class Packet:
    """Some frames, by their numbers."""

    def __init__(self, frames: Mapping[int, Any] | None = None) -> None:
        self._texts: dict[str, str] = {}
        self._frames: dict[int, Any] = {}
        self.size = 0
        for number, frame in (frames or {}).items():
            self.add(number, frame)

    def add(self, number: int, frame: Any) -> None:
        self._frames[number] = self._with_references(frame)
        self.size += len(as_json(self._frames[number]))

    @property
    def numbers(self) -> list[int]:
        return list(self._frames)

    @property
    def content(self) -> dict[str, Any]:
        return {"texts": list(self._texts), "frames": self._frames}

    def _with_references(self, value: Any) -> Any:
        if isinstance(value, dict):
            return {key: self._with_references(it) for key, it in value.items()}
        if isinstance(value, list | tuple):
            return [self._with_references(it) for it in value]
        if not isinstance(value, str) or not (len(value) > _LONG or value.startswith("#")):
            return value
        if value not in self._texts:
            self._texts[value] = f"#{len(self._texts)}"
            self.size += len(json.dumps(value))
        return self._texts[value]


def packets(frames: Sequence[Any]) -> Iterator[Packet]:
    """Of about one size, unless what the frames share would then be most of each."""
    packet, most = Packet(), float(_PACKET_BYTES)
    for number, frame in enumerate(frames):
        is_first = not packet.size
        packet.add(number, frame)
        if is_first:
            most = max(_PACKET_BYTES, 6 * packet.size)
        if packet.size >= most or number == len(frames) - 1:
            yield packet
            packet = Packet()


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(it) for key, it in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(it) for it in value]
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value
