"""A question as plain data, which its widget, the exporter, handouts and the answer key share."""

from collections.abc import Callable
from typing import Any

from .follower import Follower

EXPLORING = "Nothing in the whole panel counts. Press Show less to go back to the step's settings."


class Asked:
    """`details` are what the author gave. `progress` is what depends on a panel's picture."""

    def __init__(self, follower: Follower | None = None) -> None:
        self.follower = follower
        self.details: dict[str, Any] = {}
        self.progress: dict[str, Any] = {}
        self.on_progress: Callable[[dict[str, Any]], None] = lambda progress: None

    def publish(self, progress: dict[str, Any]) -> None:
        self.progress = progress
        self.on_progress(progress)

    def fail(self, message: str) -> None:
        self.publish({"problem": message})

    def follow(self) -> None:
        """From now on, publish what the follower makes of each picture."""
        if self.follower:
            self.follower.start(self.publish, self.fail, lambda: self.publish({}))

    def solve(self) -> None:
        """Do to the panel whatever the answer needs."""
