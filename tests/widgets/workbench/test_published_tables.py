"""The workbench with many series in one file, with a model's output, and with matrices."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import popwidgets as pw
from popwidgets.data.reader import opening
from popwidgets.widgets.counts.upload import Uploaded
from tests.widgets.workbench.showing import markup, menus

SAMPLES = Path(__file__).parents[2] / "data" / "reader" / "samples"


@pytest.fixture(scope="module")
def many():
    labels = [(9000 + n, f"Avis_{n // 2}x", f"Bird {n // 2}", "AB"[n % 2]) for n in range(4000)]
    table = pd.DataFrame(labels, columns=["ID", "Binomial", "Common name", "Site"])
    counts = {year: np.arange(4000) + year % 7 + 1 for year in range(1990, 2000)}
    return table.assign(**{"1988": None, "1989": None}).join(pd.DataFrame(counts)).to_csv()


def test_one_of_4000_series_is_found_and_the_file_is_parsed_once(bench, many, monkeypatch):
    parsed, real = [], opening.choose_table
    monkeypatch.setattr(opening, "choose_table", lambda *it: parsed.append(1) or real(*it))
    counts = bench._counts
    bench.load(many)
    assert "4,000 series" in markup(counts) and len(menus(counts)["series"]) < 400
    assert "search" in menus(counts) and "count" not in menus(counts)
    counts.search = "avis 1777x"
    assert menus(counts)["series"] == {
        "": "Choose…",
        "Bird 1777 · A": "Bird 1777 · A (10 counts)",
        "Bird 1777 · B": "Bird 1777 · B (10 counts)",
    }
    counts.search = "bird 1777"
    assert menus(counts)["series"]["Common name=Bird 1777"] == "All of Bird 1777 (2 series)"
    counts.series = "Bird 1777 · B"
    census = bench.census
    assert (census.times[0], census.counts[0]) == (1990, 3555 + 1990 % 7 + 1)
    counts.search = "no such bird"
    assert bench.census is census and list(menus(counts)["series"]) == ["", "Bird 1777 · B"]
    counts.series = "Common name=Bird 1777"
    assert 'data-set="repeats" data-to="sum"' in markup(counts)
    counts.repeats = "sum"
    assert bench.census.counts[0] == 2 * census.counts[0] - 1 and len(parsed) == 1


def test_every_choice_goes_into_the_exported_python(bench, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    days = [7 * week + day for week in range(4) for day in (0, 2, 4)]
    catches = "".join(f"{day},vole,A\n" * (day + 1) + f"{day},shrew,A\n" for day in days)
    Path("a.csv").write_text(f"day,rain\n0,5\n1,0\n2,3\n\nCatches\nday,species,plot\n{catches}")
    counts = bench._counts
    bench.load("a.csv")
    assert list(menus(counts)["table"]) == ["", "day, rain", "Catches"]
    counts.table = "Catches"
    assert "count the rows" in markup(counts) and "rows" in menus(counts)["count"]
    counts.update(count="rows", series="vole")
    assert "step" in menus(counts)
    counts.step = "7"
    exec(bench.export("python"), namespace := {})  # noqa: S102
    assert (
        namespace["panel"].census.counts.tolist() == bench.census.counts.tolist() == [1, 8, 15, 22]
    )
    namespace["panel"].close()
    with pytest.raises(pw.PopwidgetsError, match="above zero"):
        counts.step = "weekly"
    bench.load("a.csv", table="2", count="rows", series={"species": "shrew"}, step=7)
    assert bench.census.counts.tolist() == [1] * 4


@pytest.mark.parametrize(("name", "draws"), [("draws.rds", 20), ("summary.txt", 1)])
def test_a_models_output_gives_the_ltre_of_a_script(bench, name, draws):
    bench.tab, tables = "life-cycle", bench._tables
    tables.matrix = "phi*(1-gamma), f\nphi*gamma, phi"
    tables.take("rates", Uploaded(name, (SAMPLES / name).read_bytes()))
    cycle, table = tables.result.cycle, pw.read_table(SAMPLES / name)
    study = bench.children[-1].result
    wanted = pw.ltre.variance(cycle, table, table)
    np.testing.assert_allclose(study.variance.contributions, wanted.contributions)
    assert study.draws == draws and ("95%" in bench.children[-1].sentence) == (draws > 1)
    exec(tables.export("python"), namespace := {})  # noqa: S102
    np.testing.assert_allclose(namespace["panel"].result.variance.observed, wanted.observed)
    namespace["panel"].close()


@pytest.mark.parametrize("stages", ["", "juvenile, adult"])
def test_a_pasted_matrix_names_the_stages_and_gives_its_growth_rate(bench, stages):
    bench.tab, tables = "life-cycle", bench._tables
    tables.update(stages=stages, matrix=",calf,cow\ncalf,0.2,1.5\ncow,0.3,0.8")
    root = 0.5 + np.sqrt(0.5**2 - (0.2 * 0.8 - 1.5 * 0.3))
    assert tables.result.cycle.stages == ("calf", "cow") and f"{root:.3f}" in tables.sentence
    assert bench.children[-1] is tables and f"{root:.3f}".encode() in bench.export("html")


def test_yearly_matrices_pasted_or_uploaded(bench):
    bench.tab, tables = "life-cycle", bench._tables
    births = {1990: 1.5, 1991: 1.1, 1992: 1.9, 1993: 1.2}
    text = "".join(f"{y}\n,calf,cow\ncalf,0,{f}\ncow,0.3,0.8\n" for y, f in births.items())
    for give in (
        lambda: tables.take("rates", Uploaded("m.csv", text.encode())),
        lambda: (tables.remove_files(), tables.update(matrix=text)),
    ):
        give()
        assert tables.result.rates["a1_2"].to_dict() == births and not tables.is_example
        assert bench.children[-1].result.variance.shares[["a2_1", "a2_2"]].tolist() == [0, 0]
    tables.matrix = "0,f\ns,0.8\n0,2\n0.3,0.8"
    assert "“f” is no number" in tables.error


def test_rates_called_n1_and_n2_are_not_the_abundances(bench):
    bench.tab, tables = "life-cycle", bench._tables
    tables.matrix = "n1, n2\n0.3, 0.8"
    tables.take("rates", Uploaded("r.csv", b"year,n1,n2\n1990,0.1,1.5\n1991,0.2,1\n1992,0.1,2"))
    assert tables.result.abundances is None and tables.result.study.variance.observed > 0
