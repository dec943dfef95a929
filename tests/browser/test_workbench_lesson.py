"""One visit: the practice file, an untidy upload, the report, and the life-cycle tab."""

import re

from playwright.sync_api import expect

import popwidgets as pw
from popwidgets.core.display import show
from tests.browser.access import check_access
from tests.browser.driving import settle
from tests.browser.panels import press, sentence, set_value

YEAST = pw.examples.census("yeast")
ROWS = [(f"{time:.0f}", str(count)) for time, count in zip(YEAST.times, YEAST.counts, strict=True)]
NAME = "Hefe <img src=x onerror=alert(1)> für Bäcker"
CLEAN = "\n".join(map(",".join, [("Stunde", "Hefe"), *ROWS]))
UNTIDY = "\r\n".join(
    ["Zählung im Labor – März;", f"Stunde;{NAME}", *(f"{t};{n.replace('.', ',')}" for t, n in ROWS)]
).encode("cp1252")
MANY = "\n".join(
    ["Name,1989,1990,1991,1992", *(f"Bird {n},,5,6,{n}" for n in range(4000))]
).encode()


def upload(panel, name, content):
    file = {"name": name, "mimeType": "text/csv", "buffer": content}
    panel.locator("input[type=file]").first.set_input_files(file)


def download(page, button):
    with page.expect_download() as waiting:
        page.get_by_role("button", name=button).click()
    return waiting.value.path().read_bytes()


def open_tab(page, name):
    tab = page.get_by_role("tab", name=name, exact=True)
    tab.click()
    expect(tab).to_have_attribute("aria-selected", "true")
    page.locator(".pw-workbench .pw-panel").last.scroll_into_view_if_needed()
    settle(page)


def test_the_workbench(open_lesson, new_page, tmp_path):
    page = open_lesson("09-workbench", scroll=False)
    page.get_by_role("link", name="the workbench", exact=True).click()
    bench = page.locator(".pw-workbench").first
    counts = bench.get_by_role("group", name="Your counts", exact=True)
    verdict = bench.get_by_role("group", name="What these counts can support")

    set_value(counts, "source", "practice")
    expect(counts).to_contain_text("2 columns could hold the counts")
    expect(verdict).to_have_count(0)
    counts.get_by_role("button", name="Moose").click()
    counts.get_by_role("button", name="Treat c. 600 as missing").press("Enter")
    expect(counts.get_by_label("Treat as missing")).to_be_focused()
    expect(counts).to_contain_text("They give 55 growth rates")
    bench.get_by_role("tablist").last.evaluate("tabs => tabs.scrollIntoView()")
    expect(verdict).to_contain_text("Without the one growth rate from 1996")
    expect(bench).to_contain_text("Results for Moose")
    reason = verdict.get_by_text("Part of that may be luck")
    expect(reason).to_be_hidden()
    verdict.locator(".pw-findings summary").first.press("Enter")
    expect(reason).to_be_visible()
    assert verdict.locator(".pw-sentence").bounding_box()["y"] < reason.bounding_box()["y"]

    press(counts, "Paste")
    counts.get_by_label("Your table, pasted").fill(CLEAN)
    press(counts, "Read this text")
    expect(verdict).to_contain_text("Close to straight")
    clean = verdict.locator(".pw-findings").inner_text()
    set_value(counts, "source", "grizzly")
    expect(verdict).not_to_contain_text("Close to straight")

    upload(counts, "many.csv", MANY)
    expect(counts).to_contain_text("The first 200 of 4,000")
    counts.get_by_label("Find a series").press_sequentially("bird 3999")
    expect(counts).to_contain_text("1 of 4,000 matches")
    counts.locator("[data-name=series] select").select_option(index=1)
    expect(counts).to_contain_text("Bird 3999: 3 counts from 1990 to 1992, between 5 and 3,999")
    counts.get_by_label("Find a series").blur()

    size = page.viewport_size
    page.set_viewport_size({"width": 390, "height": 720})
    upload(counts, "sites.csv", b"Year,Mere,Tarn,Fen\n2001,5,30,200\n2002,7,20,300\n2003,9,40,100")
    question = counts.get_by_text("3 columns could hold the counts")
    assert question.bounding_box()["y"] - counts.bounding_box()["y"] < 400
    check_access(page)
    page.set_viewport_size(size)
    counts.get_by_text("Combine a set of series").click()
    for site in ("Mere", "Fen"):
        counts.get_by_label(site, exact=True).check()
    press(counts, "Take those ticked")
    counts.get_by_role("button", name="Their sum").click()
    expect(counts).to_contain_text("between 109 and 307")

    upload(counts, "zählung.csv", UNTIDY)
    expect(counts).to_contain_text("“Zählung im Labor – März”, above the table was skipped")
    expect(verdict).to_contain_text("Close to straight")
    assert verdict.locator(".pw-findings").inner_text() == clean
    assert sentence(counts).startswith(NAME) and page.locator("img[onerror]").count() == 0

    upload(counts, "huge.csv", b"1\n" * 5_100_000)
    expect(counts).to_contain_text("“huge.csv” is 10.2 MB, and the limit is 10 MB")
    assert sentence(counts).startswith(NAME)

    open_tab(page, "Could it recover θ?")
    expect(verdict).to_contain_text("Yes. Series like yours")
    for name in ("Models", "Gully", "Bootstrap", "Allee fits", "Extinction"):
        open_tab(page, name)
        status = page.locator(".pw-workbench .pw-status").last
        expect(status).to_have_attribute("data-state", "ready")

    (path := tmp_path / "report.html").write_bytes(download(page, "Download the report"))
    report = new_page()
    report.goto(path.as_uri())
    assert report.locator("h1").inner_text() == NAME
    for name, value in pw.fit(pw.read_census(CLEAN)).params.items():
        text = show(value, 6) + " an hour" * (name == "r_m")
        expect(report.get_by_role("cell", name=text, exact=True).first).to_be_visible()
    report.set_viewport_size({"width": 794, "height": 1123})  # A4
    first_page = report.locator(".first-page").bounding_box()
    assert first_page["y"] + first_page["height"] < 1000
    assert report.evaluate("[...document.images].filter(image => image.naturalWidth).length") >= 6

    open_tab(page, "Life cycle")
    tables = page.get_by_role("group", name="Your life cycle and its tables")
    upload(tables, "mine.csv", download(page, "Download a template"))
    expect(tables).to_contain_text(re.compile("20 rows of your values"))
    page.locator(".pw-workbench .pw-panel").last.scroll_into_view_if_needed()
    expect(page.locator(".pw-workbench .pw-status").last).to_have_attribute("data-state", "ready")
    page.set_viewport_size({"width": 390, "height": 720})
    upload(tables, "faulty.csv", b"year,Sj\n2001,0.4\n2002,c. 4\n2003,0.5")
    problem = tables.get_by_text("is not a number")
    expect(problem).to_be_visible()
    assert problem.bounding_box()["y"] - tables.bounding_box()["y"] < 400
    expect(tables.get_by_role("table")).to_have_count(0)
    page.set_viewport_size(size)
    open_tab(page, "Counts")
    open_tab(page, "Verdict")
    assert sentence(counts).startswith(NAME)
    check_access(page)
