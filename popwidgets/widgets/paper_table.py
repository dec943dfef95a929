"""A paper's published numbers beside ours, recomputed on the page."""

from collections.abc import Generator
from typing import Any

import pandas as pd

from ..kit import Picture, Progress, Table
from ..papers import table
from .counts.gpdd_offer import OffersGpdd

_HEADER = ("Quantity", "Paper", "Ours", "Verdict")
_SIGNS = {
    table.AGREES: "✓\u00a0",
    table.DIFFERS: "≠\u00a0",
    table.UNCLEAR: "?\u00a0",
    table.NEEDS_DATA: "",
}


class PaperTable(OffersGpdd):
    """The rows of `popwidgets reproduce` for one paper.

    `result` is a table with a row for each published value: the paper's figure and ours, with their
    errors, a verdict and a reason.

    Parameters
    ----------
    paper
        "getz", "clark", "bhowmick" or "koons".
    topic
        Only the rows of one lesson, such as "gully". By default all of them.
    """

    title = "Published values, recomputed"
    chart_names = {
        "table": "Each published value beside ours.",
    }

    def __init__(self, paper: str = "clark", topic: str | None = None, **settings: Any) -> None:
        self._claims = table.claims(paper, topic)
        self._paper, self._topic = paper, topic
        super().__init__(**settings)

    @property
    def result(self) -> pd.DataFrame:
        """Each quantity, the paper's value and ours with their errors, a verdict and a reason."""
        return table.frame(super().result)

    def _compute(self) -> Generator[Progress, None, list[table.Row]]:
        rows: list[table.Row] = []
        for claim in self._claims:
            yield Progress(len(rows) / len(self._claims), list(rows))
            rows.append(table.recompute(claim))
        return rows

    def _draw(self, rows: list[table.Row]) -> Picture:
        lines: list[tuple[str, ...]] = []
        for row, cells in zip(rows, table.noted_cells(rows), strict=True):
            published, ours = _with_error(*cells[1:3]), _with_error(*cells[3:5])
            lines.append((cells[0], published, ours, _SIGNS[row.verdict] + cells[5]))
        # The rows still to come hold their places, so that the page does not jump.
        waiting = self._claims[len(rows) :]
        lines += [(*table.Row(claim, None).cells()[:2], "…", "") for claim in waiting]
        parts: list[Any] = [Table(lines, _HEADER, table.PAPERS[self._paper], name="table")]
        if waiting:
            return Picture("Recomputing the paper's values…", parts)
        notes = [f"Note {number}. {reason}" for reason, number in table.footnotes(rows).items()]
        if any("±" in published + ours for _, published, ours, _ in lines):
            notes.append(table.RULE.replace("The errors", "The figures after ±", 1))
        if any(row.ours is None for row in rows):
            parts.append(self._offer)
        return Picture(table.tally(rows), parts, notes)

    def _numbers(self, result: pd.DataFrame) -> pd.DataFrame:
        return result

    def _arguments(self) -> dict[str, Any]:
        return {"paper": self._paper, "topic": self._topic}


def _with_error(value: str, error: str) -> str:
    return value if error == table.BLANK else f"{value} ±\u00a0{error}"
