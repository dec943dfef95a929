import re
from pathlib import Path

import pytest

from docs.answer_key import answer_key
from popwidgets.app.course import Course

DOCS = Path(__file__).parents[2] / "docs"
PAGE = (DOCS / "teaching.md").read_text("utf-8")
PARTS = ["Objectives", "Prerequisites", "Timing", "Misconceptions", "Discussion"]


@pytest.mark.parametrize("lesson", Course.at(None).lessons(), ids=lambda lesson: lesson.file)
def test_each_lesson_has_its_notes_for_instructors(lesson):
    notes = PAGE.partition(f"\n### {lesson.title}\n")[2].partition("\n##")[0]
    assert [part for part in PARTS if f"**{part}" not in notes] == []


def test_the_plans_link_to_headings():
    headings = re.findall(r"^#+ (.+)$", PAGE.lower(), re.MULTILINE)
    anchors = {re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings}
    assert set(re.findall(r"\]\(#([^)]+)\)", PAGE)) <= anchors


@pytest.mark.slow
def test_the_answer_key_is_that_of_the_lessons():
    key = answer_key()
    assert key in (DOCS / "answers.md").read_text("utf-8"), "run python -m docs.regenerate answers"
    assert "|  |" not in key


def test_the_readme_lists_each_lesson_with_its_minutes():
    readme = (DOCS.parent / "README.md").read_text("utf-8")
    listed = re.findall(
        r"^\| \d+ \| \[(.+)\]\(lessons/(.+)\) \|.*\| (\d+) \|$", readme, re.MULTILINE
    )
    assert listed == [(it.title, it.file, it.minutes) for it in Course.at(None).lessons()]
