"""Numbers and results as text and HTML that a student can read."""

import math
from collections.abc import Callable, Iterable, Sequence
from html import escape
from typing import Any, ClassVar

SYMBOLS = {
    "theta": "θ",
    "gamma": "γ",
    "sigma": "σ",
    "return_rate": "return rate",
    "measurement_error": "τ",
}
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def show(value: float, digits: int = 3) -> str:
    """A number for a sentence: 0.108, 1,297,261 or 2.1×10¹³, and never "nan"."""
    if math.isnan(value):
        return "undefined"
    sign, size = "−" if value < 0 else "", abs(value)
    if math.isinf(size):
        return sign + "∞"
    if size != 0 and not 1e-4 <= size < 1e9:
        mantissa, exponent = f"{size:.{digits - 1}e}".split("e")
        lead = "" if float(mantissa) == 1 else f"{float(mantissa):g}×"
        return f"{sign}{lead}10{str(int(exponent)).translate(_SUPERSCRIPTS)}"
    rounded = float(f"{size:.{digits}g}")
    if rounded >= 10 ** (digits - 1):
        return f"{sign}{size:,.0f}"
    return f"{sign}{rounded:,.{digits}g}"


def decimals(value: float, places: int) -> str:
    """A number with a fixed count of decimals, so that a column of them lines up."""
    return f"{value:z,.{places}f}".replace("-", "−")


def percent(share: float, decimals: int = 0) -> str:
    """A share as a percentage that is not rounded to all or nothing unless it is."""
    if math.isnan(share):
        return "undefined"
    least = 10.0**-decimals
    if 0 < 100 * share < least / 2:
        return f"under {least:g}%"
    if 100 - least / 2 <= 100 * share < 100:
        return f"over {100 - least:g}%"
    return f"{100 * share:z.{decimals}f}%".replace("-", "−")


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """``1 gap``, ``2 gaps``."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(words: Sequence[str]) -> str:
    """``a``, ``a and b``, ``a, b and c``."""
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def symbol(name: str) -> str:
    """A parameter's name as the lessons print it."""
    return SYMBOLS.get(name, name)


def html_table(rows: Iterable[Sequence[str]], header: Sequence[str] = (), caption: str = "") -> str:
    """A table of text, all of it escaped. Each row's first cell is its heading."""
    parts = ['<table class="pw-table">']
    if caption:
        parts.append(f"<caption>{escape(caption)}</caption>")
    if header:
        cells = "".join(f'<th scope="col">{escape(h)}</th>' if h else "<td></td>" for h in header)
        parts.append(f"<thead><tr>{cells}</tr></thead>")
    for first, *rest in rows:
        cells = "".join(f"<td>{escape(cell)}</td>" for cell in rest)
        parts.append(f'<tr><th scope="row">{escape(first)}</th>{cells}</tr>')
    return "".join([*parts, "</table>"])


class Plotted:
    """Gives a result its `plot`. Drawing belongs to a higher layer, so the package supplies it."""

    painter: ClassVar[Callable[[Any, Any], Any]]

    def plot(self, ax: Any = None) -> Any:
        """Draw this on the matplotlib axes `ax`, or on new ones, and return the axes."""
        return Plotted.painter(self, ax)


class Summarised:
    """Gives a result its text and HTML forms. Declare it ``@dataclass(repr=False)``."""

    def summarised(self) -> tuple[str, Sequence[tuple[str, str]], Sequence[str]]:
        """A title, (label, value) rows, and remarks in whole sentences."""
        raise NotImplementedError

    def __repr__(self) -> str:
        title, rows, remarks = self.summarised()
        width = max((len(label) for label, _ in rows), default=0)
        lines = [f"  {label:<{width}}  {value}" for label, value in rows]
        return "\n".join([title, *lines, *(f"  * {remark}" for remark in remarks)])

    def _repr_html_(self) -> str:
        title, rows, remarks = self.summarised()
        items = "".join(f"<li>{escape(remark)}</li>" for remark in remarks)
        return html_table(rows, caption=title) + (f"<ul>{items}</ul>" if items else "")
