"""Reads the pages of a printed handout."""

import re

SIZES = ("A4", "Letter")
STOP = "Stop. Turn over only when you have made your prediction."
_PROMPT = re.compile(r"^(Predict|Question|Work it out|In your own words|Task)\.", re.MULTILINE)


def pages_of(pdf):
    return [sheet.get_textpage().get_text_range().replace("\r", "") for sheet in pdf]


def page_with(pages, words):
    (place,) = [place for place, page in enumerate(pages) if words in page]
    return place


def misplaced_stops(pages):
    """The pages whose prediction does not end the front of a sheet, with its prompt above it."""
    return [
        number
        for number, page in enumerate(pages, 1)
        if STOP in page
        and not (number % 2 and page.partition(STOP)[2].strip() == "" and "Predict." in page)
    ]


def steps_cut_in_two(pages, steps):
    """The pages of the main path that end between a step's heading and its prompt."""
    heading = re.compile(rf"^(?:{'|'.join(map(str, range(1, steps + 1)))})\. ", re.MULTILINE)
    end = next((n for n, it in enumerate(pages) if it.startswith("Going further")), len(pages))
    return [
        number
        for number, page in enumerate(pages[:end], 1)
        if not all(_PROMPT.search(part) for part in heading.split(page)[1:])
    ]
