"""Assess real and simulated series whose truth is known, and print how often we are right."""

import argparse
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

# Each process has a core to itself.
os.environ.setdefault("OMP_NUM_THREADS", "1")

from popwidgets import gpdd
from popwidgets.core.jit import compile_all
from validation import fits, hindcast, summary
from validation.scoring import score
from validation.truths import TRUTHS

REAL = "real"
LENGTHS = (15, 30, 60)
PAGE = Path(__file__).parents[1] / "docs" / "validation.md"
MARKER = "<!-- Below this line, written by make validate ARGS=--write -->\n"


def main() -> int:
    names = [truth.name for truth in TRUTHS]
    parser = argparse.ArgumentParser("python -m validation", description=__doc__)
    parser.add_argument(
        "truths", nargs="*", help=f"some of: {REAL}, {', '.join(names)}; by default all"
    )
    parser.add_argument("--series", type=int, default=200, help="for each truth and length")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--write", action="store_true", help=f"put the tables in {PAGE.name}")
    args = parser.parse_args()
    if unknown := set(args.truths) - {REAL, *names}:
        parser.error(f"there is no truth called {', '.join(sorted(unknown))}")
    if args.series < 1 or (args.write and args.truths):
        parser.error("--series must be at least 1, and --write takes all the truths")
    chosen = args.truths or [REAL, *names]
    if REAL in chosen and not gpdd.available():
        parser.error(
            "the hindcast needs the GPDD: run `popwidgets fetch-data`, or name some truths"
        )
    compile_all()
    jobs = [
        (place, length, replicate, args.seed)
        for place, name in enumerate(names)
        if name in chosen
        for length in LENGTHS
        for replicate in range(args.series)
    ]
    parts, met = [], True
    with ProcessPoolExecutor() as pool:
        if REAL in chosen:
            print("Learning priors without each fold of sources in turn.", file=sys.stderr)
            text, met = hindcast.report(pool)
            parts += ["## Results on real populations\n", text]
        if jobs:
            print(f"Assessing {len(jobs):,} series.", file=sys.stderr)
            table = summary.shares(list(pool.map(_score, jobs, chunksize=20)))
            parts += ["## Results on simulated populations\n", summary.markdown(table)]
            parts.append(fits.markdown(LENGTHS, args.series, args.seed))
            # The hardest truths are there to show limits, and their misses are only reported.
            required = {truth.name for truth in TRUTHS if not truth.is_limit}
            met &= not any(summary.misses(table[table.index.isin(required, level="truth")]))
    print(text := "\n".join(parts))
    if args.write:
        kept = PAGE.read_text(encoding="utf-8").partition(MARKER)[0]
        PAGE.write_text(f"{kept}{MARKER}\n{text}", encoding="utf-8")
    return int(not met)


def _score(job: tuple[int, int, int, int]) -> dict[str, object]:
    return score(TRUTHS[job[0]], *job[1:])


if __name__ == "__main__":
    sys.exit(main())
