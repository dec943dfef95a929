import csv
import io
import json
from pathlib import Path

import pytest

from popwidgets.app.cli import main

KINDS = {"p": "predict", "c": "choice", "n": "number", "k": "task", "t": "text"}


def record(lesson, key, given):
    """`given` is None if untouched, True or False for one try, or else the record's own fields."""
    kind = KINDS[key[0]]
    blank = {"answer": "", "first": "", "submitted": False, "correct": None, "attempts": 0}
    made = {"version": 1, "lesson": lesson, "key": key, "kind": kind, "prompt": f"{key}?", **blank}
    if given is None:
        return made
    fields = {"correct": given} if isinstance(given, bool) else given
    answer = fields.get("answer", "no" if given is False else "yes")
    return made | {"answer": answer, "first": answer, "submitted": True, "attempts": 1} | fields


class Pile:
    """A folder of sheets for a lesson with one question of each kind."""

    def __init__(self, capsys):
        self.capsys, self.count = capsys, 0
        Path("in").mkdir()

    def add(self, name, id=None, *, whole=True, file=None, **fields):
        self.count += 1
        path = Path("in", file or f"{self.count}.{'html' if whole else 'json'}")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(self.sheet(name, id, whole=whole, **fields))

    @staticmethod
    def sheet(name, id=None, lesson="one", day=1, whole=True, asks=KINDS, course="", **answers):
        """Saved work may be for several lessons, as in "one two"."""
        keys = [*dict.fromkeys([*asks, *answers])] if whole else answers
        work = {"format": "popwidgets-work", "version": 1, "name": name}
        work |= {"saved": f"2026-12-{day:02}T10:00:00.000Z"} | ({} if id is None else {"id": id})
        records = [record(each, it, answers.get(it)) for each in lesson.split() for it in keys]
        text = json.dumps(work | {"answers": records} | ({"course": course} if course else {}))
        if whole:
            text = text.replace("<", "\\u003c")
            text = f'<html><script type="application/json" id="popwidgets-work">{text}</script>'
        return text

    def collect(self, *flags, status=0, delimiter=",", sheets="in"):
        """The rows that are written. `told` is then what was said. Any `status` suits None."""
        Path("out.csv").unlink(missing_ok=True)
        found = main(["collect", sheets, "--force", "-o", "out.csv", *map(str, flags)])
        self.told = self.capsys.readouterr().err
        assert found == status or status is None, self.told
        if found == 2:
            assert not Path("out.csv").exists()
            return None
        text = Path("out.csv").read_bytes().decode("utf-8-sig")
        return list(csv.DictReader(io.StringIO(text, newline=""), delimiter=delimiter))


@pytest.fixture
def pile(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    return Pile(capsys)
