import pytest

import popwidgets as pw

YEAST = pw.examples.census("yeast")


def test_it_gives_the_verdict_on_the_counts_that_are_left(make):
    panel = make(pw.VerdictPanel, early=2, late=3, slip=6, left_out=(0, 9))
    counts = YEAST.counts.copy()
    counts[5] *= 10
    by_hand = pw.Census(counts[2:-3], YEAST.times[2:-3], time_unit="hour").without(9)
    expected = pw.assess_counts(by_hand, seed=1)
    assert [it.reason for it in panel.result.findings] == [it.reason for it in expected.findings]
    assert panel.census.counts.tolist() == YEAST.counts.tolist()


def test_other_counts_start_whole_and_too_few_are_refused(make):
    panel = make(pw.VerdictPanel, early=10, late=8)
    with pytest.raises(pw.PopwidgetsError, match="fewer than 3 counts"):
        _ = panel.result
    panel.picker.example = "moose"
    assert len(panel.result.census) == 60


def test_the_report_leads_with_one_page_and_says_nothing_of_the_controls(make):
    report = make(pw.Workbench, YEAST).export("html").decode()
    first = report.partition('<div class="first-page">')[2].partition("<h2>")[0]
    verdict = pw.assess_counts(YEAST, seed=1)
    assert report.index('first-page">') < report.index("The verdict, with its reasons")
    assert first.count("<img") == 1 and all(it.answer in first for it in verdict.findings)
    assert "slider" not in report and "Resamples so far" not in report


def test_the_results_name_their_series(make):
    bench = make(pw.Workbench)
    bench._prepare(is_first=True)
    bench.load(
        b"Year,Newts\n" + b"\n".join(b"%d,%d" % (year, 20 + year % 7) for year in range(2000, 2015))
    )
    bench.refresh()
    assert bench._tabs["view"].about == "Results for Newts"
