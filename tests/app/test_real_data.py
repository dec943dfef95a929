"""`serve` and `export` fetch the GPDD. Every address here is a loopback one of the test's own."""

import argparse
import os
import runpy
import socket
import threading
import time
from pathlib import Path

import pytest
from traitlets.config import Config

import popwidgets as pw
from popwidgets.app import real_data
from popwidgets.app.cli import main
from popwidgets.data.gpdd import files
from tests.app.notebooks import write_notebook
from tests.app.visitor import Visitor
from tests.browser import driving
from tests.data.mirror import mirror_of

MAIN = "gpdd_main.rda"
HAS_IT = "import popwidgets as pw\nprint('has it:', pw.gpdd.available())"
BOTH = pytest.mark.parametrize("fetch", [real_data.fetch_for_server, real_data.fetch_for_export])


@pytest.fixture
def home(monkeypatch, tmp_path, without_gpdd):
    monkeypatch.setenv("POPWIDGETS_DATA", str(tmp_path / "gpdd"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    yield tmp_path / "gpdd"
    finish()


@pytest.fixture
def mirror(monkeypatch, shared_data, home):
    with mirror_of(shared_data / "gpdd") as server:
        monkeypatch.setenv("POPWIDGETS_GPDD_URL", server.url)
        monkeypatch.delenv("POPWIDGETS_NO_DOWNLOAD")
        yield server


def finish():
    for thread in threading.enumerate():
        if thread.name == "GPDD download":
            thread.join()


def test_what_is_missing_is_fetched_once_and_the_user_is_told(mirror, home, capsys):
    real_data.fetch_for_export(no_download=True)
    assert mirror.asked == [] and "turned off" in capsys.readouterr().out
    real_data.fetch_for_server(no_download=False)
    finish()
    told = capsys.readouterr().out
    assert pw.gpdd.available() and "--no-download" in told and f"is now in {home}" in told
    real_data.fetch_for_export(no_download=False)
    assert len(mirror.asked) == 5 and capsys.readouterr().out == ""


@BOTH
def test_a_refused_connection_is_explained(fetch, home, monkeypatch, capsys):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        monkeypatch.setenv("POPWIDGETS_GPDD_URL", f"http://127.0.0.1:{deaf.getsockname()[1]}")
        fetch(no_download=False)
        finish()
    assert "Going on without it" in capsys.readouterr().out
    assert os.listdir(home) == []


@pytest.mark.parametrize(
    ("fetch", "arrives"), [(real_data.fetch_for_server, True), (real_data.fetch_for_export, False)]
)
def test_a_look_up_that_hangs_is_not_waited_for(fetch, arrives, mirror, home, monkeypatch):
    """A server still gets the data later. An export must not, part of the way through."""
    answered, look_up = threading.Event(), socket.getaddrinfo
    monkeypatch.setattr(socket, "getaddrinfo", lambda *it: answered.wait(30) and look_up(*it))
    monkeypatch.setattr(real_data, "WAIT_SECONDS", 0.05)
    fetch(no_download=False)
    assert mirror.asked == []
    answered.set()
    finish()
    assert sorted(home.glob("*")) == sorted(home / it for it in files.FILES) * arrives


def test_an_export_waits_for_as_long_as_the_download_moves(home, monkeypatch, capsys):
    def trickle(progress):
        for share in range(12):
            time.sleep(0.05)
            progress(share / 12)

    monkeypatch.setattr(files, "download", trickle)
    monkeypatch.setattr(real_data, "WAIT_SECONDS", 0.5)
    real_data.fetch_for_export(no_download=False)
    assert "is now in" in capsys.readouterr().out


def test_a_read_only_folder_costs_no_download(mirror, monkeypatch, capsys):
    monkeypatch.setattr(os, "access", lambda *_: False)  # root could write anywhere
    real_data.fetch_for_export(no_download=False)
    assert mirror.asked == [] and "could not be saved" in capsys.readouterr().out


def test_the_guard_reaches_commands_benchmarks_and_a_hubs_servers(monkeypatch):
    real_data.add_flag(parser := argparse.ArgumentParser())
    assert parser.parse_args([]).no_download
    config, hub = Config(), Path(__file__).parents[2] / "hub" / "jupyterhub_config.py"
    runpy.run_path(str(hub), {"get_config": lambda: config})
    assert driving.NO_DOWNLOAD.items() <= config.Spawner.environment.items()
    for name in driving.NO_DOWNLOAD:
        monkeypatch.delenv(name)
    with driving.offline_environment() as environment:
        assert driving.NO_DOWNLOAD.items() <= environment.items()


@pytest.mark.slow
def test_an_export_is_made_again_once_the_data_have_come(mirror, tmp_path):
    notebook = write_notebook(tmp_path / "one.ipynb", HAS_IT)
    for flags, has_it in [(["--no-download"], False), ([], True)]:
        assert main(["export", str(tmp_path / "site"), "--lessons", str(notebook), *flags]) == 0
        (outputs,) = (tmp_path / "site").rglob("outputs.js")
        assert f"has it: {has_it}" in outputs.read_text("utf-8")


@pytest.mark.slow
def test_a_warm_kernel_sees_data_that_come_after_the_start(mirror, home, tmp_path):
    notebook = write_notebook(tmp_path / "one.ipynb", HAS_IT)
    mirror.faults[MAIN] = "stall"
    asked_for = {"POPWIDGETS_GPDD_URL": mirror.url, "POPWIDGETS_NO_DOWNLOAD": "0"}
    with driving.serving(notebook, data=home, warm_up=True, env=asked_for) as server:
        assert "has not arrived yet" in server.log
        assert "has it: False" in Visitor(server.lesson_url("one")).html
        mirror.faults.clear()
        files.download()
        assert "has it: True" in Visitor(server.lesson_url("one")).html
