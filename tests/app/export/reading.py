"""Reads an exported site as its scripts do, but in Python."""

import json
import math
from itertools import product

from popwidgets.app.course import Course
from popwidgets.app.export.building import Export
from popwidgets.app.export.folder import RECORD
from popwidgets.app.export.progress import Progress

# Only the frames that no site can do without: each end, the start, and the solutions.
COARSEST = {"frames": 0, "samples": 2}


def exported(lessons, site, live="", **limits):
    course = Course.at(lessons)
    export = Export(course, Progress(len(course.lessons())))
    export.site(site, live, limits)
    return export


def notes_of(site):
    return json.loads((site / RECORD).read_text())["lessons"]


def content_of(script):
    return json.loads(script.read_text().partition("(")[2].removesuffix(");\n"))


def merged(base, changes):
    if not (isinstance(base, dict) and isinstance(changes, dict)):
        return changes
    kept = {key: it for key, it in base.items() if key not in changes}
    return kept | {key: merged(base.get(key), it) for key, it in changes.items() if it is not None}


def unpacked(value, texts):
    if isinstance(value, dict):
        return {key: unpacked(it, texts) for key, it in value.items()}
    if isinstance(value, list):
        return [unpacked(it, texts) for it in value]
    return texts[int(value[1:])] if isinstance(value, str) and value.startswith("#") else value


def frames_of(site, lesson, place):
    """For each cell of a panel's grid: its settings, and the state of each view."""
    folder = site / notes_of(site)[lesson]["folder"]
    outputs, frames = content_of(folder / "outputs.js"), {}
    replay, models = outputs["replays"][place], outputs["models"]
    for packet in map(content_of, folder.glob(f"{place}-*.js")):
        frames |= unpacked(packet["frames"], packet["texts"])
    base = {name: models[name]["state"] for name in replay["models"]}
    names = [side["name"] for side in replay["sides"]]
    for variant in replay["variants"]:
        assert math.prod(map(len, variant["stops"])) > 1
        for number, values in enumerate(product(*variant["stops"]), variant["first"]):
            states = merged(base, frames[str(number)])
            views = {models[name]["view"]: state for name, state in states.items()}
            yield dict(zip(names, values, strict=True)), views
