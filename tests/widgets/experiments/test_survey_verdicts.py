import numpy as np
import pandas as pd
import pytest

import popwidgets as pw
from popwidgets.widgets.experiments.survey_verdicts import verdicts_chart


def test_each_interval_is_stacked_under_its_verdict():
    fits = pd.DataFrame({"theta_low": [2, 0.5, 0.01, 0.1], "theta_high": [9, 3, 0.8, 1]})
    stacks = {it.label: it for it in verdicts_chart(fits).layers if it.label}
    spans = {
        label: [extreme(ends) for ends in (it.x, it.y) for extreme in (np.nanmin, np.nanmax)]
        for label, it in stacks.items()
    }
    assert spans == {
        "concave: 1": [0.01, 0.8, 0, 1],
        "cannot tell: 2": [0.1, 3, 1, 3],
        "convex: 1": [2, 9, 3, 4],
    }


def test_a_group_may_lack_a_verdict(make):
    fish = make(pw.SurveyPanel, taxon="Fish", charts=["verdicts"])
    assert "wholly above it for 0." in fish.sentence and fish.to_figure().axes


def test_a_survey_without_intervals_says_so():
    with pytest.raises(pw.PopwidgetsError, match="default method and screening"):
        verdicts_chart(pd.DataFrame({"theta": [1.0]}))
