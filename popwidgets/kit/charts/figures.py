"""Lays charts and tables out as matplotlib figures, which need no browser."""

import io
import re
import textwrap
import unicodedata
import warnings
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.transforms import ScaledTranslation

from .chart import Chart
from .picture import NOT_IN_XML, Markup, Table, as_printed, in_rows
from .render import TableLayout, draw_chart, typeset

Part = Chart | Table | Markup
# In points. A letter is about half as wide as that, and a line half as high again.
_PAGE_TEXT, _SLIDE_TEXT = 9.0, 15.0
_LOOK: Any = {"text.parse_math": True, "text.usetex": False, "svg.hashsalt": "popwidgets"}
_SUBSCRIPT = re.compile(r"\$_\\mathregular\{(.*?)\}\$")


class Slide(Figure):
    """Shows itself in a notebook, whether or not pyplot has been used."""

    def _repr_png_(self) -> bytes:
        file = io.BytesIO()
        self.savefig(file, format="png", dpi=80)
        return file.getvalue()


def slide_of(part: Part) -> Figure:
    """One part, in text that reads from the back of a room."""
    width, drawn = 10.0, as_printed(part)
    with matplotlib.rc_context(_LOOK):
        if isinstance(drawn, Table):
            layout = TableLayout(drawn, _letters(width, _SLIDE_TEXT))
            figure = Slide((width, _inches(layout.lines, _SLIDE_TEXT)), layout="constrained")
            layout.draw(figure.add_subplot(), _SLIDE_TEXT, layout.lines)
        else:
            figure = Slide((width, 6.25), layout="constrained")
            _chart_with_legend(figure.add_subplot(), drawn, _SLIDE_TEXT, width)
        _letter_other_scripts(figure)
    return figure


def figure_bytes(parts: Sequence[Part], caption: str, kind: str, title: str = "") -> bytes:
    """The parts, two to a row, between a title and a caption. `kind` is png or svg."""
    rows = in_rows(map(as_printed, parts), lambda it: not it.wide)
    width = 10.0 if len(parts) > 1 or not all(isinstance(it, Chart) for it in parts) else 7.0
    lines = textwrap.wrap(caption, _letters(width, _PAGE_TEXT))
    heights = [max(_height(part, width / len(row)) for part in row) for row in rows]
    above, below = 0.4 * bool(title), _inches(len(lines), _PAGE_TEXT) + 0.05
    total, file = above + sum(heights) + below, io.BytesIO()
    with matplotlib.rc_context(_LOOK):
        figure = Figure(figsize=(width, total), layout="constrained")
        # Each row is laid out by itself, so that a chart's labels do not squeeze a table.
        strips = [above + 0.01, *heights, below]
        cells: Any = figure.subfigures(len(strips), 1, height_ratios=strips, hspace=0)
        top, *middle, bottom = cells
        top.text(0.006, 0.5, typeset(title), va="center", fontsize=12, fontweight="bold")
        for strip, row, height in zip(middle, rows, heights, strict=True):
            places = strip.subfigures(1, len(row), squeeze=False)[0]
            for place, part in zip(places, row, strict=True):
                if isinstance(part, Chart):
                    _chart_with_legend(place.add_subplot(), part, _PAGE_TEXT, width / len(row))
                else:
                    layout = TableLayout(part, _letters(width / len(row), _PAGE_TEXT))
                    layout.draw(place.add_subplot(), _PAGE_TEXT, height / _inches(1, _PAGE_TEXT))
        bottom.text(0.006, 0.5, typeset("\n".join(lines)), va="center", fontsize=_PAGE_TEXT)
        with warnings.catch_warnings():
            if _letter_other_scripts(figure) and kind == "svg":
                # As text, not outlines: the reader's computer has the fonts that this one may lack.
                matplotlib.rcParams["svg.fonttype"] = "none"
                warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not")
            metadata = {"Date": None} if kind == "svg" else {}
            figure.savefig(file, format=kind, dpi=200, metadata=metadata)
    return file.getvalue()


def on_axes(chart: Chart, axes: Any) -> Any:
    """Draw a chart on a user's axes, in their size of text, and leave in view what was there."""
    before = (axes.get_xlim(), axes.get_ylim()) if axes.has_data() else None
    chart.fit_axes(None)
    size = matplotlib.rcParams["font.size"]
    keys = draw_chart(axes, chart, size)
    if before:
        for name, old in zip(("xlim", "ylim"), before, strict=True):
            low, high = getattr(axes, f"get_{name}")()
            if old[0] > 0 or not getattr(chart, name[0]).log:
                axes.set(**{name: (min(low, old[0]), max(high, old[1]))})
    if keys:
        axes.legend(keys.values(), keys, fontsize=0.85 * size, edgecolor="none")
    return axes


def _letter_other_scripts(figure: Figure) -> bool:
    """Find fonts for any text that the usual one cannot write, and say whether there is some."""
    for axes in figure.axes:  # ticks have no text until it is asked for
        axes.get_xticklabels()
        axes.get_yticklabels()
    usual = _letters_in(font_manager.findfont(font_manager.FontProperties()))
    texts, found = figure.findobj(Text), False
    for text in texts:
        text.set_text(words := NOT_IN_XML.sub("", text.get_text()))
        lacking = frozenset(words) - usual - {"\n"}
        if lacking or any(unicodedata.bidirectional(it) in ("R", "AL") for it in words):
            # Text with a formula in it is set in one font, with no falling back.
            text.set_text(_SUBSCRIPT.sub(r"_\1", words))
            text.set_fontfamily([*text.get_fontfamily(), *_families_with(lacking)])
            found = True
    return found


@lru_cache(maxsize=64)
def _families_with(letters: frozenset[str]) -> list[str]:
    """Installed fonts that have these letters between them, as far as any does."""
    families = []
    for font in sorted(font_manager.fontManager.ttflist, key=lambda it: it.name):
        # The last resort has a box for every letter.
        is_plain = font.style == "normal" and not font.name.startswith((".", "Last"))
        if letters and is_plain and (covered := letters & _letters_in(font.fname)):
            families.append(font.name)
            letters -= covered
    return families


@lru_cache(maxsize=4)
def _letters_in(font_file: str) -> frozenset[str]:
    with suppress(OSError, RuntimeError):  # matplotlib's list outlives a font that is removed
        return frozenset(map(chr, font_manager.get_font(font_file).get_charmap()))
    return frozenset()


def _chart_with_legend(axes: Any, chart: Chart, size: float, width: float) -> None:
    letters = _letters(width, size)
    if keys := draw_chart(axes, chart, size, round(0.8 * letters)):
        longest = max(len(layer.label) for layer in chart.layers)
        below = ScaledTranslation(0, -_inches(2.5, size), axes.figure.dpi_scale_trans)
        axes.legend(
            keys.values(),
            keys,
            loc="upper left",
            bbox_to_anchor=(0, 0),
            bbox_transform=axes.transAxes + below,
            borderaxespad=0,
            frameon=False,
            fontsize=0.9 * size,
            ncols=min(3, max(1, int(letters / (0.8 * longest + 6)))),
        )


def _height(part: Chart | Table, width: float) -> float:
    if isinstance(part, Chart):
        return part.height / 96 + 0.9
    return _inches(TableLayout(part, _letters(width, _PAGE_TEXT)).lines + 1, _PAGE_TEXT)


def _letters(inches: float, size: float) -> int:
    return int(inches * 72 / (0.56 * size))


def _inches(lines: float, size: float) -> float:
    return lines * 1.45 * size / 72
