"""Says that the GPDD is missing, and offers to download it."""

import threading
import weakref
from collections.abc import Callable
from functools import cached_property

from ...core.display import percent
from ...data import gpdd
from ...kit import Panel
from ...kit.controls.configurable import Configurable, Controls
from ...kit.controls.form import LOCK
from ...kit.controls.settings import action
from ...kit.problems import explained

_MISSING = "The Global Population Dynamics Database is not on this machine."
_offers: "weakref.WeakSet[GpddOffer]" = weakref.WeakSet()


class GpddOffer(Configurable):
    """Once any offer in this kernel has fetched the database, each calls its `on_ready`."""

    def __init__(self, on_ready: Callable[[], object]) -> None:
        self._on_ready = on_ready
        super().__init__()
        self._tell(_MISSING)
        self.children = [self._own(Controls(self.settings_form, layout=self.layout))]
        _offers.add(self)

    @action("Download the GPDD (0.5 MB)")
    def _download(self) -> None:
        self._tell("Downloading…", busy=True)
        threading.Thread(target=self._fetch, name="popwidgets", daemon=True).start()

    def _fetch(self) -> None:
        try:
            gpdd.fetch(lambda share: self._tell(f"Downloading: {percent(share)}", busy=True))
        except Exception as error:
            self._tell(explained(error))
            return
        with LOCK:
            for offer in [offer for offer in _offers if offer.comm is not None]:
                offer._tell("")
                offer._on_ready()

    def _tell(self, news: str, busy: bool = False) -> None:
        with LOCK:
            self.configure("_download", hint=news, disabled=busy, hidden=gpdd.available())


class OffersGpdd(Panel):
    """A panel that may show its `_offer`, and is drawn again once the database has come."""

    @cached_property
    def _offer(self) -> GpddOffer:
        return self._own(GpddOffer(self._changed))
