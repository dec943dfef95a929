import re
from pathlib import Path


def summary(pile):
    pile.collect("--summary", "class.html")
    page = Path("class.html").read_text("utf-8")
    rows = re.findall("<tr>(.*?)</tr>", page)
    return page, [" ".join(re.sub("<[^>]+>", " ", row).split()) for row in rows]


def test_it_ranks_what_was_wrong_at_first_and_says_how(pile):
    corrected = {"correct": True, "attempts": 2, "first_right": False}
    missed = {"answer": "Up", "matched": False, "outcome": "Down"}
    pile.add("Student A", "1", c=corrected | {"first": "no"}, n=True, p=missed, k={"shown": True})
    pile.add("Student B", "2", c={"correct": True, "attempts": 3, "first": "no"}, k=True)
    pile.add(
        "Student C",
        "3",
        c={"correct": False, "answer": "<b>"},
        n={"correct": True, "revealed": True},
    )
    pile.add("Student D", "4", c=True, p={"answer": "Down", "matched": True, "outcome": "Down"})
    pile.add("Student D", "4", c=False, day=0)
    page, rows = summary(pile)
    assert rows == [
        "3 of 4 c? 2× no 1× &lt;b&gt; ✓ yes",
        "1 of 2 n? ✓ yes",
        "1 of 2 p? 1× Up ✓ Down",
        "1 of 2 k?",
    ]
    assert "4 students" in page and "Student" not in page


def test_a_right_first_answer_that_was_changed_later_is_not_counted_wrong(pile):
    pile.add("Student A", "1", c=True)
    pile.add("Student B", "2", c={"correct": False, "answer": "no", "first": "yes", "attempts": 2})
    page, rows = summary(pile)
    assert rows == [] and "No first answer was wrong" in page


def test_a_sketch_is_summed_up_by_how_it_was_off(pile):
    for id_ in "12":
        reply = "You were too low at θ = 0.01. The outcome: 50."
        pile.add(
            "Student A", id_, p={"answer": id_, "matched": False, "outcome": "50", "reply": reply}
        )
    assert summary(pile)[1] == ["2 of 2 p? 2× Too low at θ = 0.01 ✓ 50"]
