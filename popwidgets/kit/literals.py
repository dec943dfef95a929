"""Values and calls, written as Python."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from itertools import starmap
from keyword import iskeyword
from typing import Any
from unicodedata import is_normalized

import numpy as np
import pandas as pd


class Source(str):
    """Python that `literal` passes on as it is."""


def literal(value: Any) -> str:
    """Python that rebuilds a setting, a table, or anything that has an `as_python` method."""
    if isinstance(value, Source):
        return value
    if hasattr(type(value), "as_python"):
        return value.as_python(call)
    if isinstance(value, pd.DataFrame):
        return call("pd.DataFrame", [value.to_dict("list")], {"index": value.index})
    if isinstance(value, pd.Series):
        return call("pd.Series", [value.to_numpy()], {"index": value.index})
    if isinstance(value, Mapping):
        return f"{{{', '.join(f'{literal(k)}: {literal(v)}' for k, v in value.items())}}}"
    if isinstance(value, np.ndarray | np.generic | pd.Index):
        return literal(value.tolist())
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(literal, value))}]"
    if isinstance(value, float):
        return repr(value).removesuffix(".0") if math.isfinite(value) else f'float("{value}")'
    return repr(value)


def call(function: str, positional: Sequence[Any], named: Mapping[str, Any]) -> str:
    """A call, with an argument to a line if it is long."""
    arguments = [*map(literal, positional), *starmap(_keyword, named.items())]
    short = f"{function}({', '.join(arguments)})"
    if len(short) <= 80:
        return short
    return f"{function}(\n{textwrap.indent(''.join(f'{a},{chr(10)}' for a in arguments), '    ')})"


def _keyword(name: str, value: Any) -> str:
    is_plain = name.isidentifier() and not iskeyword(name) and is_normalized("NFKC", name)
    return f"{name}={literal(value)}" if is_plain else f"**{literal({name: value})}"
