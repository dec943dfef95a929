import io
import json
import math
from pathlib import Path

import pandas as pd
import pytest

import popwidgets as pw
from popwidgets.app.cli import main

TITS = pw.examples.census("great-tit")


@pytest.fixture
def file(tmp_path):
    rows = [f"{time:.0f};{n:.0f};{n / 2}" for time, n in zip(TITS.times, TITS.counts, strict=True)]
    (path := tmp_path / "tits.csv").write_text("\n".join(["Wood", "Year;Tits;Half", *rows]))
    return str(path)


def test_json_holds_what_the_library_gives(file, capsys):
    words = ["--count", "Tits", "--model", "ricker", "--bootstrap", "50", "--json"]
    assert main(["fit", file, *words]) == 0
    found, fit = json.loads(capsys.readouterr().out), pw.fit(TITS, "ricker")
    assert found["params"] == fit.params
    assert found["intervals"]["K"] == list(fit.interval("K"))
    assert found["bootstrap"]["intervals"]["K"] == list(fit.bootstrap(50, 1).interval("K"))
    assert found["notes"][0].startswith("Read “Tits” by “Year”") and "“Wood”" in found["notes"][1]
    risk = pw.risk(TITS, seed=1)
    assert found["risk"]["probability"] == risk.probability
    assert found["risk"]["interval"] == list(risk.interval(0.9))
    assert found["trend"]["rate"] == pw.trend(TITS).rate


def test_json_keeps_all_that_version_1_held(file, capsys):
    then = json.loads((Path(__file__).parent / "samples" / "fit-v1.json").read_text("utf-8"))
    main(["fit", file, "--count", "Tits", "--model", "ricker", "--bootstrap", "50", "--json"])
    now = json.loads(capsys.readouterr().out)
    assert list(now)[: len(then)] == list(then)
    del now["notes"][0]  # on what was read
    flat_then, flat_now = (pd.json_normalize(it).iloc[0] for it in (then, now))
    for name, value in flat_then.items():
        assert flat_now[name] == pytest.approx(value), name


def test_standard_errors_reach_the_fit_and_the_risk(file, capsys):
    words = ["--count", "Tits", "--standard-error", "Half", "--model", "gompertz", "--reml"]
    words += ["--measurement-error", "given", "--threshold", "100", "--horizon", "9"]
    assert main(["fit", file, *words]) == 0
    census = pw.Census(TITS.counts, TITS.times, standard_errors=TITS.counts / 2, time_unit="year")
    text = " ".join(capsys.readouterr().out.split())
    assert f"τ {math.sqrt(math.log(1.25)):.6g}" in text
    assert pw.risk(census, 100, 9, seed=1).in_words() in text


def test_counts_that_end_in_zeros_get_a_fit_and_no_risk(monkeypatch, capsys):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"5\n9\n7\n12\n8\n11\n0\n0")))
    assert main(["fit", "-", "--model", "ricker", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["risk"] is None and "last 2 counts are zero" in found["no_risk"]


def test_json_has_null_for_what_has_no_value(monkeypatch, capsys):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"5\n9\n7\n12\n8\n")))
    assert main(["fit", "-", "--json"]) == 0
    assert json.loads(capsys.readouterr().out, parse_constant=pytest.fail)["aicc"] is None


def test_text_has_the_warnings_even_where_there_is_no_greek(file, monkeypatch):
    monkeypatch.setattr("sys.stdout", out := io.TextIOWrapper(io.BytesIO(), "ascii"))
    assert main(["fit", file, "--count", "2"]) == 0
    out.seek(0)
    assert "Warning: theta is at the lower limit" in out.read()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "Set --count to one of “Tits”, “Half”"),
        (["--count", "Tits", "--model", "rickr"], "Did you mean 'ricker'"),
        (["--count", "Tits", "--bootstrap", "0"], "--bootstrap must be at least 1"),
        (["--count", "Tits", "--measurement-error", "guess"], "must be one of estimate, given"),
        (["--count", "Tits", "--measurement-error", "given"], "no standard errors"),
        (["--count", "Tits", "--standard-error", "Tits"], "Set --standard-error to"),
        (["--count", "Tits", "--horizon", "0"], "--horizon must be between"),
        (["--time", "Yr"], "no column “Yr”"),
    ],
)
def test_bad_input_gives_one_line_and_a_status(file, capsys, words, message):
    assert main(["fit", file, *words]) == 2
    out, error = capsys.readouterr()
    assert not out and error.count("\n") == 1 and message in error


def test_several_choices_a_table_and_a_step(tmp_path, capsys):
    tits = pw.examples.census("great-tit")
    rows = [
        f"{year:.0f},{bird},{wood},{count * (2 if (bird, wood) == ('tit', 'B') else 1):.0f}"
        for year, count in zip(tits.times, tits.counts, strict=True)
        for bird in ("tit", "wren")
        for wood in "AB"
    ]
    weather = "year,rain\n1960,5\n1961,6\n1962,4\n"
    (path := tmp_path / "woods.csv").write_text("\n".join([weather, "year,bird,wood,n", *rows]))
    words = ["fit", str(path), "--model", "ricker", "--table", "2", "--series", "tit"]
    assert main(words) == 2
    assert "Set --series to one of “tit · A”, “tit · B”. Or" in capsys.readouterr().err
    assert main([*words, "--series", "wood=B", "--step", "2", "--json"]) == 0
    wanted = pw.fit(2 * tits.counts[::2], "ricker").params
    assert json.loads(capsys.readouterr().out)["params"] == pytest.approx(wanted)
