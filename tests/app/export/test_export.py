"""An instructor's own notebooks, exported."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

import popwidgets as pw
from popwidgets.app.cli import main
from popwidgets.app.export.folder import RECORD, Folder
from popwidgets.app.export.pages import live_address
from popwidgets.app.lesson import Lesson, with_pictures
from popwidgets.markdown import cell_html
from tests.app.export.reading import exported, frames_of, notes_of
from tests.app.notebooks import write_notebook

COUNTS = [20, 35, 61, 80, 104, 96, 110, 93, 101]
CELLS = [
    "import popwidgets as pw\nfrom popwidgets.teaching import *\nprint('<b>ready</b>')",
    """curve = pw.GrowthCurve(pw.read_census("voles.csv"), model="ricker", K=50,
                       controls=["r_m", "K"], charts=["curve"])
curve.set_limits("curve", x=(0, 200), y=(-1, 1))
Step("fit", "Fit it", "Text.", curve, sentence=lambda it: f"{it.r_m} {it.K} {it.result.loss:.6f}",
     task=Task("near", "Go.", curve, lambda it: it.K == 98.7, solution={"K": 98.7}))""",
    """whole = pw.NoisePanel()
display(whole, Task("long", "Count longer.", whole, lambda it: it.years > 50))""",
    "import ipywidgets\nipywidgets.IntSlider()",
]
FEW = {"frames": 30}


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    lessons, site = tmp_path_factory.mktemp("lessons"), tmp_path_factory.mktemp("site")
    rows = "".join(f"{2000 + n},{count}\n" for n, count in enumerate(COUNTS))
    (lessons / "voles.csv").write_text(f"year,count\n{rows}")
    write_notebook(lessons / "index.ipynb", *CELLS, text="# Voles <3\n\n$x^2$ [On](index.ipynb)")
    assert not exported(lessons, site, **FEW).failures
    return lessons, site


@pytest.fixture
def again(first, tmp_path):
    return [shutil.copytree(it, tmp_path / it.name) for it in first]


def dates(site):
    return {
        it: it.stat().st_mtime_ns for it in site.rglob("*") if it.is_file() and it.name != RECORD
    }


def test_every_frame_is_the_result_for_the_values_that_it_shows(first):
    N, r = np.array(COUNTS[:-1]), np.diff(np.log(COUNTS))
    least = ((r - np.polyval(np.polyfit(N, r, 1), N)) ** 2).sum()
    frames = list(frames_of(first[1], "index.ipynb", 0))
    assert 20 <= len(frames) <= 60
    for settings, views in frames:
        r_m, K, loss = map(float, views["status"]["status"]["sentence"].split())
        assert views["controls"]["values"] == settings == {"r_m": r_m, "K": K}
        squares = ((r - r_m * (1 - N / K)) ** 2).sum()
        assert loss == pytest.approx(N.size / 2 * np.log(squares / least), abs=1e-5)
        assert views["question"]["_progress"]["met"] == (K == 98.7)
        # The drawn curve, read back from its path.
        layers = views["parts"]["parts"]["0"]["layers"].values()
        path = next(it for it in layers if "--pw-yours" in it and "dasharray" not in it)
        steps = re.findall(r"-?\d+", re.search(' d="([^"]+)"', path)[1])
        x, y = np.array(steps, dtype=int).reshape(-1, 2).cumsum(axis=0).T / 3000
        expected = r_m * (1 - 200 * x / K)
        seen = np.abs(expected) < 1
        assert 1 - 2 * y[seen] == pytest.approx(expected[seen], abs=1e-3 + 0.04 * r_m / K)


def test_what_needs_python_is_reported_and_the_page_is_whole(first):
    lessons, site = first
    slider, task = notes_of(site)["index.ipynb"]["warnings"]
    assert "IntSlider needs Python" in slider and "“long”" in task and "at most 3 controls" in task
    page = (site / "index-lesson.html").read_text(encoding="utf-8")
    assert "<title>Voles &lt;3" in page and "<msup>" in page
    assert '<a href="index-lesson.html">On</a>' in page
    for file in filter(lambda it: it.is_file(), site.rglob("*")):
        assert str(lessons) not in file.read_text(encoding="utf-8"), file
    for page in site.glob("*.html"):
        for address in re.findall(r'(?:src|href)="([^"#?]+)', page.read_text(encoding="utf-8")):
            assert (site / address).is_file(), address


def test_html_in_markdown_keeps_its_shape_and_takes_its_pictures_along(tmp_path):
    (tmp_path / "vole.png").write_bytes(b"vole")
    source = 'r<sub>m</sub>\n\n<details>\n\nSee <img alt="N > K" src="vole.png">\n\n</details>'
    lesson = Lesson.at(write_notebook(tmp_path / "a.ipynb", text=source))
    html = lesson.html_of(lesson.cells[0], {})
    assert "r<sub>m</sub>" in html
    assert re.search(r'<details>\s*<p>See <img .*base64,dm9sZQ=="></p>\s*</details>', html)


def test_attachments_are_put_in_and_files_outside_the_folder_are_not(tmp_path):
    (tmp_path / "outside.png").write_bytes(b"vole")
    html = cell_html("![](attachment:a%20b.png) ![](../outside.png)")
    html = with_pictures(html, tmp_path / "course", {"a b.png": {"image/png": "AAAA"}})
    assert re.findall('src="(.*?)"', html) == ["data:image/png;base64,AAAA", "../outside.png"]


def test_nothing_is_run_or_written_if_nothing_has_changed(again, capsys):
    before = dates(again[1])
    exported(*again, **FEW)
    assert "index.ipynb: unchanged" in capsys.readouterr().out and dates(again[1]) == before


@pytest.mark.slow
def test_new_text_keeps_the_frames_and_new_counts_replace_them(again, capsys):
    lessons, site = again
    old = site / notes_of(site)["index.ipynb"]["folder"]
    write_notebook(lessons / "index.ipynb", *CELLS, text="# Field voles")
    exported(lessons, site, **FEW)
    assert "only its text" in capsys.readouterr().out
    for file in (site / "index-lesson.html", old / "handout.js"):
        assert "Field voles" in file.read_text(encoding="utf-8")

    with (lessons / "voles.csv").open("a") as file:
        file.write("2009,140\n")
    (site / "CNAME").write_text("mine")
    exported(lessons, site, **FEW)
    assert " frames, " in capsys.readouterr().out
    assert not old.exists() and (site / "CNAME").read_text() == "mine"


def test_a_lesson_that_fails_is_named_and_the_others_are_kept(again, capsys):
    lessons, site = again
    write_notebook(lessons / "wrong.ipynb", "1", "1 / 0")
    (lessons / "damaged.ipynb").write_text("{\n<<<<<<< HEAD")
    write_notebook(lessons / "pictured.ipynb", "1", text="![A vole](attachment:gone.png)")
    failures = exported(lessons, site, **FEW).failures
    assert "Cell 2 failed with ZeroDivisionError" in failures["wrong.ipynb"]
    assert re.search("cannot be read as a notebook: .* line 2", failures["damaged.ipynb"])
    assert "missing attachment: gone.png" in failures["pictured.ipynb"]
    assert "wrong.html" not in (site / "index.html").read_text(encoding="utf-8")
    assert "index.ipynb: unchanged" in capsys.readouterr().out


def test_no_file_of_the_users_is_replaced_or_removed(again, tmp_path, capsys):
    lessons, site = again
    (tmp_path / "index.html").write_text("mine")
    refusals = {
        "was not written by an export": [tmp_path],
        "is a file": [tmp_path / "index.html"],
        "answers would be published": [site, "--handouts"],
        "starting with https://": [site, "--live", "javascript:alert(1)"],
    }
    for reason, arguments in refusals.items():
        assert main(["export", *map(str, arguments), "--lessons", str(lessons)]) == 2
        assert reason in capsys.readouterr().err
    record = json.loads((site / RECORD).read_text())
    (site / RECORD).write_text(json.dumps({**record, "files": ["../index.html"]}))
    with pytest.raises(pw.PopwidgetsError, match="is damaged"):
        exported(lessons, site)
    assert (tmp_path / "index.html").read_text() == "mine"


def test_the_first_version_of_the_record_still_opens(tmp_path):
    shutil.copy(__file__.replace("test_export.py", "record-v1.json"), tmp_path / RECORD)
    (tmp_path / "old.html").write_text("an earlier export's")
    Folder(tmp_path, "site").keep_only(set(), set())
    assert [it.name for it in tmp_path.iterdir()] == [RECORD]


def test_a_live_lesson_is_found_on_a_server_and_on_binder():
    lesson = Lesson(Path("renamed.ipynb"), "a b", "")
    binder = "https://binder.example/v2/gh/me/ours/HEAD?urlpath="
    assert live_address("https://uni.example/eco", lesson).endswith("/eco/voila/render/a%20b.ipynb")
    assert live_address(f"{binder}popwidgets%2F", lesson) == (
        f"{binder}popwidgets%2Fvoila%2Frender%2Fa%2520b.ipynb"
    )
