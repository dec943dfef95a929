"""Tables in HTML and in Excel's XML format, which web databases often hand out as ".xls"."""

from html.parser import HTMLParser

from ....core.errors import PopwidgetsError
from .. import limits

_WIDEST = 16_384  # a few bytes of merged cells could stand for a million columns


class _FirstTable(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.rows: list[list[list[str]]] = []  # a cell is the pieces of its text
        self._pieces: list[str] = []  # of the open cell; between cells, a list that is thrown away
        self._held: dict[int, int] = {}  # column → the last row that a merged cell covers
        self._width = 0
        self._finished = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.removeprefix("ss:")
        if self._finished:
            return
        if tag in ("tr", "row"):
            self._pieces = []
            self.rows.append([])
        elif tag in ("td", "th", "cell") and self.rows:
            self._open_cell({k: int(v[:6]) for k, v in attrs if v and v.isascii() and v.isdigit()})
        elif tag in ("sup", "br"):
            self._pieces.append("^" if tag == "sup" else " ")  # keeps a footnote out of a number

    def handle_endtag(self, tag: str) -> None:
        tag = tag.removeprefix("ss:")
        if tag in ("td", "th", "cell", "table"):
            self._pieces = []
        self._finished |= tag == "table" and len(self.rows) > 1

    def handle_data(self, data: str) -> None:
        self._pieces.append(data)

    def _open_cell(self, sizes: dict[str, int]) -> None:
        row = self.rows[-1]
        place = max(len(row), sizes.get("ss:index", 0) - 1)
        while self._held.get(place, 0) >= len(self.rows):
            place += 1
        across = max(1, sizes.get("colspan", sizes.get("ss:mergeacross", 0) + 1))
        self._width = max(self._width, place + across)
        limits.check_cells(len(self.rows), self._width)
        if self._width > _WIDEST:
            raise PopwidgetsError(f"The table has over {_WIDEST:,} columns. Save it as CSV.")
        row.extend([[]] * (place + across - len(row)))
        last_row = len(self.rows) + sizes.get("rowspan", 1) - 1
        self._held.update(dict.fromkeys(range(place, place + across), last_row))
        row[place] = self._pieces = []


def table_rows(text: str) -> list[list[str]]:
    parser = _FirstTable()
    try:
        parser.feed(text)
    except PopwidgetsError:
        raise
    except (AssertionError, ValueError):
        raise PopwidgetsError("The file's HTML is damaged. Save the table as CSV.") from None
    return [["".join(cell) for cell in row] for row in parser.rows]
