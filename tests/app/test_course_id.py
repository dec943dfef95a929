import shutil

import pytest

import popwidgets as pw
from popwidgets.app.cli import main
from popwidgets.app.course import Course
from popwidgets.course_id import COURSE_FILE


@pytest.fixture
def folder(tmp_path):
    main(["lessons", str(folder := tmp_path / "one" / "Écologie 1")])
    return folder


def test_each_copy_is_a_course_of_its_own_wherever_it_is_moved(folder, tmp_path):
    main(["lessons", str(namesake := tmp_path / "two" / folder.name)])
    before = Course.at(folder).id
    assert len({before, Course.at(namesake).id, Course.at(None).id}) == 3
    moved = folder.rename(tmp_path / "renamed")
    assert Course.at(moved).id == Course.at(moved / "01-primer.ipynb").id == before


def test_writing_the_file_does_not_change_the_id(folder):
    (folder / COURSE_FILE).unlink()
    (course := Course.at(folder)).pin_id()
    assert Course.at(shutil.move(folder, folder.with_name("moved"))).id == course.id


def test_the_file_is_read_as_notepad_saves_it(folder):
    (folder / COURSE_FILE).write_bytes("\ufeffid = 'éco 201 '\r\n".encode())
    assert Course.at(folder).id == "éco 201"


@pytest.mark.parametrize("content", [b"", b"id = 201", b"id = eco", b'id = " "', b'id = "\xe9co"'])
def test_a_bad_file_is_named_with_an_example(folder, content):
    (folder / COURSE_FILE).write_bytes(content)
    with pytest.raises(pw.PopwidgetsError, match=r'course\.toml.*id = "eco-201"'):
        Course.at(folder)
