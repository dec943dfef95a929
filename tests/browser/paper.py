"""Reads the pages of a printed handout."""

import re

SIZES = ("A4", "Letter")
STOP = "Stop. Turn over only when you have made your prediction."
_PROMPT = re.compile(
    r"^(Predict|Question|Work it out|In your own words|Task|Call it)\.", re.MULTILINE
)
_FORETOLD = re.compile(r"(Predict|Call it)\.")


def pages_of(pdf):
    return [sheet.get_textpage().get_text_range().replace("\r", "") for sheet in pdf]


def page_with(pages, words):
    (place,) = [place for place, page in enumerate(pages) if words in page]
    return place


def misplaced_stops(pages):
    """The pages whose prediction or call does not end the front of a sheet, under its prompt."""
    return [
        number
        for number, page in enumerate(pages, 1)
        if STOP in page
        and not (number % 2 and not page.partition(STOP)[2].strip() and _FORETOLD.search(page))
    ]


def steps_cut_in_two(pages, steps, only_outcome_overleaf=()):
    """The pages of the main path that end between a step's heading and its prompt.

    The steps whose numbers are given ask nothing more when they are continued.
    """
    heading = re.compile(rf"^({'|'.join(map(str, range(1, steps + 1)))})\. ", re.MULTILINE)
    end = next((n for n, it in enumerate(pages) if it.startswith("Going further")), len(pages))

    def is_cut(step, part):
        is_outcome = int(step) in only_outcome_overleaf and "(continued)" in part
        return not (is_outcome or _PROMPT.search(part))

    split = (heading.split(page) for page in pages[:end])
    return [number for number, it in enumerate(split, 1) if any(map(is_cut, it[1::2], it[2::2]))]
