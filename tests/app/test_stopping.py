"""However the server, an export or a page ends, no process or temporary file is left behind."""

import asyncio
import os
import signal
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import timedelta

import pytest

from popwidgets.app.server import handouts
from popwidgets.app.server.kernels.manager import LessonKernels, Limits, ThisPython
from popwidgets.app.sweeper import Sweeper, is_alive
from tests.app.notebooks import write_notebook
from tests.app.visitor import Visitor, fetch
from tests.browser import driving

SERVE = ["serve", "--port=0", "--no-browser"]
# It never lets go of the GIL, so no thread of its own could end it.
STUCK = """
import pathlib, re, tempfile
tempfile.mkdtemp()
pathlib.Path("stuck").touch()
re.match("(a*)*b", "a" * 100)
"""


def all_gone(processes):
    return not any(map(is_alive, processes))


@contextmanager
def leaving_nothing(command, **variables):
    """Runs it with a temporary folder of its own, whose path is short enough for sockets."""
    with (
        tempfile.TemporaryDirectory() as temporary,
        driving.offline_environment(TMPDIR=temporary, **variables) as environment,
        driving.running([*driving.POPWIDGETS, *command], environment) as running,
    ):

        def stop(number):
            family = running.descendants()
            assert len(family) >= 2 and os.listdir(temporary)
            running.process.send_signal(number)
            driving.wait_until(lambda: all_gone([running.process, *family]), "all to end", 30)
            return os.listdir(temporary)

        yield running, stop


@pytest.mark.parametrize(
    "number",
    [signal.SIGINT, signal.SIGKILL, pytest.param(signal.SIGTERM, marks=pytest.mark.slow)],
    ids=lambda it: it.name,
)
def test_stopping_the_server_ends_every_kernel(tmp_path, number):
    notebook = write_notebook(tmp_path / "one.ipynb", "import tempfile; tempfile.mkdtemp()")
    with leaving_nothing([*SERVE, notebook]) as (server, stop):
        server.url = server.wait_for_log(r"ready at (\S+)\n")[1]
        assert "popwidgets-" in Visitor(server.lesson_url("one")).html
        assert stop(number) == []
        if number != signal.SIGKILL:
            assert server.process.wait(60) == 0
            assert server.log.endswith("Press Ctrl-C to stop.\n")


@pytest.mark.slow
@pytest.mark.parametrize(
    "number",
    [signal.SIGINT, pytest.param(signal.SIGKILL, marks=pytest.mark.slow)],
    ids=lambda it: it.name,
)
def test_stopping_the_server_during_the_warm_up(tmp_path, number):
    notebook = write_notebook(tmp_path / "one.ipynb", "1 + 1")
    cold = str(tmp_path / "cold")
    with leaving_nothing([*SERVE, notebook], NUMBA_CACHE_DIR=cold) as (server, stop):
        server.wait_for_log("Warming up")
        driving.wait_until(lambda: len(server.descendants()) >= 2, "the warm-up to start")
        assert stop(number) == []
        assert server.process.wait(60) == (0 if number == signal.SIGINT else -number)
        assert "Traceback" not in server.log


@pytest.mark.slow
@pytest.mark.parametrize(
    "number",
    [
        signal.SIGKILL,
        *(pytest.param(it, marks=pytest.mark.thorough) for it in (signal.SIGINT, signal.SIGTERM)),
    ],
    ids=lambda it: it.name,
)
@pytest.mark.parametrize("work", ["export", "handout"])
def test_a_stuck_worker_goes_with_its_command(tmp_path, work, number):
    notebook = write_notebook(tmp_path / "one.ipynb", STUCK)
    command = [*SERVE, "--no-warm-up"] if work == "handout" else ["export", "site", "--lessons"]
    with leaving_nothing([*command, notebook]) as (running, stop), ThreadPoolExecutor() as pool:
        if work == "handout":
            url = running.wait_for_log(r"ready at (\S+)\n")[1]
            pool.submit(fetch, f"{url}handout/one.ipynb.js")
        driving.wait_until((tmp_path / "stuck").exists, "the lesson to run")
        assert stop(number) == []


@pytest.mark.slow
def test_a_handout_whose_process_was_killed_is_made_again(tmp_path, monkeypatch):
    once = "import os\nif not os.path.exists('died'): os.mkdir('died'); os.kill(os.getpid(), 9)"
    notebook = write_notebook(tmp_path / "one.ipynb", once, text="Voles")
    monkeypatch.setattr(handouts, "_SECONDS_BEFORE_ANOTHER_TRY", 0)

    async def scenario(made):
        assert await made.of(notebook) == ""
        await asyncio.sleep(0.01)
        assert "Voles" in await made.of(notebook)

    with Sweeper() as sweeper:
        asyncio.run(scenario(handouts.Handouts(sweeper)))


def test_the_culler_ends_only_kernels_that_nobody_uses(tmp_path):
    async def scenario():
        kernels = LessonKernels(kernel_spec_manager=ThisPython(), connection_dir=str(tmp_path))
        kernels.limits = Limits(spare=0, disconnected=120, idle=3600)

        async def survives(kernel_id, seconds):
            kernels.get_kernel(kernel_id).last_activity -= timedelta(seconds=seconds)
            await kernels.cull_kernel_if_idle(kernel_id)
            return kernel_id in kernels

        try:
            vanished, reading = await kernels.take(), await kernels.take()
            kernels.notify_connect(reading)
            assert await survives(vanished, 60)
            assert not await survives(vanished, 1000)

            assert await survives(reading, 3000)
            kernels.notify_disconnect(reading)
            assert await survives(reading, 60), "a blip in the network is not a departure"
            kernels.notify_connect(reading)
            assert not await survives(reading, 4000)
            assert kernels.open_lessons == 0

            spare = await kernels.start_kernel()
            assert await survives(spare, 10**6)
        finally:
            await kernels.close()

    asyncio.run(scenario())
