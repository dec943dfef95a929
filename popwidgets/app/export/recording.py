"""Takes one panel through every cell of its grid, and keeps what the page would have shown."""

import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from ...core.errors import PopwidgetsError
from ...kit.charts.chart import Chart
from ...kit.charts.description import described
from ...kit.charts.surround import caption
from ...kit.panels.logic import Logic
from ...teaching.drawing import Drawing
from ...teaching.goal import Goal
from ...teaching.markup import plain
from ...teaching.own_sample import SAMPLES
from ...teaching.questions import Question
from ...teaching.stages import Stages
from . import pointing
from .frames import Packet, as_json, difference
from .grid import MOST_CONTROLS, Cell, Grid, Side, with_unseen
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
    """`followers` are the widgets, by their names on the page, that change with the panel.

    `controls` is None if the panel has too many, and so stands still.
    """

    def __init__(
        self,
        logic: Logic,
        step: Stages | None,
        controls: list[Side] | None,
        followers: Mapping[str, Any],
        parts: str,
    ) -> None:
        self._logic, self._step, self.controls = logic, step, controls
        self._followers, self._parts = followers, parts
        self._asked = {name: it.asked for name, it in followers.items() if isinstance(it, Question)}
        self._tasks = {name: it for name, it in self._asked.items() if isinstance(it, Goal)}
        self._pointable: dict[str, Any] = {}
        self.frames: list[Any] = []
        # The descriptions of each frame's charts, as JSON, and those of the first state.
        self.descriptions: list[str] = []
        self.base_description = ""
        self.warnings: list[str] = []

    def record(self, allowance: Allowance, on_progress: Callable[[float], None]) -> dict[str, Any]:
        """Fills `base` and `frames`, and returns what static/replay.js needs to find its way.

        `on_progress` is told of each further share of the work that has been done.
        """
        logic, step, controls = self._logic, self._step, self.controls
        if step:
            step.withhold(False)
        moves = [] if controls is None else self._moves()
        self._first = logic.state
        self._go({})
        self.base = self._snapshot()
        least = Grid(with_unseen(logic.form, controls or [], moves), moves, 0)
        sides, room = self._planned(least, allowance)
        self._pointable = pointing.effects(logic, sides) if sides else {}
        self.base, self.base_description = self._snapshot(), self._description()

        cases = step.cases if step else None
        samples = allowance.samples if step and step.sample and controls is not None else 1
        count = len(cases.cases) if cases else samples
        # A Call has each cell with its outcome and without.
        room /= count * (2 if cases else 1)
        variants = []
        for number in range(count):
            if step and cases:
                step.call(number, "judged")
            elif step and samples > 1:
                step.use_sample(number + 1)
            self._first = logic.state if count > 1 else self._first
            grid = Grid(sides, moves and self._moves(), room, self._words, self._clickable(sides))
            variants.append(self._sweep(grid, lambda share: on_progress(share / count)))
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
        """Add a frame for each cell, and then those with the outcome withheld."""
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
        frames, axes = {}, dict[Cell, list[Chart]]()
        step, veiled = self._step, {}
        for cell, nearer in grid.outwards():
            self._go(grid.settings(cell), axes.get(nearer, ()))
            axes[cell] = [Chart("", it.x, it.y, name=it.name) for it in self._logic.axes]
            frames[cell] = self._frame()
            if step and step.cases:
                veiled[cell] = self._withheld(step)
            on_progress(1 / len(grid))
        # The last side changes fastest, as replay.js expects.
        self._keep(frames[cell] for cell in sorted(frames))
        self._go({})
        if veiled:
            variant["veiled"] = len(self.frames)
            variant["withheld"] = len(self.frames) + sorted(veiled).index(grid.start)
            self._keep(veiled[cell] for cell in sorted(veiled))
        elif step and step.predict:
            variant["withheld"] = len(self.frames)
            self._keep([self._withheld(step)])
        return variant

    def _frame(self) -> tuple[Any, str]:
        return difference(self.base, self._snapshot()), self._description()

    def _keep(self, frames: Iterable[tuple[Any, str]]) -> None:
        for frame, description in frames:
            self.frames.append(frame)
            self.descriptions.append(description)

    def _withheld(self, step: Stages) -> tuple[Any, str]:
        step.withhold(True)
        frame = self._frame()
        step.withhold(False)
        return frame

    def _go(self, settings: Mapping[str, Any], axes: Sequence[Chart] = ()) -> None:
        """From the first state, so that a frame does not depend on those that were made before.

        The `axes` are kept if the picture fits them, as they are during a drag.
        """
        with self._logic.batch():
            self._logic.restore(self._first)
            self._logic.form.move(settings)
            self._logic.keep_axes(axes)

    def _snapshot(self) -> dict[str, State]:
        states = {name: state_of(widget) for name, widget in self._followers.items()}
        return {**states, self._parts: parts_state(self._logic.still(), self._pointable)}

    def _description(self) -> str:
        return as_json([described(it) for it in self._logic.still().charts])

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
        self._go(start)
        packet, began = Packet(), time.process_time()
        for number, value in enumerate(tried):
            self._go({**start, side.name: value})
            packet.add(number, difference(self.base, self._snapshot()))
        seconds = time.process_time() - began
        self._go({})
        return max(seconds / allowance.seconds, packet.size / allowance.size) / max(len(tried), 1)

    @property
    def _ending(self) -> list[dict[str, Any]]:
        return self._step.ending if self._step else []

    def _solution(self, task: Goal) -> list[dict[str, Any]]:
        """A task may follow the picker, and then its settings are named as the panel names them."""
        try:
            moves = task.moves()
        except Exception as error:
            key = task.details["key"]
            raise PopwidgetsError(f"The solution of the task “{key}” failed: {error}") from None
        named = partial(self._logic.form.name_of, task.form)
        return [{named(name): value for name, value in move.items()} for move in moves]

    def _moves(self) -> list[dict[str, Any]]:
        return [
            *(it for task in self._tasks.values() for it in self._solution(task)),
            *self._ending,
        ]

    @property
    def _words(self) -> str:
        """With those that tell a student what to do first."""
        asked, step = self._asked.values(), self._step
        texts = [it.details.get(part, "") for part in ("prompt", "hint") for it in asked]
        prose = [step.opening["text"], step.explanation] if step else []
        return " ".join([*texts, *map(plain, prose)])

    def _clickable(self, sides: Sequence[Side]) -> dict[str, list[float]]:
        patches = [it for ways in self._pointable.values() for each in ways.values() for it in each]
        return {
            side.name: sorted({it[place] for it in patches} - {None})
            for place, side in enumerate(sides)
            if side.kind == "set"
        }

    def _described(self, side: Side) -> dict[str, Any]:
        shown_by = next((name for name, it in self._followers.items() if it is side.widget), "")
        path = self._logic.form.path(side.name)
        return {"model": shown_by, "name": side.own_name, "kind": side.kind, "path": path}

    def _sketch(self) -> dict[str, Any] | None:
        """The page draws a student's sketch itself, since it cannot be known ahead of time."""
        sketch = self._step and self._step.predict
        if not isinstance(sketch, Drawing) or not (charts := self._logic.still().charts):
            return None
        blank = replace(charts[0], layers=[])
        sketch.draw(blank, [1.0] * max(sketch.at.size, 1))
        return {"chart": sketch.chart, "at": sketch.at.tolist(), "caption": caption(blank)}

    def _check_tasks(self, is_still: bool) -> None:
        for name, task in self._tasks.items():
            base = self.base[name]
            progress = [it.get(name, {}).get("_progress", {}) for it in self.frames]
            if any(it.get("met", base["_progress"]["met"]) for it in progress):
                continue
            base["_progress"] = {**base["_progress"], "problem": _NEEDS_PYTHON}
            base["_question"] = {**base["_question"], "solved": False}
            remedy = (
                f"Give its panel at most {MOST_CONTROLS} controls, as in controls=[…]."
                if is_still
                else "Give it a solution that passes its check."
            )
            key = task.details["key"]
            self.warnings.append(f"The task “{key}” cannot be done on the site. {remedy}")
