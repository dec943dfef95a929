import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.browser.driving import NO_DOWNLOAD

# Here, and not in a fixture, so that it holds for fixtures of every scope and for their processes.
os.environ.update(NO_DOWNLOAD)

settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("quick")

NO_OUTSIDE_DATA = "the outside data are not in ../shared/data"


def pytest_addoption(parser):
    parser.addoption("--fail-on-skip", action="store_true", help="count a skipped test as failed")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.parent.name == "browser" and not item.get_closest_marker("quick"):
            item.add_marker(pytest.mark.slow)


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if reporter is None or not session.config.getoption("--fail-on-skip"):
        return
    excused = bool(os.environ.get("POPWIDGETS_NO_OUTSIDE_DATA"))
    for report in reporter.stats.get("skipped", []):
        if not (excused and NO_OUTSIDE_DATA in str(report.longrepr)):
            session.exitstatus = session.exitstatus or pytest.ExitCode.TESTS_FAILED


@pytest.fixture(scope="session")
def shared_data():
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip(NO_OUTSIDE_DATA)
    return folder


@pytest.fixture(scope="session", autouse=True)
def without_gpdd(tmp_path_factory):
    """For fixtures of every scope, since anyone who has run `serve` has the GPDD in their cache."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("POPWIDGETS_DATA", str(tmp_path_factory.mktemp("no-gpdd")))
        yield


@pytest.fixture
def with_gpdd(monkeypatch, shared_data, without_gpdd):
    monkeypatch.setenv("POPWIDGETS_DATA", str(shared_data / "gpdd"))


@pytest.fixture
def make():
    """`make(pw.SomePanel, …)` gives a panel that is closed after the test."""
    panels = []

    def make(panel_class, /, *arguments, **settings):
        panels.append(panel_class(*arguments, **settings))
        return panels[-1]

    yield make
    for panel in panels:
        panel.close()
