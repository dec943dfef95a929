"""The download, against a loopback server that serves the published bytes."""

import os
import socket
import subprocess
import sys
import threading

import pytest

import popwidgets as pw
from popwidgets.core.errors import DataUnavailableError
from popwidgets.data.gpdd import files
from tests.data.mirror import mirror_of

MAIN = "gpdd_main.rda"


@pytest.fixture
def home(monkeypatch, tmp_path, without_gpdd):
    folder = tmp_path / "class data" / "gpdd"
    monkeypatch.setenv("POPWIDGETS_DATA", str(folder))
    return folder


@pytest.fixture
def mirror(monkeypatch, shared_data, home):
    with mirror_of(shared_data / "gpdd") as server:
        monkeypatch.setenv("POPWIDGETS_GPDD_URL", server.url)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield server


def test_fetch_downloads_once_and_reports_progress(mirror, home, capfd):
    shares = []
    pw.gpdd.fetch(shares.append)
    assert pw.gpdd.available()
    assert sorted(os.listdir(home)) == sorted(mirror.asked) == sorted(files.FILES)
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)
    assert len(set(shares)) > 20
    assert capfd.readouterr() == ("", "")
    assert all(path.stat().st_mode & 0o044 == 0o044 for path in home.iterdir())
    pw.gpdd.fetch()
    assert len(mirror.asked) == 5


def test_census_downloads_on_first_use(mirror):
    assert pw.gpdd.census(7060).counts[0] == 263_362
    assert len(mirror.asked) == 5


def test_nothing_else_touches_the_network(mirror, home):
    assert not pw.gpdd.available()
    for ask in (
        lambda: pw.gpdd.census(7060, download=False),
        lambda: pw.gpdd.catalog(download=False),
        lambda: pw.gpdd.count_table(download=False),
        lambda: pw.gpdd.search("lynx"),
    ):
        with pytest.raises(DataUnavailableError, match="popwidgets fetch-data"):
            ask()
    assert mirror.asked == []
    assert not home.exists()


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("absent", "404"),
        ("portal", "not the published file"),
        ("cut", "connection broke"),
        ("stall", "did not answer"),
    ],
)
def test_a_failure_names_its_cause_leaves_no_scrap_and_can_be_resumed(
    mirror, home, monkeypatch, fault, cause
):
    mirror.faults[MAIN] = fault
    with monkeypatch.context() as impatient:
        if fault == "stall":
            impatient.setattr(files, "TIMEOUT_SECONDS", 1.0)
        with pytest.raises(DataUnavailableError, match=cause):
            pw.gpdd.fetch()
    assert not pw.gpdd.available()
    assert sorted(os.listdir(home)) == ["gpdd_data.rda", "gpdd_datasource.rda", "gpdd_location.rda"]
    mirror.faults.clear()
    mirror.asked.clear()
    pw.gpdd.fetch()
    assert mirror.asked == [MAIN, "gpdd_taxon.rda"]


def test_offline_says_how_to_copy_the_files_by_hand(home, monkeypatch):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        monkeypatch.setenv("POPWIDGETS_GPDD_URL", f"http://127.0.0.1:{deaf.getsockname()[1]}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        with pytest.raises(DataUnavailableError, match="could not be reached") as raised:
            pw.gpdd.census(7060)
    assert str(home) in str(raised.value)
    assert MAIN in str(raised.value)


def test_a_damaged_file_is_noticed_and_alone_replaced(mirror, home):
    pw.gpdd.fetch()
    (home / MAIN).write_bytes(bytes(files.FILES[MAIN].size))
    assert not pw.gpdd.available()
    with pytest.raises(DataUnavailableError, match=rf"damaged \({MAIN}\)"):
        pw.gpdd.catalog(download=False)
    mirror.asked.clear()
    pw.gpdd.fetch()
    assert mirror.asked == [MAIN]
    assert pw.gpdd.available()


def test_a_folder_that_cannot_be_made_is_named(mirror, home):
    home.parent.write_text("a file, where a folder is wanted")
    with pytest.raises(DataUnavailableError, match=r"could not be saved .* POPWIDGETS_DATA"):
        pw.gpdd.fetch()


def test_the_command(mirror, home):
    def fetch_data():
        script = "import sys; from popwidgets.app.cli import main; sys.exit(main())"
        command = [sys.executable, "-c", script, "fetch-data"]
        return subprocess.run(command, capture_output=True, text=True, timeout=120)

    mirror.faults[MAIN] = "absent"
    failed = fetch_data()
    assert failed.returncode == 2
    assert "404" in failed.stderr
    assert "Traceback" not in failed.stderr
    mirror.faults.clear()
    done = fetch_data()
    assert done.returncode == 0
    assert f"(4,471 series) is now in {home}" in done.stdout


def button(offer):
    return offer.settings_form.described()[0]


def press(offer):
    """Press the download button as the browser does, and wait for the outcome."""
    before = set(threading.enumerate())
    offer.settings_form.press("_download")
    for thread in set(threading.enumerate()) - before:
        if thread.name == "popwidgets":
            thread.join()


def test_one_button_brings_the_real_series_to_every_panel(mirror):
    picker = pw.DataPicker(gpdd=7060, example="wildebeest")
    panels = pw.GrowthCurve(picker), pw.HiddenDriverPanel(), pw.MethodBiasPanel(case="sparrowhawk")
    curve, hidden, hawks = panels
    for panel in panels:
        panel.live_view.build()
    assert picker.standing_in and hawks.result.standing_in
    assert "stands in" in picker._about.value
    assert mirror.asked == []

    mirror.faults[MAIN] = "portal"
    press(picker._offer)
    assert "not the published file" in button(picker._offer)["hint"]
    assert not button(picker._offer)["disabled"]
    assert picker.standing_in

    mirror.faults.clear()
    press(picker._offer)
    assert not picker.standing_in and not hawks.result.standing_in
    assert curve.census.counts[0] == 263_362
    assert picker._offer not in picker.children
    assert "stands in" not in picker._about.value
    assert hidden.picture.charts[3].title == "Real lynx and hares"
    for widget in (*panels, picker):
        widget.close()


def test_the_button_of_a_second_kernel_finds_the_files_already_there(mirror):
    picker = pw.DataPicker(gpdd=7060, example="wildebeest")
    picker._build()
    pw.gpdd.fetch()
    press(picker._offer)
    assert len(mirror.asked) == 5
    assert not picker.standing_in
    picker.close()
