"""Runs one lesson, and writes the scripts that hold its outputs, its frames and its handout."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..headless.handout import handout
from ..headless.process import Report, answer_with, handout_script
from ..headless.running import run
from ..lesson import Lesson
from .frames import Packet, as_json, deflated, packets
from .models import Models
from .recording import Allowance, Recording
from .sources import FilesRead

# In bytes, for the frames of all of a lesson's panels, and at the least for each of them.
_LESSON_SIZE, _RESERVE = 17e6, 1.2e6


class _Meter:
    """Reports each further hundredth of the work on so many panels."""

    def __init__(self, report: Report, panels: int) -> None:
        self._report, self._panels, self._done, self._said = report, panels, 0.0, 0.0

    def add(self, share: float) -> None:
        self._done = min(1, self._done + share / max(self._panels, 1))
        if self._done - self._said >= 0.01:
            self._said = self._done
            self._report(share=0.99 * self._done)


def _work(report: Report, notebook: Path, target: str, limits: str) -> dict[str, Any]:
    folder, read = Path(target), FilesRead(notebook)
    lesson = Lesson.at(notebook).checked()
    outputs = run(lesson.cells, notebook.parent)
    printed = handout_script(handout(lesson, outputs))
    (folder / "handout.js").write_text(printed, encoding="ascii")

    page = Models(outputs)
    recordings = list(page.recordings())
    moving = [it for it in recordings if it.controls]
    allowance, meter = Allowance(**json.loads(limits)), _Meter(report, len(moving))
    replays, left = [], _LESSON_SIZE
    for number, recording in enumerate(recordings):
        # Most panels need little, so each may have all but a reserve for those after it.
        later = sum(it in moving for it in recordings[number + 1 :])
        share = max(left / (later + 1), left - later * _RESERVE)
        own = replace(allowance, size=min(allowance.size, share))
        replay = recording.record(own, meter.add if recording in moving else lambda _share: None)
        for name, state in recording.base.items():
            page.models[name]["state"] = state
        replays.append(replay | _stored(recording, replay, folder, number))
        left -= sum(it.stat().st_size for it in folder.glob(f"{number}-*.js"))
        page.warnings += recording.warnings
    _write(folder / "outputs.js", {"cells": page.cells, "models": page.models, "replays": replays})
    return {
        "frames": sum(len(it.frames) for it in recordings),
        "warnings": list(dict.fromkeys(page.warnings)),
        "read": read.digests(),
    }


def _stored(recording: Recording, replay: Any, folder: Path, number: int) -> dict[str, Any]:
    """Write the packets. The withheld frame comes with the page, since it is the first seen."""
    made = list(packets(recording.frames)) if replay["sides"] or replay["variants"][1:] else []
    for place, packet in enumerate(made):
        words = deflated({it: recording.descriptions[it] for it in packet.numbers})
        _write(folder / f"{number}-{place}.js", packet.content | {"described": words})
    withheld = [it["withheld"] for it in replay["variants"][:1] if "withheld" in it]
    ready = Packet({it: recording.frames[it] for it in withheld}).content
    first = {"base": recording.base_description} | {
        str(it): recording.descriptions[it] for it in withheld
    }
    return {
        "models": list(recording.base),
        "packets": [packet.numbers[0] for packet in made],
        "ready": ready | {"described": deflated(first)},
    }


def _write(file: Path, content: Any) -> None:
    file.write_text(f"popwidgetsTake({as_json(content)});\n", encoding="ascii")


if __name__ == "__main__":
    answer_with(_work)
