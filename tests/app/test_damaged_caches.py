"""A fault of numba's cache costs one compilation, and the next process finds the cache sound."""

import errno
import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import numba
import pytest
from numba.core import caching

from popwidgets import core
from popwidgets.app.warmup import adopt_shared_cache
from popwidgets.core import jit_cache
from tests.app.notebooks import write_notebook
from tests.app.visitor import Visitor
from tests.browser import driving


def with_a_hole(content):
    """Of a data file, this leaves a sound pickle of unsound machine code."""
    start = content.find(b"\x7fELF") + 64 if b"\x7fELF" in content else len(content) // 4
    return content[:start] + bytes(64) + content[start + 64 :]


DAMAGE = {
    "empty": lambda content: b"",
    "truncated": lambda content: content[: len(content) // 2],
    "garbage": lambda content: content[::-1],
    "another pickle": lambda content: b"K\x07.",
    "a hole": with_a_hole,
}
FIT = [*driving.POPWIDGETS, "fit", "counts.csv"]
PANEL = "import popwidgets as pw; assert pw.EnsemblePanel(replicates=100).result"


class Model:
    """Each `load` reads the cache afresh, as another process would."""

    def __init__(self, folder):
        self.folder = folder
        self.write("2 * x")

    def write(self, formula):
        (self.folder / "model.py").write_text(f"def grow(x):\n    return {formula}\n")

    def load(self):
        function = runpy.run_path(str(self.folder / "model.py"), run_name="__main__")["grow"]
        return jit_cache.load_or_compile(function, (numba.float64,))

    def use(self):
        grow = self.load()
        return grow(21), "cached" if grow.stats.cache_hits else "compiled"

    def damage(self, suffix, how):
        (file,) = self.folder.rglob(f"*.{suffix}")
        file.write_bytes(DAMAGE[how](file.read_bytes()))


@pytest.fixture
def model(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    model = Model(tmp_path)
    assert model.use() == (42, "compiled")
    return model


def refuse_to_write(monkeypatch, suffixes, number):
    replace = os.replace

    def refusing(draft, file):
        if str(file).endswith(suffixes):
            raise OSError(number, os.strerror(number))
        replace(draft, file)

    monkeypatch.setattr(os, "replace", refusing)


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("how", DAMAGE)
def test_a_damaged_file_is_rebuilt(model, suffix, how):
    model.damage(suffix, how)
    assert [model.use(), model.use()] == [(42, "compiled"), (42, "cached")]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_file_that_cannot_be_replaced_is_passed_over(model, monkeypatch, suffix):
    model.damage(suffix, "truncated")
    refuse_to_write(monkeypatch, ("nbi", "nbc"), errno.EROFS)
    assert model.use() == (42, "compiled")


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_disk_that_fills_up_never_brings_back_older_code(model, monkeypatch, suffix):
    model.write("3.0 * x")
    with monkeypatch.context() as full_disk:
        refuse_to_write(full_disk, suffix, errno.ENOSPC)
        assert model.use() == (63, "compiled")
    assert [model.use(), model.use()] == [(63, "compiled"), (63, "cached")]


def test_a_fault_of_the_function_itself_is_not_hidden(model):
    model.write("x.no_such_thing")
    with pytest.raises(numba.TypingError, match="no_such_thing"):
        model.load()


def test_a_numba_with_other_private_names_still_caches_and_rebuilds(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    for name in ("CompileResultCacheImpl", "InTreeCacheLocator", "_InTreeCacheLocator"):
        monkeypatch.delattr(caching, name, raising=False)
    jit_cache._checked_cache.cache_clear()
    model = Model(tmp_path)
    model.load()
    model.damage("nbi", "truncated")
    monkeypatch.setattr(os, "access", lambda *_: False)
    adopt_shared_cache(tmp_path)
    assert [model.use(), model.use()] == [(42, "compiled"), (42, "cached")]


def cache_log(command, folder):
    environment = {**os.environ, "NUMBA_DEBUG_CACHE": "1"}
    return subprocess.check_output(command, cwd=folder, env=environment, text=True)


@pytest.mark.slow
@pytest.mark.parametrize(
    "user",
    [
        "fit",
        *(pytest.param(it, marks=pytest.mark.thorough) for it in ("warm-up", "serve", "panel")),
    ],
)
def test_every_way_in_rebuilds_the_real_cache(tmp_path, monkeypatch, user):
    (tmp_path / "counts.csv").write_text("count\n20\n35\n61\n80\n104\n96\n110\n93\n101\n")
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    with monkeypatch.context() as read_only:
        read_only.setattr(os, "access", lambda *_: False)
        adopt_shared_cache(Path(core.__file__).parent)
    command = [sys.executable, "-c", PANEL] if user == "panel" else FIT
    used = re.findall(r"data (?:loaded from|saved to) '(.+)'", cache_log(command, tmp_path))
    quickest = min(map(Path, used), key=lambda it: it.stat().st_size)
    quickest.write_bytes(DAMAGE["truncated"](quickest.read_bytes()))

    if user == "serve":
        notebook = write_notebook(tmp_path / "one.ipynb", "print(6 * 7_000)")
        with driving.serving(notebook, warm_up=True) as server:
            assert "42000" in Visitor(server.lesson_url("one")).html
    else:
        mending = [*driving.POPWIDGETS, user] if user == "warm-up" else command
        assert "data saved" in cache_log(mending, tmp_path)
    assert "data saved" not in cache_log(command, tmp_path)
