"""From the request for a lesson to its first usable figure, beside a bare Voilà page.

The baseline is stock Voilà serving one bqplot line and one slider, with no other import. Our server
keeps a spare kernel, so the baseline gets Voilà's own `preheat_kernel`, which goes further: it runs
the notebook before the request. It is spared the extensions that work only in JupyterLab, and its
request to a CDN fails at once. Both servers are idle and warm at each request, and each visit is
made by a browser with an empty cache.

The clock is the browser's. It stops at the first frame that has a drawn mark and a control for it
(in a step, that may be its question's), and in which our page says that the kernel will answer.
"""

import shutil
import statistics
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import psutil

from benchmarks.timing import Row
from popwidgets.app.course import Course
from popwidgets.app.lesson import Lesson
from tests.app.notebooks import write_notebook, write_repeated
from tests.browser import driving

BARE = """
import bqplot, ipywidgets
x, y = bqplot.LinearScale(), bqplot.LinearScale()
line = bqplot.Lines(x=range(200), y=range(200), scales={"x": x, "y": y})
axes = [bqplot.Axis(scale=x), bqplot.Axis(scale=y, orientation="vertical")]
ipywidgets.VBox([bqplot.Figure(marks=[line], axes=axes), ipywidgets.FloatSlider()])
"""
_LAB_ONLY = [
    "@jupyter-notebook/lab-extension",
    "@jupyterhub/jupyter-server-proxy",
    "@voila-dashboards/jupyterlab-preview",
]
_STOPWATCH = """(function look() {
    const mark = document.querySelector('.bqplot :is(path.line[d], image), .site-area path');
    const control = document.querySelector('.noUi-handle, .pw-control, .pw-step .pw-card input');
    const answers = (document.body?.dataset.connection ?? 'connected') === 'connected';
    if (mark && control && answers) window.usableAt = performance.now();
    else requestAnimationFrame(look);
})()"""


def first_figures(repeats: int = 3) -> Iterator[Row]:
    """Each lesson beside the baseline, and then at ten times its length beside itself."""
    lessons = [it for it in Course.at(None).lessons() if it.steps]
    times: dict[str, list[float]] = defaultdict(list)
    with (
        tempfile.TemporaryDirectory() as folder,
        bare_voila() as voila,
        driving.serving(_with_long_ones(lessons, Path(folder)), warm_up=True) as server,
        driving.chromium() as browser,
    ):

        def seconds(url: str) -> float:
            wait_until_idle(voila, server)
            with timed_visit(browser, url) as (_page, taken):
                return taken

        seconds(voila.url), seconds(server.lesson_url(lessons[0].id))
        for _ in range(repeats):
            for lesson in lessons:
                # A baseline just before each, since a machine's speed drifts.
                times[f"bare-{lesson.id}"].append(seconds(voila.url))
                for name in (lesson.id, f"long-{lesson.id}"):
                    times[name].append(seconds(server.lesson_url(name)))
    median = {name: statistics.median(each) for name, each in times.items()}
    for name in (lesson.id for lesson in lessons):
        yield Row.cost(f"First figure, {name}", median[f"bare-{name}"], median[name], 1.0)
    for name in (lesson.id for lesson in lessons):
        yield Row.cost(f"Ten times as long, {name}", median[name], median[f"long-{name}"], 1.5)


def _with_long_ones(lessons: list[Lesson], folder: Path) -> Path:
    for lesson in lessons:
        shutil.copy(lesson.path, folder)
        write_repeated(folder / f"long-{lesson.address}", lesson.path, 10)
    return folder


@contextmanager
def bare_voila() -> Iterator[driving.Server]:
    port = driving.free_port()
    with tempfile.TemporaryDirectory() as folder, driving.offline_environment() as environment:
        notebook = write_notebook(Path(folder, "bare.ipynb"), BARE)
        command = [sys.executable, "-m", "voila", notebook, "--no-browser", f"--port={port}"]
        command += ["--Voila.ip=127.0.0.1", "--preheat_kernel=True"]
        command += [f"--VoilaConfiguration.extension_denylist={it}" for it in _LAB_ONLY]
        with driving.running(command, environment, cwd=folder) as server:
            server.wait_for_log("is running at")
            server.url = f"http://127.0.0.1:{port}/"
            yield server


def wait_until_idle(*servers: driving.Server) -> None:
    """Until they have replaced the spare kernels that the last visit took."""

    def processor_seconds() -> float:
        total = 0.0
        for server in servers:
            for process in [server.process, *server.descendants()]:
                with suppress(psutil.Error):
                    total += sum(process.cpu_times()[:2])
        return total

    def idle() -> bool:
        before = processor_seconds()
        time.sleep(0.5)
        return abs(processor_seconds() - before) < 0.05

    driving.wait_until(idle, "the servers to rest")


@contextmanager
def timed_visit(browser: Any, url: str) -> Iterator[tuple[Any, float]]:
    """The page, and the seconds to its first usable figure."""
    # Not driving.new_page, whose listeners would slow the page.
    page = browser.new_context(viewport={"width": 1280, "height": 900}).new_page()
    try:
        page.add_init_script(_STOPWATCH)
        page.goto(url, wait_until="commit")
        usable = page.wait_for_function("window.usableAt", polling=200, timeout=120_000)
        yield page, usable.json_value() / 1000
    finally:
        driving.leave(page)
