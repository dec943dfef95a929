import pytest

import popwidgets as pw


@pytest.fixture
def bench():
    bench = pw.Workbench()
    bench.live_view.build()
    yield bench
    bench.close()
