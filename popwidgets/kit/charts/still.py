"""A picture as HTML that needs no script, style sheet or kernel: for paper and saved notebooks."""

from base64 import b64encode
from html import escape

from .chart import Chart
from .description import in_words
from .picture import NOT_IN_XML, Picture, Table, as_printed, in_rows, subscripted
from .surround import LETTER_WIDTH
from .svg import image_of

# In pixels: the width and height of a chart that has a row to itself, and of one that shares it.
_ALONE, _SHARING = (660, 220), (345, 210)


def paragraph(text: str, kind: str = "") -> str:
    """Plain text as HTML, or "" if there is none. `kind` is its class."""
    named = f' class="{kind}"' if kind else ""
    return f"<p{named}>{subscripted(escape(text))}</p>" if text else ""


def still_of(picture: Picture, least_height: int = 0) -> str:
    """The charts and tables, and under them the sentence and the notes."""
    parts = [as_printed(it) for it in picture.printable]
    charts = [it for it in parts if isinstance(it, Chart)]
    narrow = charts if len(charts) == 2 else [it for it in charts if not it.wide]
    halves = narrow if len(narrow) > 1 else []
    rows = in_rows(parts, lambda it: it in halves)
    shown = [_row(row, row[0] in halves, least_height) for row in rows]
    said = "".join(paragraph(it, "pw-said") for it in [picture.sentence, *picture.notes])
    return f'<div class="pw-figures">{"".join(shown)}</div>{said}'


def _row(parts: list[Chart | Table], shares: bool, least_height: int) -> str:
    if not isinstance(parts[0], Chart):
        return parts[0].html
    images = "".join(_image(it, shares, least_height) for it in parts if isinstance(it, Chart))
    return f'<div class="pw-chart-row">{images}</div>'


def _image(chart: Chart, shares: bool, least_height: int) -> str:
    width, height = _SHARING if shares else _ALONE
    # The label of the y axis must stop short of the title.
    height = max(height, min(round(LETTER_WIDTH * len(chart.y.label)) + 44, 290))
    # A tall chart is so for the sake of its rows.
    height = chart.height if chart.height > 340 else max(height, least_height)
    file = NOT_IN_XML.sub("", image_of(chart, width, height)).encode()
    return (
        f'<img class="{"pw-half" if shares else "pw-whole"}" alt="{escape(in_words(chart))}" '
        'style="max-width:100%;vertical-align:top" '
        f'src="data:image/svg+xml;base64,{b64encode(file).decode()}">'
    )
