"""Files are replaced whole or not at all, and answers are kept out of a site."""

import errno
import os
import shutil
import sys
from pathlib import Path

import pytest

from popwidgets import PopwidgetsError
from popwidgets.app.cli import main
from popwidgets.app.export.folder import Folder
from popwidgets.app.writing import write_whole

SHEET = Path(__file__).parents[1] / "teaching" / "samples" / "sheet-v1.html"
HANDOUTS = "set of handouts"


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def fill_disk(monkeypatch):
    def fill(room_for=0):
        room = iter(range(room_for))

        def sync(_):
            if next(room, None) is None:
                raise OSError(errno.ENOSPC, "No space left on device")

        monkeypatch.setattr(os, "fsync", sync)

    return fill


def contents():
    return {it: it.read_bytes() for it in Path().rglob("*") if it.is_file()}


@pytest.mark.parametrize("room_for", [0, 1])
def test_a_full_disk_leaves_the_old_marks_and_the_old_summary(fill_disk, capsys, room_for):
    Path("in").mkdir()
    shutil.copy(SHEET, "in")
    Path("marks.csv").write_text("old marks")
    Path("class.html").write_text("old summary")
    before = contents()
    fill_disk(room_for)
    assert main(["collect", "in", "--gradebook", "--summary=class.html", "--force"]) == 2
    assert contents() == before and "No space left" in capsys.readouterr().err


def test_a_full_disk_leaves_an_exported_page_and_copies_no_part_of_a_lesson(fill_disk):
    folder = Folder(Path("site"), "site")
    folder.write("index.html", "old page")
    before = contents()
    fill_disk()
    with pytest.raises(OSError, match=r"index\.html could not be written"):
        folder.write("index.html", "new page")
    assert main(["lessons", "course"]) == 2
    assert contents() == before


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has neither modes nor these links")
def test_a_file_keeps_its_mode_and_a_link_is_followed():
    private, link, new, usual = map(Path, ("private", "link", "new", "usual"))
    private.touch(0o600)
    usual.touch()
    link.symlink_to(private)
    write_whole({link: b"marks", new: b"", Path(os.devnull): b""})
    assert link.is_symlink() and private.read_bytes() == b"marks"
    assert private.stat().st_mode & 0o777 == 0o600 and new.stat().st_mode == usual.stat().st_mode


@pytest.mark.parametrize("inner", ["site/handouts", "site/a/b/handouts", "other/../site/handouts"])
def test_handouts_are_not_written_inside_a_site(capsys, inner):
    Folder(Path("site"), "site").write("index.html", "page")
    before = contents()
    assert main(["export", inner, "--handouts"]) == 2
    assert "answers would be published" in capsys.readouterr().err and contents() == before


def test_a_site_is_not_written_around_handouts_but_may_lie_beside_them():
    Folder(Path("site/a/handouts"), HANDOUTS).write("one-answers.html", "answers")
    with pytest.raises(PopwidgetsError, match="answers would be published"):
        Folder(Path("site"), "site")
    Folder(Path("site/a/public"), "site").write("index.html", "page")
    Folder(Path("site/a/public/../handouts"), HANDOUTS).write("one-answers.html", "new")
    assert Path("site/a/handouts/one-answers.html").read_text() == "new"
