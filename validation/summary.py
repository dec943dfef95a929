"""The scores as shares, the targets that they miss, and the tables of the manual."""

import math
from collections.abc import Iterator, Sequence

import pandas as pd

from validation.truths import TRUTHS

# A share of fewer series than this is not judged, and is printed with its count.
_FEW = 20
_TOPICS = {"trend": "Trend", "K": "K", "theta": "θ", "r_m": "r_m"}
_BY_NAME = {truth.name: truth for truth in TRUTHS}


def shares(rows: Sequence[dict[str, object]]) -> pd.DataFrame:
    """A row a truth and length, with the `mean` and the `count` of each score."""
    scores = pd.DataFrame(rows).drop(columns="replicate")
    return scores.groupby(["truth", "length"], sort=False).agg(["mean", "count"])


def misses(table: pd.DataFrame) -> Iterator[str]:
    """Each target that a row falls short of, in words."""
    for (name, length), row in table.iterrows():
        truth, targets = _BY_NAME[name], []
        if math.isnan(truth.K):
            targets.append(("regulated", "density dependence is graded good", 0, 0.1))
        if name == "noisy recovery" and length >= 30:
            targets.append(("regulated", "density dependence is graded good", 0.85, 1))
        if truth.r_m < 0:
            targets.append(("r_m good", "r_m is graded good", 0, 0.2))
        if row["wrong", "count"] >= _FEW:
            targets.append(("wrong", "the class of the trend is wrong", 0, 0.05))
        if row["band covers", "count"] >= _FEW:
            targets.append(("band covers", "the risk's band covers", 0.8, 1))
        if row["reassured", "count"] >= _FEW:
            targets.append(
                ("reassured", "a risk of 10% or more is called only “under 1%”", 0, 0.05)
            )
        for key, topic in _TOPICS.items():
            if row[f"{key} covers", "count"] >= _FEW:
                targets.append((f"{key} covers", f"a good interval ({topic}) covers", 0.9, 1))
        for key, words, least, most in targets:
            if not least <= (share := row[key, "mean"]) <= most:
                target = f"at least {least:.0%}" if least else f"at most {most:.0%}"
                yield (
                    f"{name}, {length} counts: {words} in {share:.0%} of {row[key, 'count']:.0f} "
                    f"series (target: {target})"
                )


def markdown(table: pd.DataFrame) -> str:
    """The generated part of the manual's page."""
    names = list(table.index.unique("truth"))

    def section(title: str, columns: dict[str, str]) -> str:
        rows = [
            [name, *(_cell(table.loc[name, key]) for key in columns.values())] for name in names
        ]
        return f"### {title}\n\n{markdown_table(['Truth', *columns], rows)}"

    truths = [
        [it.name, it.about, f"{it.sigma:g}", f"{it.tau:g}"] for it in map(_BY_NAME.get, names)
    ]
    risks = {"True risk": "true risk", "Our figure": "risk", "Band's width": "band width"}
    risks |= {"Band covers": "band covers", "Only “under 1%”": "reassured"}
    good = {"Density dependence": "regulated", **{it: f"{key} good" for key, it in _TOPICS.items()}}
    trends = {"A class is stated": "stated", "It is wrong": "wrong"}
    trends |= {
        "A recent one is wrong": "recent wrong",
        "Underlying trend covered": "underlying covers",
    }
    missed = "\n".join(f"- {miss}." for miss in misses(table)) or "None."
    parts = [
        f"### The truths\n\n{markdown_table(['Truth', 'Growth', 'σ', 'τ'], truths)}",
        section("Graded good", good),
        section(
            "Cover of the intervals graded good",
            {it: f"{key} covers" for key, it in _TOPICS.items()},
        ),
        section("The trend", trends),
        section("The risk of a tenfold fall in 50 steps", risks),
        f"### Targets that are missed\n\n{missed}",
    ]
    return "\n\n".join(parts) + "\n"


def _cell(lengths: pd.DataFrame) -> str:
    def one(share: float, count: int) -> str:
        return (
            "–"
            if not count
            else f"{100 * share:.0f}"
            if count >= _FEW
            else f"({share * count:.0f} of {count})"
        )

    return " / ".join(map(one, lengths["mean"], lengths["count"]))


def markdown_table(header: list[str], rows: list[list[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)
