"""What collect makes of a check of concepts, and of recalled questions."""

import re
from pathlib import Path


def before(pile, name, *answers, day=1, options="ABC"):
    given = {
        f"p{n}": {"answer": it, "concept": f"Idea {n}", "options": list(options)}
        for n, it in enumerate(answers)
    }
    pile.add(name, name, lesson="first", day=day, asks=(), **given)


def after(pile, name, *answers, day=9, **fields):
    fields |= {"before": "first", "outcome": "A"}
    given = {
        f"p{n}": {"answer": it, "matched": it == "A", "concept": f"Idea {n}", **fields}
        for n, it in enumerate(answers)
    }
    pile.add(name, name, lesson="last", day=day, asks=(), **given)


def test_shares_and_gain_are_of_those_who_did_both(pile):
    for name, earlier, later in [("Ada", "AB", "AA"), ("Bo", "BB", "AC"), ("Cy", "CB", "A")]:
        before(pile, name, *earlier)
        after(pile, name, *later)
    after(pile, "Di", "<i>", "C", said_before="A")
    before(pile, "Only before", "A", "A")
    after(pile, "Only after", "B", "B")
    after(pile, "Bo", "A", "A", day=10)
    pile.collect("--summary", "class.html")
    assert re.search(r"Idea 0 +4 +50% +75% +1× <i>\n +Idea 1 +3 +33% +33% +2× C\n", pile.told)
    # Of 7 pairs, 3 were right before and 4 after, so 1 of the 4 that could be gained was.
    overall = "43% right before and 57% after: a normalised gain of 0.25 (n = 4)."
    page = Path("class.html").read_text("utf-8")
    for said in (pile.told, page):
        assert overall in said and "Left out 1 student " in said
    assert "&lt;i&gt;" in page and "Predictions that missed" not in page and "Ada" not in page


def test_being_right_earns_no_mark(pile):
    before(pile, "Ada", "A")
    after(pile, "Ada", "A")
    (row,) = pile.collect("--gradebook")
    assert [row[it] for it in ("answered", "of", "right", "markable")] == ["2", "2", "0", "0"]
    assert "nothing to gain" in pile.told
    pile.collect("--gradebook", "--lesson", "first")
    assert "Concepts" not in pile.told


def test_an_answer_from_before_the_right_option_was_reworded_is_not_judged(pile):
    before(pile, "Ada", "a", options="aBC")
    after(pile, "Ada", "A")
    pile.collect()
    assert "0 students did both" in pile.told and "gain" not in pile.told


def test_recalled_questions_change_no_mark_and_raise_no_doubt(pile):
    recalled = {"answer": "x", "recalled": 1}
    pile.add("Ada", "1", c=True, c_recalled=recalled | {"correct": True})
    pile.add("Bo", "2", c=True, c_recalled=recalled | {"correct": False}, c_other=recalled)
    pile.add("Cy", "3", whole=False, c=True, c_third=recalled | {"correct": True})
    rows = pile.collect("--gradebook")
    assert [(it["answered"], it["right"], it["of"]) for it in rows] == [("1", "1", "5")] * 3
    assert "edited" not in pile.told and "another version" not in pile.told
