"""The exported site: how long it takes to build, what it weighs, and how fast it answers."""

import statistics
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks import page_load, repaint
from benchmarks.timing import Row, duration
from popwidgets.app.lesson import Lesson
from tests.app.export.reading import notes_of
from tests.browser import driving, static, steps
from tests.browser.scratch import scratch_page
from tests.teaching.lessons import IN_STEPS

_BUILD_SECONDS, _FIRST_BYTES, _LESSON_BYTES = 15 * 60, 1e6, 20e6
# All that had been asked for when the first figure was on the screen, with no compression.
_FETCHED = """() => ['navigation', 'resource'].flatMap(it => performance.getEntriesByType(it))
    .filter(it => it.startTime <= window.usableAt)
    .reduce((sum, it) => sum + it.decodedBodySize, 0)"""


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        site = Path(folder)
        seconds = _seconds_to_export(site)
        yield Row.cost("Export the whole course", _BUILD_SECONDS, seconds, 1)
        yield Row.cost("Export it again, unchanged", seconds, _seconds_to_export(site))
        yield from measured(site)


def measured(site: Path) -> Iterator[Row]:
    """Of a site that has been exported."""
    for lesson in IN_STEPS:
        files = [*notes_of(site)[lesson.address]["files"], _page(lesson)]
        size = sum(it.stat().st_size for it in [*map(site.joinpath, files), *site.glob("assets/*")])
        yield _weight(f"All of {lesson.id}", _LESSON_BYTES, size)
    with static.hosting(site) as url:
        yield from _first_figures(url)
        yield from _sliders(url)


def _seconds_to_export(site: Path) -> float:
    began = time.perf_counter()
    with (
        driving.offline_environment() as environment,
        driving.running([*driving.POPWIDGETS, "export", site], environment) as export,
    ):
        if export.process.wait():
            raise RuntimeError(export.log)
    return time.perf_counter() - began


def _page(lesson: Lesson) -> str:
    return f"{lesson.id}.html"


def _weight(work: str, most: float, size: float) -> Row:
    return Row(work, f"{most / 1e6:g} MB", f"{size / 1e6:.2f} MB", size / most, 1)


def _first_figures(url: str, repeats: int = 3) -> Iterator[Row]:
    with page_load.bare_voila() as voila, driving.chromium() as browser:

        def visit(address: str) -> tuple[float, Any]:
            page_load.wait_until_idle(voila)
            with page_load.timed_visit(browser, address) as (page, seconds):
                return seconds, page.evaluate(_FETCHED)

        visit(voila.url)
        for lesson in IN_STEPS:
            pairs = [(visit(voila.url), visit(url + _page(lesson))) for _ in range(repeats)]
            bare, ours = (statistics.median(pair[side][0] for pair in pairs) for side in (0, 1))
            yield Row.cost(f"First figure, {lesson.id}", bare, ours, 0.3)
            fetched = max(size for _, (_, size) in pairs)
            yield _weight(f"Before the first figure, {lesson.id}", _FIRST_BYTES, fetched)


def _sliders(url: str) -> Iterator[Row]:
    """Every step's first slider. The bare line is timed in a tab beside it, for each lesson."""
    with scratch_page([repaint.BARE]) as (live, _):
        bare, page = live.locator(".bare"), driving.new_page(live.context.browser, height=720)
        for lesson in IN_STEPS:
            line = statistics.median(repaint.times(bare, bare.get_by_role("slider")))
            static.visit(page, url + _page(lesson))
            medians = []
            for number in range(1, len(lesson.steps) + 1):
                step, _ = steps.at_work(page, number)
                slider = step.locator(".pw-control input[type=range]:visible")
                if slider.count():
                    medians.append(statistics.median(repaint.times(step, slider.first)))
            typical = duration(statistics.median(medians))
            work = f"The slowest slider of {lesson.id} (the middle one takes {typical})"
            yield Row.cost(work, line, max(medians), 1)
