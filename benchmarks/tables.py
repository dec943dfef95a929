"""How the time and memory of reading a table grow with its rows and series."""

import tracemalloc
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

import numpy as np
import pandas as pd

import popwidgets as pw
from benchmarks.timing import Row, fastest, in_turns
from popwidgets.data.reader import opening

YEARS = range(1970, 2015)
CYCLE = pw.LifeCycle([["phi*(1-g)", "f"], ["phi*g", "phi"]], ["young", "old"])


def wide(series: int) -> pd.DataFrame:
    """Laid out like the Living Planet Database, with made-up names and counts."""
    rng, numbers = np.random.default_rng(1), np.arange(series)
    labels = {
        "ID": 5000 + numbers,
        "Binomial": [f"Genus{n // 12}_species{n // 3}" for n in numbers],
        "Class": np.array(["Aves", "Mammalia", "Actinopteri"])[numbers // 3 % 3],
        "Common_name": [f"Made-up animal {n // 3}" for n in numbers],
        "Location": [f"Reserve {n}" for n in rng.integers(60, size=series)],
    }
    counts = pw.simulate(pw.Ricker(r_m=0.5, K=400), len(YEARS), replicates=series, seed=1).round()
    counts[np.arange(len(YEARS)) < rng.integers(30, size=(series, 1))] = np.nan
    return pd.DataFrame(labels).join(pd.DataFrame(counts, columns=YEARS).astype("Int64"))


def long(series: int) -> pd.DataFrame:
    labels = ["ID", "Binomial", "Class"]
    return wide(series).melt(labels, list(YEARS), "year", "count").dropna().sort_values("ID")


def animals(rows: int) -> pd.DataFrame:
    rng = np.random.default_rng(1)
    sizes = {"year": len(YEARS), "plot": 24, "species": 40, "weight": 90}
    frame = pd.DataFrame({name: rng.integers(size, size=rows) for name, size in sizes.items()})
    return frame.assign(year=frame["year"] + YEARS[0], species=[f"S{n}" for n in frame["species"]])


def draws(rows: int) -> pd.DataFrame:
    names = [f"{it}[{t}]" for it in ("phi", "g", "f") for t in range(1, 21)]
    names += [f"N[{stage},{t}]" for t in range(1, 22) for stage in (1, 2)]
    values = np.random.default_rng(1).uniform(0.4, 0.9, (rows, len(names)))
    return pd.DataFrame(values.round(4), columns=names)


def decoys(rows: int) -> pd.DataFrame:
    """Two columns that could be the times, and three that could be the counts."""
    counts = pd.DataFrame(np.random.default_rng(1).integers(100, 900, (rows, 3)))
    dates = pd.date_range("1880-01-01", periods=rows).strftime("%Y-%m-%d")
    return counts.set_axis(["Voles", "Shrews", "N"], axis=1).assign(Date=dates, Day=range(rows))


def _asked(content: bytes) -> None:
    with suppress(pw.PopwidgetsError):
        pw.read_census(content)


def _ltre(content: bytes) -> None:
    table = pw.read_table(content)
    pw.ltre.variance(CYCLE, table, table).interval()


WORK: dict[str, tuple[Callable[[int], pd.DataFrame], int, Callable[[bytes], object]]] = {
    "series of a wide table": (wide, 400, lambda it: pw.read_census(it, series="5007")),
    "series of a long table": (long, 400, lambda it: pw.read_census(it, series="5007")),
    "series in an index": (wide, 400, lambda it: pw.read_census(it, repeats="index")),
    "rows behind a question": (decoys, 5000, _asked),
    "series surveyed": (wide, 400, pw.survey),
    "animals counted": (animals, 10_000, lambda it: pw.read_census(it, count="rows", series="S7")),
    "posterior draws": (draws, 400, _ltre),
}


def scaling() -> Iterator[Row]:
    for name, (make, size, read) in WORK.items():
        small, large = (_afresh(read, make(n)) for n in (size, 10 * size))
        # Ten small reads in a row last as long as a large one, and so meet the same disturbances.
        ten, one = in_turns(partial(_ten_times, small), large, 5)
        yield Row.cost(f"Ten times the {name}, from {size:,}", ten / 10, one, 12)
        low, high = _peak(small), _peak(large)
        yield Row("The same, memory", f"{low / 1e6:.1f} MB", f"{high / 1e6:.0f} MB", high / low, 12)
    for name, make in (("wide", wide), ("long", long)):
        frame = make(4000)
        first = fastest(_afresh(lambda it: pw.read_census(it, series="5007"), frame), 3)
        again = fastest(partial(pw.read_census, _saved(frame), series="5008"), 5)
        yield Row.cost(f"The second of 4,000 {name} series against the first", first, again)


def _saved(frame: pd.DataFrame) -> bytes:
    return frame.to_csv(index=False, na_rep="NULL").encode()


def _afresh(read: Callable[[bytes], object], frame: pd.DataFrame) -> Callable[[], None]:
    content = _saved(frame)

    def work() -> None:
        opening._kept.cache_clear()
        read(content)

    return work


def _ten_times(work: Callable[[], None]) -> None:
    for _ in range(10):
        work()


def _peak(work: Callable[[], None]) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak
