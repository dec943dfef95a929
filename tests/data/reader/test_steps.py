"""Surveys that are not quite evenly spaced."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import popwidgets as pw

THRICE_A_WEEK = [7 * week + day for week in range(6) for day in (0, 2, 4)]


def read(times, **options):
    counts = 100 * np.exp(0.01 * np.asarray(times))
    return pw.read_census(pd.DataFrame({"day": times, "cells": counts}), **options)


@given(
    st.lists(st.floats(-0.06, 0.06), min_size=8, max_size=30),
    st.sampled_from([0.5, 1, 7, 29.5]),
    st.integers(2, 5),
)
def test_jitter_loses_no_growth_rate_and_a_missed_survey_loses_two(jitter, step, missed):
    times = (np.arange(len(jitter)) + jitter + 1) * step
    whole, broken = read(times), read(np.delete(times, missed))
    assert whole.step == pytest.approx(step, rel=0.12)
    assert len(whole.transitions()) == len(times) - 1
    assert len(broken.transitions()) == len(times) - 3
    np.testing.assert_array_equal(whole.times, times)


def test_near_equal_steps_are_noted_and_given_a_round_length():
    census = read([0, 1.08, 2, 2.93, 4.04, 5, 6.1, 6.97, 8])
    assert census.step == 1
    assert census.notes[1:] == (
        "Intervals from 0.87 to 1.11 are nearly equal, and the growth over each is scaled to one "
        "step of 1.",
    )
    assert any("about 1 day" in it.reason for it in pw.assess_counts(census, seed=1).checks)
    moons = pd.Timestamp("2020-01-24") + pd.to_timedelta((29.53 * np.arange(25)).round(), "D")
    lunar = pw.read_census(pd.DataFrame({"date": moons, "count": 50}))
    assert (lunar.step, len(lunar.transitions())) == (29.5, 24) and "29 to 30" in lunar.notes[-1]


def test_surveys_two_and_three_years_apart_are_not_equal():
    census = pw.Census([5, 6, 7, 8, 9, 10], [1990, 1992, 1995, 1997, 2000, 2002])
    assert (census.step, census.transitions()["time"].tolist()) == (2, [1990, 1995, 2000])


def test_lost_weekends_are_named_and_both_remedies_work():
    note = read(THRICE_A_WEEK).notes[1]
    assert "5 of the 17 intervals are 3, not 2" in note and "to 7 to" in note and "to 2.5" in note
    assert len(read(THRICE_A_WEEK, step=2.5).transitions()) == 17
    weekly = read(THRICE_A_WEEK, step=7)
    assert weekly.times.tolist() == [0, 7, 14, 21, 28, 35] and "12 counts" in weekly.notes[1]
    np.testing.assert_allclose(weekly.transitions()["r"], 0.07)


def test_a_missed_year_is_not_called_uneven():
    assert "uneven" not in " ".join(read([0, 1, 2, 4, 5, 7, 8, 11, 12]).notes)


def test_the_trend_keeps_the_true_times():
    times = np.array([0, 1.15, 2, 2.9, 4.05, 5, 6.1])
    logs = 0.3 * times + [0, 0.1, -0.1, 0, 0.1, 0, 0]
    assert pw.trend(pw.Census(np.exp(logs), times), 0).rate == pytest.approx(0.3)


@pytest.mark.parametrize("step", [0, -1, np.nan, "weekly"])
def test_a_step_must_be_a_length(step):
    with pytest.raises(pw.PopwidgetsError, match="step"):
        read([0, 1, 2], step=step)
