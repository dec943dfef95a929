"""A class opens a lesson within a minute, works through it with the room on, and leaves.

    python -m benchmarks.class_run [--students 100] [--browsers 0] [--pace 1] [--lesson 03-gully]

It starts its own server on loopback, and stops by itself. A hundred browsers would crowd out the
server that they measure, so Chromium visits once to list the files that a page needs. Each student
then fetches those files, and sends the kernel and the room what the page would send. So the times
leave out the browser's drawing, which on a real day is done by the student's own computer. One
student first goes through the lesson alone, as the baseline.
"""

import argparse
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np
import psutil

from benchmarks.classroom import watching
from benchmarks.classroom.browsers import attend_in_a_browser
from benchmarks.classroom.outcome import Outcome
from benchmarks.classroom.student import LESSONS, Attendance, Student
from tests.browser import driving

MOST_STUDENTS, MOST_BROWSERS, SLOWEST_PACE = 200, 10, 20
SECONDS_BETWEEN_ARRIVALS = 2.0


def run(students: int, lesson: str, browsers: int = 0, pace: float = 1.0) -> Outcome:
    steps = LESSONS[lesson].steps
    outcome = Outcome(students, steps[len(steps) // 2].cell, browsers)
    with driving.serving(f"--class-size={students}", "--room", warm_up=True) as server:
        url = server.lesson_url(lesson)
        files = watching.files_of_a_page(url)
        if not browsers:
            alone = Outcome(1)
            Attendance(lesson, students, alone).run(url, files).leave()
            outcome.alone = alone.response
            watching.reset_the_room(server)
        span = min(60.0, students * SECONDS_BETWEEN_ARRIVALS)
        arrivals = np.random.default_rng(1).uniform(0, span, students)
        kernel_ids: set[str] = set()

        def arrive(seat: int) -> Student | None:
            time.sleep(arrivals[seat])
            try:
                if seat >= browsers:
                    return Attendance(lesson, seat, outcome, pace).run(url, files)
                kernel_id, faults = attend_in_a_browser(url, seat)
                kernel_ids.add(kernel_id)
                outcome.failures += [f"Browser {seat + 1}: {it}" for it in faults]
            except Exception as error:
                outcome.failures.append(f"Student {seat + 1}: {error!r}")
            return None

        stop = threading.Event()
        with ThreadPoolExecutor(students + 2) as pool:
            memory = pool.submit(watching.watch_memory, server, outcome, stop)
            tally = pool.submit(watching.watch_tally, server, lesson, outcome, stop)
            present = list(filter(None, pool.map(arrive, range(students))))
            time.sleep(1)
            stop.set()
            memory.result()
            tally.result()
        if len(outcome.tallied) != students:
            outcome.failures.append(f"{students} students had {len(outcome.tallied)} votes.")
        _dismiss(server, present, kernel_ids, outcome)
        if "Traceback" in server.log:
            outcome.failures.append(f"The server's log has an error:\n{server.log}")
    return outcome


def _dismiss(
    server: driving.Server, present: list[Student], gone: set[str], outcome: Outcome
) -> None:
    """Spare kernels have run no lesson. Those that have are known by their ids."""
    kernels, ids = watching.kernels_of(server), {it.kernel_id for it in present}
    if (found := sum(id_ in ids for _, id_ in kernels)) != len(present):
        outcome.failures.append(f"{len(present)} students had {found} kernels.")
    used = {pid for pid, id_ in kernels if id_ in ids | gone}
    for student in present:
        student.leave()
    with suppress(TimeoutError):
        driving.wait_until(lambda: not any(map(psutil.pid_exists, used)), "kernels to end", 30)
    outcome.kernels_left = sum(map(psutil.pid_exists, used))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--students", type=int, default=100)
    parser.add_argument("--browsers", type=int, default=0, help="how many of them are real")
    parser.add_argument("--pace", type=float, default=1.0, help="think this many times as long")
    parser.add_argument("--lesson", default="03-gully", choices=LESSONS)
    args = parser.parse_args()
    if not 1 <= args.students <= MOST_STUDENTS:
        parser.error(f"--students must be from 1 to {MOST_STUDENTS}")
    if not 0 <= args.browsers <= min(args.students, MOST_BROWSERS):
        parser.error(f"--browsers must be from 0 to {MOST_BROWSERS}, and at most --students")
    if not 0 < args.pace <= SLOWEST_PACE:
        parser.error(f"--pace must be above 0, and at most {SLOWEST_PACE}")
    outcome = run(args.students, args.lesson, args.browsers, args.pace)
    print(outcome)
    return int(bool(outcome.missed))


if __name__ == "__main__":
    sys.exit(main())
