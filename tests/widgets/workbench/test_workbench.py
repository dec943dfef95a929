import base64
import io
import json
import re
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest

import popwidgets as pw
from popwidgets.core.assessment import assess_counts
from popwidgets.widgets.counts.upload import Upload, Uploaded
from popwidgets.widgets.workbench.analyses import analysis_of
from tests.widgets.workbench.showing import markup, menus

TITS = pw.examples.census("great-tit")
HOSTILE = "<img src=x onerror=alert(1)>"


def csv(name="Count"):
    return f"Year,{name}\n" + "".join(
        f"{t:.0f},{n:.0f}\n" for t, n in zip(TITS.times, TITS.counts, strict=True)
    )


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.text += data


def test_a_question_hides_the_last_verdict_until_a_menu_settles_it(bench):
    counts = bench._counts
    bench.load("Site;Year;N\nA;1;5\nB;1;6\nA;2;7\nB;2;8\nB;2;10")
    assert bench.census is None and bench.children[-1] is counts
    assert 'data-set="series" data-to="B"' in markup(counts)
    assert list(menus(counts)["series"]) == ["", "A", "B"]
    with pytest.raises(pw.PopwidgetsError, match="2 series"):
        bench.export("html")
    counts.series = "B"
    assert "repeats" in menus(counts)
    counts.repeats = "mean"
    assert list(bench.census.counts) == [6, 9]
    assert "Too short" in bench.sentence and b"Too short" in bench.export("html")
    bench.load(csv())
    assert counts.series == "" and bench.result.fit.params == pw.fit(TITS).params


@pytest.mark.parametrize("counts", ["5\n6", "0\n" * 9, "7\n" * 9, "1\n2\n4\n8\n16\n32\n64\n128"])
def test_every_view_of_useless_counts_is_a_picture_or_a_message(bench, counts):
    bench.load(counts)
    for view in type(bench).view.options:
        bench.view = view
        panel = bench if bench.children[-1] is bench._verdict else bench.children[-1]
        panel.refresh()
        assert panel.logic.failure is None or isinstance(panel.logic.failure, pw.PopwidgetsError)
        assert not re.search(r"\bnan\b", panel.error or panel.sentence)


def test_the_analyses_follow_the_counts(bench):
    bench.view = "gully"
    first = bench.children[-1]
    bench._counts.source = "yeast"
    assert first.comm is None and bench.children[-1].census is bench.census
    assert "east" in bench.census.name


def test_an_upload_is_in_no_state_and_outlives_a_reset(bench):
    link = bench.state
    bench.load({"name": "secret.csv", "content": csv("Orchids")})
    assert "secret" not in json.dumps(bench.state) and bench.state["data"] == {}
    bench.restore(link)
    bench.reset()
    assert bench.census.name == "Orchids"


def test_the_exported_python_reads_the_file_with_the_choices_made(bench, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.csv").write_text("Year;A;B\n1;5;1,234\n2;6;<5\n3;7;1,456")
    bench.load("a.csv", count="B", decimal=",", missing="<5")
    exec(bench.export("python"), namespace := {})  # noqa: S102
    np.testing.assert_array_equal(namespace["panel"].census.counts, [1.234, np.nan, 1.456])
    namespace["panel"].close()


def test_the_report_stands_alone_and_a_name_stays_text(bench):
    bench.load({"name": HOSTILE, "content": csv(HOSTILE)})
    assert "<img" not in markup(bench._counts)
    page = Page(bench.export("html").decode())
    images = [attrs for tag, attrs in page.tags if tag == "img"]
    assert len(images) >= 6 and all(it["src"].startswith("data:image/svg") for it in images)
    assert not any(b"<img " in base64.b64decode(it["src"].partition(",")[2]) for it in images)
    assert not any(tag in ("script", "link") or "onerror" in attrs for tag, attrs in page.tags)
    for text in (HOSTILE, bench.result.headline, "Methods", "Akçakaya", f"numpy {np.__version__}"):
        assert text in page.text
    assert "could not be done" not in page.text and "Koons" not in page.text


def test_the_kernel_refuses_a_large_file_too():
    received = []
    upload = Upload("Table", received.append)
    upload._on_request(upload, {"id": "a", "name": "big.csv"}, [memoryview(b"1" * 10_000_001)])
    assert "10 MB" in upload.reply["problem"] and not received
    upload.close()


def test_the_template_goes_back_in_and_gives_the_same_ltre(bench):
    bench.tab, tables = "life-cycle", bench._tables
    example = tables.result
    tables.take("rates", Uploaded("mine.csv", tables.template().content))
    assert not tables.is_example and "your values" in tables.sentence
    pd.testing.assert_frame_equal(
        tables.result.rates, example.rates, check_dtype=False, check_index_type=False
    )
    assert isinstance(bench.children[-1], pw.LTREPanel)
    text = Page(bench.export("html").decode()).text
    assert "Koons" in text and "between two periods" in text and "could not be done" not in text
    assert bench.children[-1].view == "variance"


def test_a_typed_life_cycle_asks_for_its_own_tables(bench):
    bench.tab, tables = "life-cycle", bench._tables
    tables.refresh()
    tables.update(stages="=young, old", matrix="0, f\ns, 0.5")
    assert "columns f, s" in tables.error and bench.children[-1] is tables
    template = pd.read_csv(io.BytesIO(tables.template().content))
    assert list(template) == ["year", "f", "s", "'=young", "old"]
    tables.stages = "young, old"
    tables.take("rates", Uploaded("", b"Jahr;f;s\n1;2;0,2\n2;3;0,3\n3;1;0,4\n4;2;0,1"))
    assert tables.result.abundances is None
    tables.take("rates", Uploaded("", b"Jahr,f,s,young,old\n1,2,.2,9,5\n2,3,.3\n3,1,.4\n4,2,.1"))
    assert tables.result.abundances.to_numpy().tolist() == [[9, 5]]
    tables.take("abundances", Uploaded("n.csv", b"Jahr,young,old\n1,9,5\n2,8,4\n3,7,6\n4,9,c. 3"))
    assert "file of abundances: “c. 3” (row 5" in tables.error
    tables.take("abundances", Uploaded("n.csv", b"Jahr,young,old\n1,9,5\n2,8,4\n3,7,6\n4,9,3"))
    assert list(tables.result.abundances["old"]) == [5, 4, 6, 3]
    assert isinstance(bench.children[-1], pw.LTREPanel)


def test_the_extinction_tab_opens_on_the_verdicts_question():
    wolves = pw.examples.census("wolves")
    moose = pw.examples.census("moose")
    assert "from 1,475 to 148 within 50 " in assess_counts(moose, 1).verdict[-1].reason
    for census, question in ((moose, (1475, 148, 50)), (wolves, (2, 1, 50))):
        panel = analysis_of(census, "extinction")
        assert (panel.start, panel.threshold, panel.horizon) == question
        assert assess_counts(census, 1).verdict[-1].reason.startswith(panel.sentence)
        panel.close()


def test_a_column_of_standard_errors_is_used_unless_it_is_declined(bench):
    rows = [f"{t:.0f},{n:.0f},{n / 50}" for t, n in zip(TITS.times, TITS.counts, strict=True)]
    bench.load("\n".join(["Year,Count,SE", *rows]))
    assert menus(bench._counts)["standard_error"][""] == "Automatic: SE"
    assert bench.result.verdict[0].answer == "Yes"
    bench._counts.standard_error = "none"
    assert bench.result.verdict[0].answer == "Only if the counts are exact"


def test_sparse_surveys_have_a_report_and_every_view(bench):
    bench.load("Year,N\n1,40\n4,55\n7,61\n12,98\n14,120\n21,210\n25,250\n28,330\n36,390")
    assert bench.result.verdict and bench.result.fit is None
    bench.view = "recovery"
    assert "Too few" in bench.sentence
    assert bench.result.risk.in_words() in Page(bench.export("html").decode()).text


def test_a_view_that_cannot_use_standard_errors_says_so_in_its_heading(make):
    tits = pw.examples.census("great-tit")
    bench = make(pw.Workbench, pw.Census(tits.counts, standard_errors=tits.counts / 10))
    bench.live_view.build(wait=True)
    for view, unused in {"gully": True, "models": False, "formula": True, "verdict": False}.items():
        bench.view = view
        assert ("without the standard errors" in bench._tabs["view"].about) == unused


def test_a_culture_gets_its_curve_and_only_the_page_folds_the_reasons(make):
    bench = make(pw.Workbench, pw.examples.census("yeast"))
    fit, (findings, chart) = pw.fit(bench.census, "logistic"), bench.picture.parts
    assert findings.html.count("<details>") == 8
    curve = next(it for it in chart.layers if it.label == "logistic curve")
    assert curve.y == pytest.approx(fit.size_at(curve.x))
    report = bench.export("html").decode()
    assert f"{fit.params['r']:.6g} an hour" in report and "dN/dt" in report
    assert "<dd><details>" not in report
