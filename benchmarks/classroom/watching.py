"""What is measured from outside the students: memory, kernels, and the instructor's tally."""

import re
import threading
import time
from contextlib import suppress

import psutil
import requests

from tests.browser import driving

from .outcome import Outcome

# As often as the instructor's page asks.
ASKING_SECONDS = 0.3


def files_of_a_page(url: str) -> list[str]:
    with driving.chromium() as browser:
        page = driving.visit(driving.new_page(browser), url, scroll=False)
        driving.settle(page)
        names = page.evaluate("performance.getEntriesByType('resource').map(it => it.name)")
        driving.leave(page)
    return [name for name in names if name.startswith("http") and "/api/" not in name]


def watch_memory(server: driving.Server, outcome: Outcome, stop: threading.Event) -> None:
    while True:
        is_last = stop.wait(5)
        sizes, kernels = [], []
        for process in [server.process, *server.descendants()]:
            with suppress(psutil.Error):
                sizes.append(process.memory_full_info().pss / 1e6)
                if process != server.process and process.ppid() != server.process.pid:
                    kernels.append(sizes[-1])
        outcome.memory = max(outcome.memory, sum(sizes))
        outcome.largest_kernel = max([outcome.largest_kernel, *kernels])
        if is_last:
            return


def _as_instructor(server: driving.Server) -> requests.Session:
    session = requests.Session()
    session.trust_env = False
    session.get(server.room_key, timeout=driving.PATIENCE).raise_for_status()
    return session


def reset_the_room(server: driving.Server) -> None:
    with _as_instructor(server) as session:
        reply = session.post(f"{server.url}room/api/reset", json={}, timeout=driving.PATIENCE)
        reply.raise_for_status()


def watch_tally(
    server: driving.Server, lesson: str, outcome: Outcome, stop: threading.Event
) -> None:
    """Note when each vote on the watched step is first in the tally."""
    about = {"lesson": f"{lesson}.ipynb", "cell": outcome.watched_cell}
    with _as_instructor(server) as session:
        while not stop.wait(ASKING_SECONDS):
            reply = session.get(
                f"{server.url}room/api/tally", params=about, timeout=driving.PATIENCE
            )
            reply.raise_for_status()
            news = len(reply.json()["answers"]) - len(outcome.tallied)
            outcome.tallied += [time.perf_counter()] * news


def kernels_of(server: driving.Server) -> set[tuple[int, str]]:
    """Each kernel's process and its id, which is in the names of its sockets."""
    return {
        (process.pid, found[1])
        for process in server.descendants()
        for connection in process.net_connections("unix")
        if (found := re.search(r"kernel-([\w-]{36})", connection.laddr))
    }
