"""Opens the lessons over and over on a slow computer and a slow link, and counts dead widgets.

    python -m benchmarks.loads [--loads 108]

After each load the first panel must answer its controls. The page then jumps to a later output,
another each time, and all that is near it must be drawn.
"""

import argparse
import itertools
import statistics
import sys
import time
from collections import defaultdict

from popwidgets.app.course import Course
from tests.browser import driving
from tests.browser.slow import Conditions, faults_of_a_load

MOST_LOADS = 1000
CONDITIONS = [
    Conditions(slowdown, slow_link, same_tab)
    for slowdown in (1, 4, 10)
    for slow_link in (False, True)
    for same_tab in (False, True)
]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--loads", type=int, default=120)
    loads = parser.parse_args().loads
    if not 1 <= loads <= MOST_LOADS:
        parser.error(f"--loads must be from 1 to {MOST_LOADS}")
    lessons = [lesson.id for lesson in Course.at(None).lessons() if lesson.steps]
    plan = itertools.islice(itertools.cycle(itertools.product(lessons, CONDITIONS)), loads)
    seconds: dict[Conditions, list[float]] = defaultdict(list)
    failed = 0
    with driving.serving(warm_up=True) as server, driving.chromium() as browser:
        kept = driving.visit(driving.new_page(browser), server.lesson_url(lessons[-1]), False)
        for turn, (lesson, conditions) in enumerate(plan):
            page = kept if conditions.same_tab else driving.new_page(browser)
            start = time.perf_counter()
            faults = faults_of_a_load(page, server.lesson_url(lesson), conditions, turn)
            seconds[conditions].append(time.perf_counter() - start)
            failed += bool(faults)
            print(turn + 1, lesson, conditions, *faults or ["sound"], file=sys.stderr, flush=True)
            if page is not kept:
                driving.leave(page)
    for conditions, times in seconds.items():
        print(f"{conditions}: {len(times)} loads, checked in {statistics.median(times):.0f} s each")
    print(f"{failed} of {loads} loads had a fault.")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
