"""Assess series whose truth is known, and print how often the verdict is right."""

import argparse
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

# Each process has a core to itself.
os.environ.setdefault("OMP_NUM_THREADS", "1")

from popwidgets.core.jit import compile_all
from validation import fits, summary
from validation.scoring import score
from validation.truths import TRUTHS

LENGTHS = (15, 30, 60)
PAGE = Path(__file__).parents[1] / "docs" / "validation.md"
MARKER = "<!-- Below this line, written by make validate ARGS=--write -->\n"


def main() -> int:
    names = [truth.name for truth in TRUTHS]
    parser = argparse.ArgumentParser("python -m validation", description=__doc__)
    parser.add_argument("truths", nargs="*", help=f"some of: {', '.join(names)}; by default all")
    parser.add_argument("--series", type=int, default=200, help="for each truth and length")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--write", action="store_true", help=f"put the tables in {PAGE.name}")
    args = parser.parse_args()
    if unknown := set(args.truths) - set(names):
        parser.error(f"there is no truth called {', '.join(sorted(unknown))}")
    if args.series < 1 or (args.write and args.truths):
        parser.error("--series must be at least 1, and --write takes all the truths")
    compile_all()
    jobs = [
        (place, length, replicate, args.seed)
        for place, name in enumerate(names)
        if name in (args.truths or names)
        for length in LENGTHS
        for replicate in range(args.series)
    ]
    print(f"Assessing {len(jobs):,} series.", file=sys.stderr)
    with ProcessPoolExecutor() as pool:
        table = summary.shares(list(pool.map(_score, jobs, chunksize=20)))
    text = f"{summary.markdown(table)}\n{fits.markdown(LENGTHS, args.series, args.seed)}"
    print(text)
    if args.write:
        kept = PAGE.read_text(encoding="utf-8").partition(MARKER)[0]
        PAGE.write_text(f"{kept}{MARKER}\n{text}", encoding="utf-8")
    # The hardest truths are there to show limits, and their misses are only reported.
    required = {truth.name for truth in TRUTHS if not truth.is_limit}
    return int(any(summary.misses(table[table.index.isin(required, level="truth")])))


def _score(job: tuple[int, int, int, int]) -> dict[str, object]:
    return score(TRUTHS[job[0]], *job[1:])


if __name__ == "__main__":
    sys.exit(main())
