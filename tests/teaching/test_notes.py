import re
from pathlib import Path

import pytest

from docs.answer_key import answer_key
from tests.teaching.lessons import IN_STEPS

DOCS = Path(__file__).parents[2] / "docs"
NOTES = (DOCS / "lesson-notes.md").read_text("utf-8")
PARTS = ["Objectives", "Prerequisites", "Timing", "Misconceptions", "Discussion"]


def anchor(heading):
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


@pytest.mark.parametrize("lesson", IN_STEPS, ids=lambda lesson: lesson.id)
def test_each_lesson_has_its_notes_for_instructors(lesson):
    notes = NOTES.partition(f"\n## {lesson.title}\n")[2].partition("\n##")[0]
    assert [part for part in PARTS if f"**{part}" not in notes] == []


@pytest.mark.parametrize(("page", "link"), [("teaching.md", ""), ("lesson-notes.md",) * 2])
def test_the_plans_link_to_headings(page, link):
    headings = re.findall(r"^#+ (.+)$", (DOCS / page).read_text("utf-8").lower(), re.MULTILINE)
    anchors = set(map(anchor, headings))
    plans = (DOCS / "teaching.md").read_text("utf-8")
    assert set(re.findall(rf"\]\({re.escape(link)}#([^)]+)\)", plans)) <= anchors


@pytest.mark.slow
def test_the_answer_key_is_that_of_the_lessons():
    key = answer_key()
    assert key in (DOCS / "answers.md").read_text("utf-8"), "run python -m docs.regenerate answers"
    assert "|  |" not in key


def test_the_readme_lists_each_lesson_with_its_minutes():
    readme = (DOCS.parent / "README.md").read_text("utf-8")
    listed = re.findall(
        r"^\| \d+ \| \[(.+)\]\(docs/lesson-notes.md#(.+)\) \|.*\| (\d+) \|$", readme, re.MULTILINE
    )
    assert listed == [(it.title, anchor(it.title), it.minutes) for it in IN_STEPS]
