"""After an error nothing of the earlier data is in view, and after a success no earlier error."""

import pytest

import popwidgets as pw
from popwidgets.widgets.counts.upload import Uploaded

GOOD = "year,Sj,gamma,rho,Sa\n" + "\n".join(f"{1950 + n},0.4{n},0.5,1.2,0.8" for n in range(6))


def in_view(panel):
    status = panel.live_view.status.status
    parts = [getattr(it, "value", "a chart") for it in panel.live_view.parts.widget.children]
    return "".join([*parts, status["sentence"], *status["notes"], panel.live_view.status.code])


@pytest.fixture
def tables(make):
    tables = make(pw.Workbench)._tables
    tables.live_view.build()
    return tables


def test_a_faulty_file_takes_the_last_ones_table_away(tables):
    tables.take("rates", Uploaded("good.csv", GOOD.encode()))
    tables.live_view.status._on_request(None, {"code": True}, [])
    assert "0.43" in in_view(tables) and "0.43" in tables.live_view.status.code
    tables.take("rates", Uploaded("bad.csv", GOOD.replace("0.42", "c. 4").encode()))
    assert "c. 4" in tables.error and "0.43" not in in_view(tables)
    assert 'data-set="missing" data-to="c. 4"' in in_view(tables)
    assert "0.43" not in tables.export("python").decode()
    tables.take("rates", Uploaded("good.csv", GOOD.encode()))
    assert tables.live_view.status.status["error"] == "" and "0.43" in in_view(tables)


def test_a_typed_cycle_shows_its_own_matrix_while_it_waits_for_rates(tables):
    tables.update(stages="calf, cow", matrix="0, births\nweaned, lives")
    shown = in_view(tables)
    assert "Now upload the rates" in tables.error
    assert "weaned" in shown and "from cow" in shown
    assert "gamma" not in shown and "simulated" not in shown
    tables.matrix = "0, births\nweaned, (lives"
    assert "never closed" in tables.error and in_view(tables) == ""


def test_a_refused_report_speaks_no_python_and_goes_with_the_file(make):
    bench = make(pw.Workbench, view="checks")
    bench._frame()
    tabs, faulty = bench._tabs["tab"], "year,count\n2001,5\n2002,<5\n2003,9"
    bench.load(faulty)
    tabs._on_request(None, {"download": True, "id": 1}, None)
    assert "no report yet" in tabs.reply["problem"] and "=" not in tabs.reply["problem"]
    with pytest.raises(pw.PopwidgetsError, match="missing="):
        bench.export("html")
    bench.load(faulty.replace("<", ""))
    assert tabs.reply == {"id": 1, "problem": ""}


def test_what_is_shown_beside_an_error_is_not_offered_as_a_figure(tables):
    tables.matrix = "0, f\ns, unknown"
    assert tables.error and tables.logic.shown.printable
    assert tables.live_view.status.status["charts"] == 0
