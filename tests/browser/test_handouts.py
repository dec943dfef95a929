"""What comes out of the printer, as Chrome's own viewer shows it."""

import re
from base64 import b64decode

import numpy as np
import pypdfium2
import pytest
from scipy import ndimage

from popwidgets.app.cli import main
from tests.app.notebooks import DOTS, write_notebook
from tests.browser import driving, paper, static
from tests.browser.test_other_browsers import firefox

POINTS, PANELS = 7, 6
CELLS = [
    DOTS,
    *["Dots()"] * (PANELS - 1),
    """dots = Dots()
Step("last", "Last", "Text.", dots, explanation="SECRET reason.", withhold=[],
     predict=Predict("way", "Which way?", ["Left", "Right"], outcome="Left", reveal="SECRET turn."),
     task=Task("big", "Grow.", dots, lambda it: it.size > 5, found=lambda it: "SECRET size.",
               solution={"size": 8}))""",
]


@pytest.fixture(scope="module")
def notebook(tmp_path_factory):
    return write_notebook(tmp_path_factory.mktemp("print") / "dots.ipynb", *CELLS, text="# Dots")


def dots_in(pdf):
    """How many round vermilion blobs there are."""
    count = 0
    for sheet in pdf:
        pixels = np.asarray(sheet.render(scale=2).to_pil().convert("RGB"), dtype=int)
        blobs, _ = ndimage.label(np.abs(pixels - [200, 82, 0]).sum(axis=2) < 60)
        sides = [[it.stop - it.start for it in box] for box in ndimage.find_objects(blobs)]
        count += sum(min(it) >= 8 and max(it) - min(it) <= 2 for it in sides)
    return count


def test_a_served_lesson_prints_every_figure_whole_without_being_scrolled(new_page, notebook):
    with driving.serving(notebook, env={"POPWIDGETS_PRINT_AHEAD": "1"}) as server:
        page = driving.visit(
            new_page(width=680, dark=True), server.lesson_url("dots"), scroll=False
        )
        driving.move_slider(page.locator(".pw-panel").first)
        page.wait_for_selector("body[data-printable=ready]")
        for size in paper.SIZES:
            pdf = pypdfium2.PdfDocument(page.pdf(format=size))
            text = static.text_of(pdf)
            # The step's figure is on both sides of its sheet.
            assert dots_in(pdf) == POINTS * (PANELS + 1)
            assert text.count("The size is 1.") == PANELS
            assert "Which way?" in text and "Right" in text and "SECRET" not in text
            assert paper.misplaced_stops(paper.pages_of(pdf)) == []
        # The live charts too, as when a notebook is printed.
        page.add_style_tag(
            content="@media print { body > main#site-content { display: block !important } "
            ".site-paper { display: none } }"
        )
        assert dots_in(pypdfium2.PdfDocument(page.pdf(page_ranges="1"))) >= POINTS
        page.goto("about:blank")


def test_only_the_instructors_copy_has_the_answers(new_page, notebook, tmp_path):
    assert main(["export", str(tmp_path), "--handouts", "--lessons", str(notebook)]) == 0
    assert "SECRET" not in (tmp_path / "dots.html").read_text(encoding="utf-8")
    page = new_page()
    page.goto((tmp_path / "dots-answers.html").as_uri())
    pdf = pypdfium2.PdfDocument(page.pdf(format="A4"))
    answers = ["Outcome: Left", "SECRET turn.", "SECRET size.", "SECRET reason.", "The size is 8."]
    assert [it for it in answers if it not in static.text_of(pdf)] == []
    assert dots_in(pdf) == POINTS * PANELS


def step(number, words, predicts=False, panel="Dots()"):
    predict = f'Predict("p{number}", "Guess {number}.", ["Up", "Down"])' if predicts else None
    return (
        f'Step("s{number}", "Title {number}", "Opening {number}. {"Word. " * words}", {panel}, '
        f'predict={predict}, task=Text("t{number}", "Task {number}."))'
    )


# Each prediction follows a different length of something that an instructor might put in a lesson.
UNEVEN = [
    DOTS,
    *(step(n, 45 * n, predicts=n in (1, 2, 4, 7)) for n in range(1, 8)),
    "print(*range(130), sep='\\n')",
    step(8, 10, predicts=True),
    "from IPython.display import HTML\nHTML(f'<table>{\"<tr><td>Row\" * 95}</table>')",
    step(9, 10, predicts=True),
    *["HTML('<svg width=600 height=500></svg>')"] * 3,
    step(10, 330, predicts=True),
    "Dots(size=2)",
    "Predict('bare', 'Guess 11.')",
    "Text('after', 'Task 11.')",
    "print(*range(30), sep='\\n')",
    "Dots(size=3)",
    "Text('beside', 'About the third.')",
]


@pytest.fixture(scope="module")
def uneven(tmp_path_factory):
    folder = tmp_path_factory.mktemp("uneven")
    notebook = write_notebook(folder / "uneven.ipynb", *UNEVEN, text="# Uneven")
    assert main(["export", str(folder / "out"), "--handouts", "--lessons", str(notebook)]) == 0
    return folder / "out"


def printed(page, file, size):
    page.goto(file.as_uri())
    return paper.pages_of(pypdfium2.PdfDocument(page.pdf(format=size)))


@pytest.mark.parametrize("size", paper.SIZES)
def test_whatever_follows_a_prediction_is_on_the_back_of_its_sheet(new_page, uneven, size):
    check_sheets(printed(new_page(width=390), uneven / "uneven.html", size))


def test_firefox_prints_the_same_sheets(uneven, tmp_path):
    with firefox(tmp_path) as (visit, _):
        visit((uneven / "uneven.html").as_uri())
        pdf = visit.__self__._send_message("WebDriver:Print", {}, key="value")
    check_sheets(paper.pages_of(pypdfium2.PdfDocument(b64decode(pdf))))


def check_sheets(pages):
    assert paper.misplaced_stops(pages) == []
    for number in (1, 2, 4, 7, 8, 9, 10, 11):
        front = paper.page_with(pages, f"Guess {number}.")
        assert paper.STOP in pages[front]
        assert paper.page_with(pages, f"Task {number}.") == front + 1


@pytest.mark.parametrize("size", paper.SIZES)
@pytest.mark.parametrize("file", ["uneven.html", "uneven-answers.html"])
def test_a_prompt_is_on_the_same_page_as_its_chart(new_page, uneven, file, size):
    pages = printed(new_page(), uneven / file, size)
    for page in pages:
        for part in re.split(r"\d+\. Title", page)[1:]:
            assert "Across" in part and re.search("Guess|Task", part), part
    assert "The size is 2." in pages[paper.page_with(pages, "Guess 11.")]
    assert "The size is 3." in pages[paper.page_with(pages, "About the third.")]
