"""A closed panel may be collected as garbage in any thread."""

import gc
import threading
import weakref

import popwidgets as pw
from popwidgets.kit.controls.form import LOCK


def test_collecting_a_closed_panel_does_not_wait_for_one_that_is_computing():
    panel = pw.GrowthCurve()
    panel.close()
    panel.cycle = panel  # so that only the collector can free it
    alive = weakref.ref(panel)
    collector = threading.Thread(target=gc.collect, daemon=True)
    with LOCK:
        del panel
        collector.start()
        collector.join(30)
        assert not collector.is_alive()
    assert alive() is None
