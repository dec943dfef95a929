"""The manual's examples run, its links lead somewhere, and it covers all that is public."""

import dataclasses
import re
from pathlib import Path

import pytest

import popwidgets as pw
from docs import panel_reference, regenerate
from popwidgets.app.jupyter.magic import panels

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").rglob("*.md"))]


def read(page):
    return page.read_text(encoding="utf-8")


def examples(page):
    return re.findall(r"^```python\n(.*?)^```", read(page), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", [*filter(examples, PAGES)], ids=lambda page: page.name)
def test_the_examples_run_and_their_panels_draw(page, with_gpdd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {"pw": pw, "__name__": "example"}
    for example in examples(page):
        exec(compile(example, page.name, "exec"), namespace)  # noqa: S102
    for made in namespace.values():
        if isinstance(made, pw.kit.Panel):
            assert made.sentence


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", read(page), flags=re.DOTALL)
    for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", prose):
        assert (page.parent / target).exists(), target


def test_the_api_reference_is_up_to_date():
    assert regenerate.api_reference() in read(ROOT / "docs" / "api.md"), (
        "run python -m docs.regenerate api"
    )


def test_the_panel_reference_is_up_to_date():
    assert panel_reference.panel_reference() in read(ROOT / "docs" / "panels.md"), (
        "run python -m docs.regenerate panels"
    )


@pytest.mark.parametrize("name", panels())
def test_the_reference_has_the_fields_that_a_result_has(name):
    panel = getattr(pw, name)()
    kinds = panel_reference.result_types(type(panel)) if isinstance(panel, pw.kit.Panel) else []
    assert not kinds or type(panel.result) in kinds
    for kind in filter(dataclasses.is_dataclass, kinds):
        declared = {it.name for it in dataclasses.fields(kind) if not it.name.startswith("_")}
        assert declared == panel_reference.entries(kind, "Attributes").keys()
    panel.close()


def test_the_cookbook_does_what_it_says(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    made = {}
    exec("\n".join(examples(ROOT / "docs" / "cookbook.md")), made)  # noqa: S102
    made["error"].value = 0.2
    assert made["noise"].measurement_error == 0.2
    made["left"].theta = 3
    assert made["right"].result.model.params == pytest.approx(made["left"].result.model.params)
    made["sliders"].K = 50
    assert made["line"].y[49] == pytest.approx(50)
    assert sum("is not identified" in it for it in made["fit"].warnings) == 3
    assert "life history" in (tmp_path / "gully.svg").read_text(encoding="utf-8")


def test_the_gallery_shows_every_panel():
    assert [name for name in panels() if f"{name}." not in read(ROOT / "docs" / "gallery.md")] == []


def test_the_citation_has_the_packages_version():
    assert f"version: {pw.__version__}\n" in read(ROOT / "CITATION.cff")
