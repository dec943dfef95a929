"""The cleaned database in memory, and a digest on disk that spares later kernels the cleaning."""

import hashlib
import json
import os
import tempfile
import threading
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from . import files

_WHOLE_OR_MISSING = ["first_year", "last_year", "reliability"]
Arrays = dict[str, NDArray[np.generic]]


@dataclass(frozen=True)
class Database:
    """Row i of the catalog owns ``steps[starts[i]:starts[i + 1]]``, and the same counts."""

    catalog: pd.DataFrame
    columns: dict[str, list]
    starts: NDArray[np.int64]
    steps: NDArray[np.int32]
    counts: NDArray[np.float64]


_loaded: Database | None = None
_loading = threading.Lock()


def load() -> Database:
    """The database, from files that are known to be intact and are therefore always the same."""
    global _loaded
    with _loading:
        if _loaded is None:
            path = digest_path()
            _loaded = _read(path) or _build(path)
        return _loaded


def digest_path() -> Path:
    """Named after the code that writes it, so no other version's digest is ever read."""
    here = Path(__file__)
    code = b"".join(here.with_name(name).read_bytes() for name in ("cleaning.py", "store.py"))
    return files.cache_folder() / f"gpdd-digest-{hashlib.sha256(code).hexdigest()[:12]}.npz"


def _read(path: Path) -> Database | None:
    try:
        with path.open("rb") as file, np.load(file) as arrays:
            return _unpack(dict(arrays))
    except Exception:  # a damaged archive can raise anything
        return None


def _build(path: Path) -> Database:
    from .cleaning import clean, read_tables

    rows, series = clean(read_tables(files.folder()))
    columns = {key: [row[key] for row in rows] for key in rows[0]}
    columns["origin"] = [one.origin for one in series]
    columns["notes"] = [tuple(one.notes) for one in series]
    # Most text repeats, so each distinct value is stored, and later held in memory, once.
    values = {key: list(dict.fromkeys(column)) for key, column in columns.items()}
    places = {key: {value: i for i, value in enumerate(values[key])} for key in columns}
    arrays: Arrays = {
        "values": np.frombuffer(json.dumps(values).encode(), dtype=np.uint8),
        "codes": np.array([[places[key][v] for v in columns[key]] for key in columns], np.int16),
        "starts": np.cumsum([0, *(one.steps.size for one in series)], dtype=np.int64),
        "steps": np.concatenate([one.steps for one in series]).astype(np.int32),
        "counts": np.concatenate([one.counts for one in series]),
    }
    with suppress(OSError):  # with no writable cache, each process cleans for itself
        _write(path, arrays)
    return _unpack(arrays)


def _write(path: Path, arrays: Arrays) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
        draft = Path(scratch) / path.name
        np.savez(draft, **arrays)  # type: ignore[arg-type]
        os.replace(draft, path)


def _unpack(arrays: Arrays) -> Database:
    values = json.loads(arrays["values"].tobytes())
    columns = {
        key: [distinct[code] for code in codes]
        for (key, distinct), codes in zip(values.items(), arrays["codes"].tolist(), strict=True)
    }
    catalog = pd.DataFrame({key: columns[key] for key in columns if key not in ("origin", "notes")})
    return Database(
        catalog.astype(dict.fromkeys(_WHOLE_OR_MISSING, "Int64")).set_index("id"),
        columns,
        np.asarray(arrays["starts"], np.int64),
        np.asarray(arrays["steps"], np.int32),
        np.asarray(arrays["counts"], np.float64),
    )
