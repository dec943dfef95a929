"""Which process Linux ends when memory runs out."""

from contextlib import suppress
from pathlib import Path

# In thousandths of the machine's memory, which are counted as if the process used them too.
_HANDICAP, _MOST = 300, 1000


def make_expendable(pid: int) -> None:
    """Have it ended before the server or the nursery, which are larger, but which everyone needs.

    Their own scores cannot be lowered without root's rights.
    """
    with suppress(OSError):
        score = Path(f"/proc/{pid}/oom_score_adj")
        score.write_text(str(min(int(score.read_text()) + _HANDICAP, _MOST)))
