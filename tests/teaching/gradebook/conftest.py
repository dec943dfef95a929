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

    def add(self, name, id=None, lesson="one", day=1, whole=True, file=None, **answers):
        keys = [*dict.fromkeys([*KINDS, *answers])] if whole else answers
        work = {"format": "popwidgets-work", "version": 1, "name": name}
        work |= {"saved": f"2026-12-{day:02}T10:00:00.000Z"} | ({} if id is None else {"id": id})
        text = json.dumps(work | {"answers": [record(lesson, it, answers.get(it)) for it in keys]})
        if whole:
            text = text.replace("<", "\\u003c")
            text = f'<html><script type="application/json" id="popwidgets-work">{text}</script>'
        self.count += 1
        Path("in", file or f"{self.count}.{'html' if whole else 'json'}").write_text(text)

    def collect(self, *flags, status=0, delimiter=","):
        """The rows that are written. `told` is then what was said."""
        found = main(["collect", "in", "--force", "-o", "out.csv", *map(str, flags)])
        self.told = self.capsys.readouterr().err
        assert found == status, self.told
        if status == 2:
            assert not Path("out.csv").exists()
            return None
        text = Path("out.csv").read_bytes().decode("utf-8-sig")
        return list(csv.DictReader(io.StringIO(text, newline=""), delimiter=delimiter))


@pytest.fixture
def pile(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    return Pile(capsys)
