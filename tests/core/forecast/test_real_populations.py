"""A quick look at the GPDD. `make validate` has the whole hindcast, with sources held out."""

import numpy as np
import pytest

from popwidgets.core.forecast.models import Priors
from validation import priors, real

pytestmark = pytest.mark.slow


def test_the_forecast_beats_every_peer(with_gpdd):
    from validation import hindcast  # it needs statsmodels

    questions = real.questions()[::3]
    rows = [hindcast.chances(it, Priors()) for it in questions]
    came = np.array([it.came for it in questions])
    ours, *theirs = (np.mean((np.array([it[k] for it in rows]) - came) ** 2) for k in rows[0])
    assert ours < 0.95 * min(theirs)


def test_most_real_series_get_a_class(with_gpdd):
    from validation import hindcast

    classes = hindcast.trend_classes()
    assert classes["uncertain"] < 0.35 * classes.sum()


def test_a_source_is_held_out_whole_and_no_forecast_sees_its_own_future(with_gpdd):
    folds = {(it.source, it.fold) for it in [*real.series(), *real.questions()]}
    assert len(folds) == len(dict(folds)) and len({fold for _, fold in folds}) == real.FOLDS
    wholes = {it.counts.tobytes() for it in real.series(30)}
    last = [it for it in real.questions() if it.is_last]
    assert all(np.append(it.counts, it.next).tobytes() in wholes for it in last)


@pytest.mark.thorough
def test_the_shipped_priors_are_what_the_script_learns(with_gpdd):
    ours, learned = Priors(), priors.learn()
    assert learned.centres == pytest.approx(ours.centres, abs=0.1)
    assert (learned.recall, learned.volatility) == (ours.recall, ours.volatility)
