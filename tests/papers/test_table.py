import re
from pathlib import Path

import pytest

from popwidgets import PopwidgetsError
from popwidgets.app.cli import main
from popwidgets.papers import koons, table
from popwidgets.papers.claim import Claim, Estimate

PAGE = Path(__file__).parents[2] / "docs" / "reproduction.md"


def claim(published, ours=0.0, error=0.0, **details):
    return Claim("topic", "Quantity", published, lambda: Estimate(ours, error), **details)


@pytest.mark.parametrize(
    ("made", "cells"),
    [
        (claim(6.0, 6.0412, rounding=0.05), ("6.0", "6.04", "–", "agrees")),
        (claim(20, 20), ("20", "20", "–", "agrees")),
        (claim(-0.62, -0.6, rounding=0.005), ("−0.62", "−0.600", "–", "differs")),
        (claim(53, 50.123, 1.118, unit="%"), ("53%", "50.1%", "1.1%", "agrees")),
        (claim(53, 49.5, 1.118, unit="%"), ("53%", "49.5%", "1.1%", "differs")),
        (claim(206, 2.097e13, unit="years"), ("206 years", "2.1×10¹³ years", "–", "differs")),
        (claim(1, float("nan")), ("1", "undefined", "–", "differs")),
    ],
)
def test_numbers_are_printed_to_the_digits_that_mean_something(made, cells):
    _, published, _, *rest = table.recompute(made).cells()
    assert (published, *rest) == cells


def test_the_papers_own_error_is_shown_since_it_decides_the_verdict():
    made = claim(1.16, 1.107, 0.0074, rounding=0.005, published_error=0.05)
    assert table.recompute(made).cells()[1:] == ("1.16", "0.05", "1.107", "0.007", "agrees")


def test_a_match_within_too_wide_a_tolerance_is_no_agreement():
    loose = {"published_error": 0.6, "loosest": 0.7, "reason": "Too noisy."}
    made = [claim(0, 0.1, **loose), claim(0, 2, **loose), claim(0, 0.1, 0.1, loosest=0.7)]
    rows = list(map(table.recompute, made))
    verdicts = [cells[-1] for cells in table.noted_cells(rows)]
    assert verdicts == ["cannot tell (note 1)", "differs (note 1)", "agrees"]
    assert "1 agrees with ours and 1 differs. For the other 1," in table.tally(rows)


def test_an_unknown_paper_or_topic_is_named():
    with pytest.raises(PopwidgetsError, match="Did you mean 'clark'"):
        table.claims("Clarke")
    with pytest.raises(PopwidgetsError, match="Did you mean 'gully'"):
        table.claims("clark", "gulley")


@pytest.mark.parametrize(("reason", "status"), [("A misprint.", 0), ("", 1)])
def test_only_a_difference_without_a_reason_fails_the_command(monkeypatch, capsys, reason, status):
    monkeypatch.setattr(koons, "CLAIMS", [claim(1, 1), claim(1, 2, reason=reason)])
    assert main(["reproduce", "koons"]) == status
    assert f"Note 1. {reason or 'This was expected to agree'}" in capsys.readouterr().out


def test_without_the_gpdd_its_rows_are_listed_and_not_counted(capsys):
    assert main(["reproduce", "getz"]) == 0
    printed = capsys.readouterr().out
    assert re.search(r"Xylena vetusta: K +512( +–){3} +needs the GPDD", printed)
    assert "fetch-data" in printed


@pytest.mark.slow
def test_the_manuals_page_is_what_the_command_prints(with_gpdd, capsys):
    assert main(["reproduce", "--markdown"]) == 0
    advice = "Run `popwidgets reproduce --markdown > docs/reproduction.md`."
    fresh, kept = capsys.readouterr().out.splitlines(), PAGE.read_text("utf-8").splitlines()
    assert len(fresh) == len(kept), advice
    for new, old in zip(fresh, kept, strict=True):
        assert new == old or differ_only_by_chance(new, old), f"{advice}\n{old}\n{new}"


def differ_only_by_chance(*lines):
    """Another processor rounds differently, which a chaotic simulation makes into another draw."""
    new, old = (line.split(" | ") for line in lines)
    if len(new) != 6 or (new[:3], new[5:]) != (old[:3], old[5:]) or new[4] == "–":
        return False
    ours, earlier, error = (
        float(re.match(r"[-\d.]+", cell.replace("−", "-").replace(",", ""))[0])
        for cell in (new[3], old[3], new[4])
    )
    return abs(ours - earlier) <= 3 * error
