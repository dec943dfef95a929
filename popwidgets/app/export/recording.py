"""Takes one panel through every cell of its grid, and keeps what the page would have shown."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ...core.errors import PopwidgetsError
from ...kit.charts.chart import Chart
from ...kit.charts.picture import Picture
from ...kit.charts.surround import caption
from ...kit.panels.panel import Panel
from ...teaching import Sketch, Step, Task
from ...teaching.follower import value_for
from ...teaching.markup import plain
from ...teaching.own_sample import SAMPLES
from ...teaching.solutions import by_owner, checked_moves
from . import pointing
from .frames import Packet, difference
from .grid import MOST_CONTROLS, Cell, Grid, Side, controls_of, with_unseen
from .states import State, parts_state, state_of

# Of each side of a grid that has several, at a low guess.
_USUAL_STOPS = 10
_NEEDS_PYTHON = "This needs the live lesson. It cannot be done in this copy."


@dataclass(frozen=True)
class Allowance:
    """What one panel's frames may take: the processor's `seconds`, `size` in bytes, and how many.

    `samples` is how many a step has to share out, if it gives each student their own.
    """

    seconds: float = 32
    size: float = 4e6
    frames: int = 1300
    samples: int = SAMPLES


class Recording:
    """`followers` are the widgets, by their names on the page, that change with the `panel`."""

    def __init__(
        self, panel: Panel, step: Step | None, followers: Mapping[str, Any], parts: str
    ) -> None:
        self.panel, self._step, self._followers, self._parts = panel, step, followers, parts
        self._tasks = {name: it for name, it in followers.items() if isinstance(it, Task)}
        self._pointable: dict[str, Any] = {}
        self.frames: list[Any] = []
        self.warnings: list[str] = []

    def record(self, allowance: Allowance, on_progress: Callable[[float], None]) -> dict[str, Any]:
        """Fills `base` and `frames`, and returns what static/replay.js needs to find its way.

        `on_progress` is told of each further share of the work that has been done.
        """
        panel, step = self.panel, self._step
        self._withhold(False)
        controls = controls_of(panel)
        moves = [] if controls is None else self._moves()
        self._first = panel.state
        self._go({}, None)
        self.base = self._snapshot()
        least = Grid(with_unseen(panel, controls or [], moves), moves, 0)
        sides, room = self._planned(least, allowance)
        self._pointable = pointing.effects(panel, sides) if sides else {}
        self.base = self._snapshot()

        samples = allowance.samples if step and step._sample and controls is not None else 1
        room /= samples
        variants = []
        for sample in range(samples):
            if samples > 1 and step:
                step._adopt(sample + 1)
                self._first = panel.state
            grid = Grid(sides, moves and self._moves(), room, self._words, self._clickable(sides))
            variants.append(self._sweep(grid, lambda share: on_progress(share / samples)))
        self._check_tasks(is_still=controls is None)
        return {
            "parts": self._parts,
            "sides": [self._described(side) for side in sides],
            "variants": variants,
            "patches": [pointing.ACROSS, pointing.UP],
            "pointers": {
                name: {
                    way: pointing.runs(it, variants[0]["stops"], sides) for way, it in ways.items()
                }
                for name, ways in self._pointable.items()
            },
            "sketch": self._sketch(),
        }

    def _sweep(self, grid: Grid, on_progress: Callable[[float], None]) -> dict[str, Any]:
        """Add a frame for each cell, and then one with the outcome withheld."""
        variant: dict[str, Any] = {
            "first": len(self.frames),
            "stops": grid.stops,
            "start": grid.start,
        }
        variant["solutions"] = {
            name: [grid.place(it) for it in self._solution(task) if grid.sides]
            for name, task in self._tasks.items()
        }
        variant["ending"] = [grid.place(it) for it in self._ending if grid.sides]
        frames, axes = {}, dict[Cell, Picture | None]()
        for cell, nearer in grid.outwards():
            self._go(grid.settings(cell), axes.get(nearer))
            axes[cell] = self._axes()
            frames[grid.number(cell)] = difference(self.base, self._snapshot())
            on_progress(1 / len(grid))
        self.frames += [frames[number] for number in range(len(grid))]
        self._go({}, None)
        if self._step and self._step.predict:
            self._withhold(True)
            variant["withheld"] = len(self.frames)
            self.frames.append(difference(self.base, self._snapshot()))
            self._withhold(False)
        return variant

    def _go(self, settings: Mapping[str, Any], axes: Picture | None) -> None:
        """From the first state, so that a frame does not depend on those that were made before.

        The `axes` are kept if the picture fits them, as they are during a drag.
        """
        panel = self.panel
        with panel._answering():
            panel.restore(self._first)
            for owner, values in by_owner(panel, settings):
                owner.update(**values)
            panel._picture, panel._fresh_axes, panel._stale = axes, axes is None, True

    def _axes(self) -> Picture | None:
        drawn = self.panel._picture
        return drawn and Picture("", [Chart("", it.x, it.y, name=it.name) for it in drawn.charts])

    def _snapshot(self) -> dict[str, State]:
        states = {name: state_of(widget) for name, widget in self._followers.items()}
        return {**states, self._parts: parts_state(self.panel._still(), self._pointable)}

    def _withhold(self, withhold: bool) -> None:
        if self._step:
            self._step._on_stage(None, {"withhold": withhold}, None)

    def _planned(self, least: Grid, allowance: Allowance) -> tuple[list[Side], float]:
        """The sides with the dearest first, and how many frames there is room for.

        The first side changes least often, so what depends on it alone is seldom made or stored.
        """
        if not least.sides or not allowance.frames:
            return list(least.sides), 0
        costs = {side: self._cost(least, side, allowance) for side in least.sides}
        sides = sorted(costs, key=costs.__getitem__, reverse=True)
        each = sum(costs[side] / _USUAL_STOPS**depth for depth, side in enumerate(sides[::-1]))
        return sides, min(allowance.frames, 1 / max(each, 1e-9))

    def _cost(self, grid: Grid, side: Side, allowance: Allowance) -> float:
        """The share of the allowance that a frame takes, when only this side has moved."""
        start, values = grid.settings(grid.start), grid.stops[grid.sides.index(side)]
        others = [it for it in values if it != start[side.name]]
        tried = others[:: max(1, len(others) // 3)][:4]
        self._go(start, None)
        packet, began = Packet(), time.process_time()
        for number, value in enumerate(tried):
            self._go({**start, side.name: value}, None)
            packet.add(number, difference(self.base, self._snapshot()))
        seconds = time.process_time() - began
        self._go({}, None)
        return max(seconds / allowance.seconds, packet.size / allowance.size) / max(len(tried), 1)

    @property
    def _ending(self) -> list[dict[str, Any]]:
        return self._step._ending if self._step else []

    def _solution(self, task: Task) -> list[dict[str, Any]]:
        """A task may follow the picker, and then its settings are named as the panel names them."""
        if task._solution is None:
            return []
        try:
            moves = checked_moves(task._panel, value_for(task._panel, task._solution))
        except Exception as error:
            raise PopwidgetsError(
                f"The solution of the task “{task.key}” failed: {error}"
            ) from None
        prefix = "" if task._panel is self.panel else "census."
        return [{prefix + name: value for name, value in move.items()} for move in moves]

    def _moves(self) -> list[dict[str, Any]]:
        return [
            *(it for task in self._tasks.values() for it in self._solution(task)),
            *self._ending,
        ]

    @property
    def _words(self) -> str:
        """With those that tell a student what to do first."""
        asked = [it._question for it in self._followers.values() if hasattr(it, "_question")]
        texts = [it.get(part, "") for part in ("prompt", "hint") for it in asked]
        prose = [self._step._opening, self._step._closing] if self._step else []
        return " ".join([*texts, *(plain(it._step["text"]) for it in prose)])

    def _clickable(self, sides: Sequence[Side]) -> dict[str, list[float]]:
        patches = [it for ways in self._pointable.values() for each in ways.values() for it in each]
        return {
            side.name: sorted({it[place] for it in patches} - {None})
            for place, side in enumerate(sides)
            if side.kind == "set"
        }

    def _described(self, side: Side) -> dict[str, Any]:
        shown_by = next((name for name, it in self._followers.items() if it is side.widget), "")
        return {"model": shown_by, "name": side.own_name, "kind": side.kind, "path": side.path}

    def _sketch(self) -> dict[str, Any] | None:
        """The page draws a student's sketch itself, since it cannot be known ahead of time."""
        sketch = self._step and self._step.predict
        if not isinstance(sketch, Sketch) or not (charts := self.panel._still().charts):
            return None
        blank = replace(charts[0], layers=[])
        sketch._draw(blank, [1.0] * max(sketch._at.size, 1))
        return {"chart": sketch._chart, "at": sketch._at.tolist(), "caption": caption(blank)}

    def _check_tasks(self, is_still: bool) -> None:
        for name, task in self._tasks.items():
            progress = [it.get(name, {}).get("_progress", {}) for it in self.frames]
            if any(it.get("met", self.base[name]["_progress"]["met"]) for it in progress):
                continue
            self.base[name]["_progress"] = {
                **self.base[name]["_progress"],
                "problem": _NEEDS_PYTHON,
            }
            self.base[name]["_question"] = {**self.base[name]["_question"], "solved": False}
            remedy = (
                f"Give its panel at most {MOST_CONTROLS} controls, as in controls=[…]."
                if is_still
                else "Give it a solution that passes its check."
            )
            self.warnings.append(f"The task “{task.key}” cannot be done on the site. {remedy}")
