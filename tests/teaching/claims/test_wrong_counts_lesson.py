"""The numbers and the outcomes that the lesson states. It never uses the GPDD."""

import pytest

import popwidgets as pw
from tests.teaching.lessons import unsaid


def test_false_alarms_and_power(panels_of):
    at = panels_of("wrong-counts")
    short, long = (at("alarms", years=it).result["exact"] for it in (20, 80))
    regulated, wandering = at("power").result, at("power", return_rate=0).result
    pairs = at("twice", visits="twice").result["allowing"]
    singles = at("twice", years=80).result["allowing"]
    assert regulated["exact"] == 1 and regulated["allowing"] < 0.25 and pairs > singles
    assert not unsaid(
        "wrong-counts",
        f"are {short:.0%} at 20 years, and still {long:.0%} at 80",
        f"the power would be {regulated['sizes']:.0%}",
        f"from {wandering['exact']:.0%} to {wandering['allowing']:.0%}",
        f"in only {regulated['allowing']:.0%}",
        f"pairs give {pairs:.0%}, and eighty single counts {singles:.0%}",
    )


def test_the_state_space_fits(panels_of):
    at = panels_of("wrong-counts")
    rates = [at("every-count", measurement_error=it).result.fit.return_rate for it in (0, 0.1, 0.2)]
    assert rates == sorted(rates) and rates[0] == pytest.approx(0, abs=1e-9)
    told, overdone = (at("hidden-line", guessed_error=it).result for it in (0.2, 0.3))
    assert overdone.fit.return_rate < 0.1 and told.fit.return_rate == pytest.approx(0.2, abs=0.06)
    assert not unsaid(
        "wrong-counts", f"miss by {abs(told.census.counts / told.sizes - 1).mean():.0%}"
    )
    for error in (0, 0.2):
        losses = at("still-there", measurement_error=error).result.shapes["allowing"]
        assert (losses.loc[[0.01, 1.0, 3.0]] < 1.92).all()


def test_the_redstarts(panels_of):
    birds = pw.examples.census("redstart")
    assert (round(birds.counts.mean()), len(birds), round(8**-0.5, 2)) == (8, 30, 0.35)
    assert pw.assess_counts(birds, seed=1).verdict[0].answer == "Only if the counts are exact"
    at = panels_of("wrong-counts")
    lows = [
        at("redstarts", guessed_error=it).result.fit.interval("return_rate")[0]
        for it in (0.01, 0.35)
    ]
    assert lows[0] > 0.1 and lows[1] < 0.005
    best = [
        pw.fit(birds, "gompertz", measurement_error="estimate", reml=it) for it in (True, False)
    ]
    assert not unsaid(
        "wrong-counts",
        f"from 0 to {best[0].interval('measurement_error')[1]:.2f}",
        f"from {best[0].return_rate:.2f} to {best[1].return_rate:.2f}",
    )
