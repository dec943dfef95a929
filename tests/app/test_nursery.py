"""The process that forks kernels may die, and no lesson goes with it."""

import asyncio
import re
import signal
import socket
import sys
from contextlib import contextmanager
from pathlib import Path

import psutil
import pytest

from popwidgets import PopwidgetsError
from popwidgets.app.server.kernels import forking, nursery
from popwidgets.app.server.kernels.manager import LessonKernels, Limits, ThisPython
from popwidgets.app.sweeper import Sweeper, is_alive
from tests.app.notebooks import write_notebook
from tests.app.visitor import Visitor
from tests.browser import driving

pytestmark = pytest.mark.skipif(not nursery.CAN_FORK, reason="kernels are forked only on Linux")

DOUBLER = """
import os, ipywidgets as widgets
slider, label = widgets.IntSlider(), widgets.Label()
slider.observe(lambda change: setattr(label, "value", str(2 * change.new)), "value")
print(f"pid={os.getpid()}")
widgets.VBox([slider, label])
"""


class Student(Visitor):
    def __init__(self, server):
        super().__init__(server.lesson_url("one"))
        self.kernel = psutil.Process(int(re.search(r"pid=(\d+)", self.html)[1]))
        self.connect()

    def doubles(self, number):
        self.set(*self.find("IntSliderModel"), value=number)
        return self.widgets[self.find("LabelModel")[0]]["value"] == str(2 * number)


def is_of_a_nursery(process):
    return is_alive(process) and nursery.__name__ in process.cmdline()


def nursery_of(server):
    return next(filter(is_of_a_nursery, server.process.children()), None)


def ends(process):
    return driving.wait_until(lambda: not is_alive(process), f"{process} to end", 30)


def oom_score(process):
    return int(Path(f"/proc/{process.pid}/oom_score").read_text())


@pytest.mark.slow
def test_lessons_outlive_the_nursery_and_are_still_ended(tmp_path):
    notebook = write_notebook(tmp_path / "one.ipynb", DOUBLER)
    with driving.serving(notebook, "--class-size=4", warm_up=True) as server:
        leaving, crashing, staying, last = [Student(server) for _ in range(4)]
        first = nursery_of(server)
        assert oom_score(staying.kernel) > max(oom_score(first), oom_score(server.process))
        first.kill()
        server.wait_for_log("will be started again in 1 s")

        # Held back, so that the next lesson is sure to be opened without it.
        second = driving.wait_until(lambda: nursery_of(server), "another nursery")
        second.suspend()
        meanwhile = Student(server)
        assert meanwhile.doubles(1)
        second.resume()
        server.wait_for_log("Lessons start quickly again")
        assert leaving.doubles(2) and staying.doubles(3)

        leaving.leave()
        assert ends(leaving.kernel)
        crashing.kernel.kill()
        with pytest.raises(ConnectionError):
            crashing.doubles(4)  # the culler notices, and gives its place back
        later = [Student(server) for _ in range(2)][-1]
        assert later.doubles(5) and later.kernel.parent() == second

        server.process.send_signal(signal.SIGTERM)
        assert server.process.wait(60) == 0
        assert not any(is_alive(it.kernel) for it in (staying, last, meanwhile, later))
        assert not is_alive(second) and "Traceback" not in server.log


@pytest.mark.slow
def test_a_kernel_ends_with_a_killed_server_though_nothing_else_is_left(tmp_path):
    notebook = write_notebook(tmp_path / "one.ipynb", DOUBLER)
    with driving.serving(notebook, warm_up=True, env={"TMPDIR": str(tmp_path)}) as server:
        student = Student(server)
        for helper in server.process.children():
            helper.kill()
        server.wait_for_log("will be started again")
        assert student.doubles(1)
        server.process.kill()
        assert ends(student.kernel)


@pytest.mark.slow
def test_a_stuck_nursery_holds_no_lesson_up_and_an_orphan_is_culled(monkeypatch):
    async def scenario(sweeper):
        kernels = LessonKernels(kernel_spec_manager=ThisPython(), connection_dir=sweeper.folder)
        kernels.limits, kernels.sweeper = Limits(spare=0, disconnected=-1), sweeper

        async def take():
            kernel_id = await kernels.take()
            return kernel_id, psutil.Process(kernels.get_kernel(kernel_id).provisioner.pid)

        try:
            await kernels.preheat()
            kernel_id, forked = await take()
            parent = forked.parent()
            assert is_of_a_nursery(parent)
            parent.suspend()
            monkeypatch.setattr(forking, "_LONGEST_FORK_SECONDS", 0.1)
            assert (await take())[1].parent() == psutil.Process()
            parent.kill()
            assert ends(parent) and is_alive(forked)
            await kernels.cull_kernel_if_idle(kernel_id)
            assert not is_alive(forked)
        finally:
            await kernels.close()

    with Sweeper() as sweeper:
        asyncio.run(scenario(sweeper))


@contextmanager
def nursery_that(script, tmp_path, monkeypatch):
    with Sweeper() as sweeper:
        (python := tmp_path / "python").write_text(f"#!/bin/sh\n{script}\n")
        python.chmod(0o755)
        monkeypatch.setattr(sys, "executable", str(python))
        made = forking.Nursery({}, sweeper, on_return=lambda: None)
        try:
            yield made
        finally:
            made.close()


@pytest.mark.parametrize("script", ["kill -9 $$", "echo warm; exit 1"])
def test_a_nursery_that_keeps_dying_is_tried_ever_less_often(script, tmp_path, monkeypatch):
    pauses, sleep = [], asyncio.sleep

    async def note(seconds):
        pauses.extend([seconds] * (seconds >= 1))
        await sleep(0.001)

    async def scenario(dying):
        await dying.start()
        while len(pauses) < 11:
            await sleep(0.001)

    monkeypatch.setattr(asyncio, "sleep", note)
    with nursery_that(script, tmp_path, monkeypatch) as dying:
        asyncio.run(scenario(dying))
    assert pauses[:11] == [1, 2, 4, 8, 16, 32, 64, 128, 256, 300, 300]


def test_a_first_warm_up_that_fails_of_itself_stops_the_server(tmp_path, monkeypatch):
    with (
        nursery_that("exit 1", tmp_path, monkeypatch) as broken,
        pytest.raises(PopwidgetsError, match="The warm-up failed"),
    ):
        asyncio.run(broken.start())


def test_where_nothing_can_be_forked_a_nursery_that_leaves_is_not_missed(tmp_path, monkeypatch):
    async def scenario(done):
        await done.start()
        assert not done.is_away and len(asyncio.all_tasks()) == 1
        assert await done.fork([], ".") is None

    monkeypatch.setattr(nursery, "CAN_FORK", False)
    with nursery_that("echo warm", tmp_path, monkeypatch) as done:
        asyncio.run(scenario(done))


def test_a_process_that_has_a_dead_kernels_id_is_left_alone(monkeypatch):
    with psutil.Popen(["sleep", "60"], start_new_session=True) as stranger:
        kernel = forking.ForkedKernel(stranger.pid, socket.socket())
        assert kernel.poll() is None
        # psutil knows a process by its id and the time at which it started.
        monkeypatch.setattr(kernel._process, "_ident", (stranger.pid, 1.0))
        kernel.send_signal(signal.SIGKILL)
        has_ended = kernel.poll() is not None
        stranger.send_signal(signal.SIGTERM)
        assert (stranger.wait(), has_ended) == (-signal.SIGTERM, True)
