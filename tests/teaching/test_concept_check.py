"""Our two checks ask the same questions, and their form gives no answer away."""

from collections import Counter

import pytest

from popwidgets import PopwidgetsError
from popwidgets.teaching import Predict
from tests.teaching.lessons import AFTER, BEFORE, details_in, main_path


def asked_in(lesson):
    with main_path(lesson) as path:
        return [it for shown in path for it in details_in(shown)]


def test_the_same_ten_are_asked_and_only_the_later_has_answers():
    before, after = asked_in(BEFORE), asked_in(AFTER)
    assert len(before) == len(BEFORE.closing.questions) == 10
    for earlier, later in zip(before, after, strict=True):
        assert later["before"] == BEFORE.id and later["explanation"]
        assert earlier == later | {"before": "", "outcome": "", "explanation": ""}


def test_neither_the_place_nor_the_length_of_an_option_tells():
    asked = asked_in(AFTER)
    assert {it["options"][-1] for it in asked} == {"I don't know yet."}
    places = Counter(it["options"].index(it["outcome"]) for it in asked)
    assert sorted(places.values()) == [2, 2, 3, 3]
    for it in asked:
        lengths = [len(option) for option in it["options"][:-1]]
        assert max(lengths) <= 1.15 * min(lengths), it["key"]


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({"concept": "C", "outcome": "A"}, "shows no answer before"),
        ({"concept": "C", "reveal": "It is A."}, "shows no answer before"),
        ({"concept": "C", "before": "first"}, "needs an outcome"),
        ({"before": "first", "outcome": "A"}, "needs a concept"),
        ({"concept": "C", "options": []}, "needs options"),
        ({"concept": "C", "before": True}, "before must be text"),
    ],
)
def test_half_of_a_check_is_refused(given, said):
    with pytest.raises(PopwidgetsError, match=said):
        Predict("key", "Which?", **{"options": ["A", "B"]} | given)
