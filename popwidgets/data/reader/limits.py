"""How much the reader accepts. Below these sizes, time and memory grow in step with the data."""

from ...core.errors import PopwidgetsError

MAX_BYTES = 10_000_000
# A survey runs in a script, and the Living Planet Database is larger than an upload may be.
MAX_SURVEY_BYTES = 50_000_000
MAX_UNPACKED_BYTES = 100_000_000
MAX_CELLS = 5_000_000
MAX_COUNTS = 100_000

SMALLER = "Save only the rows and columns you need in a new file."


def check_bytes(size: int, most: int | None = None, what: str = "The file") -> None:
    if size > (most := most or MAX_BYTES):
        raise PopwidgetsError(f"{what} is over the limit of {most / 1e6:g} MB. {SMALLER}")


def check_cells(rows: int, columns: int) -> None:
    if rows * columns > MAX_CELLS:
        raise PopwidgetsError(
            f"The table spans {rows:,} rows and {columns:,} columns, and the limit is "
            f"{MAX_CELLS:,} cells. {SMALLER}"
        )


def check_counts(size: int) -> None:
    if size > MAX_COUNTS:
        raise PopwidgetsError(
            f"The series has {size:,} counts, and the limit is {MAX_COUNTS:,}. Use a part of it."
        )
