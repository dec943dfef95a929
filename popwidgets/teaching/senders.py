"""Who handed a file in, which Moodle and Canvas write into the names in their downloads."""

import re
from dataclasses import dataclass

from .names import are_akin, words

# A folder, or the start of a file's name. The default group has no number.
_MOODLE = re.compile(r"(?P<label>.*?)(?:_(?P<number>\d+))?__?assignsubmission_")
_CANVAS = re.compile(
    r"(?P<label>(?:(?!_\d+_)[^\sA-Z.])*?)(?:_LATE|_late)?_(?P<number>[1-9]\d*)"
    r"_[1-9]\d*_(?!_?assignsubmission_)"
)
_CANVAS_ANONYMOUS = re.compile(r"(?:LATE_)?(?P<label>anon)_(?P<number>[A-Za-z0-9]{5})_\d+_")


@dataclass(frozen=True)
class Sender:
    """`label` is the name of a student or a group, and `download` the folder or zip that it is in.

    Canvas's `number` is the user's. Moodle's is the group's, or the student's in one assignment.
    """

    system: str
    label: str
    number: str
    download: str

    def __str__(self) -> str:
        return "_".join(filter(None, (self.label, self.number)))

    @property
    def is_anonymous(self) -> bool:
        return self.label == {"Moodle": "Participant", "Canvas": "anon"}[self.system]

    def could_be(self, name: str) -> bool:
        """Whether a name could be a form of the label."""
        if not words(name):
            return False
        if self.system == "Moodle":
            return are_akin(self.label, name)
        return self._rest(name) is not None

    def is_called(self, name: str) -> bool:
        """Whether a name's words, run together, are the whole label."""
        return bool(words(name)) and self._rest(name) == ""

    def _rest(self, name: str) -> str | None:
        """Canvas runs a name's words together. This is what they leave, if all are there."""
        rest = "".join(words(self.label))
        for word in sorted(words(name), key=len, reverse=True):
            if word not in rest:
                return None
            rest = rest.replace(word, "", 1)
        return rest


def sender_of(name: str, download: str, *, is_file: bool) -> Sender | None:
    """From the name of one file or folder. Canvas makes no folders."""
    if is_file and (found := _CANVAS_ANONYMOUS.match(name) or _CANVAS.match(name)):
        return Sender("Canvas", found["label"], found["number"], download)
    if found := _MOODLE.match(name):
        return Sender("Moodle", found["label"].strip(), found["number"] or "", download)
    return None


def upload_of(name: str) -> str:
    """The part of a file's name that Canvas gives to no other file, if it has one."""
    found = _CANVAS.match(name)
    return found[0] if found else ""
