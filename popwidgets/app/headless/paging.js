// Cuts a handout into pages that fit both A4 and Letter, by the break rules of handout.css. A
// prediction must end the front of a sheet, or double-sided printing would set its outcome beside
// it. That is CSS's "break-after: verso", but browsers treat it as any page break.
globalThis.popwidgetsCutIntoPages = (article) => {
  // Letter's height within the margins, less a line or so to spare.
  const PAGE = (243 * 96) / 25.4;
  const SCALES_TO_SAVE_A_SHEET = [1, 0.9, 0.8];
  const SCALES_TO_FIT_A_PAGE = [...SCALES_TO_SAVE_A_SHEET, 0.7];
  const STACKED = /^(block|list-item|table|table-(caption|row|row-group|header-group|footer-group))$/;

  const box = (element) => element.getBoundingClientRect();
  const style = (element) => getComputedStyle(element);
  const isHeading = (element) => element.matches("h1, h2, h3, h4, caption, thead");
  const isStop = (run) => run.at(-1).matches(".pw-ends-sheet");

  // A run is a list of elements that must share a page.
  function height(first, last) {
    return box(last.at(-1)).bottom - box(first[0]).top + parseFloat(style(first[0]).marginTop);
  }

  function scale(run, name, value) {
    for (const element of run) element.style.setProperty(name, value);
  }

  function shrinkToFit(run) {
    const fits = SCALES_TO_FIT_A_PAGE.some((value) => (scale(run, "--to-fit", value), height(run, run) <= PAGE));
    if (!fits) scale(run, "--to-fit", "");
    return fits;
  }

  // The largest elements that fit a page.
  function blocksIn(parent) {
    if (parent.matches("pre")) {
      const lines = parent.textContent.split("\n");
      parent.replaceChildren(...lines.map((it) => Object.assign(document.createElement("div"), { textContent: it || " " })));
    }
    return [...parent.children].filter((it) => STACKED.test(style(it).display)).flatMap((block) => {
      if (!block.querySelector(".pw-ends-sheet") && (height([block], [block]) <= PAGE || shrinkToFit([block]))) return [block];
      block.style.breakInside = "auto";
      const inside = blocksIn(block);
      if (isStop([block])) inside.at(-1).classList.add("pw-ends-sheet");
      return inside.length ? inside : [block];
    });
  }

  function joined(blocks, areJoined) {
    const runs = [];
    blocks.forEach((block, index) => {
      if (index && !isStop(runs.at(-1)) && areJoined(blocks[index - 1], block)) runs.at(-1).push(block);
      else runs.push([block]);
    });
    return runs;
  }

  function runsIn(blocks) {
    const wished = joined(blocks, (a, b) => style(a).breakAfter === "avoid" || style(b).breakBefore === "avoid");
    return wished.flatMap((run) => {
      if (run.length === 1 || shrinkToFit(run)) return [run];
      const parts = joined(run, isHeading);
      parts.forEach(shrinkToFit);
      return parts;
    });
  }

  // Each page is a list of runs. A blank one has none.
  function pagesOf(runs, pagesBefore) {
    const pages = [];
    for (const run of runs) {
      const page = pages.at(-1);
      if (page && !run[0].matches(".pw-new-page") && height(page[0], run) <= PAGE) page.push(run);
      else pages.push([run]);
    }
    if (isStop(runs.at(-1)) && (pagesBefore + pages.length) % 2 === 0) pages.push([pages.at(-1).pop()]);
    return pages;
  }

  // The runs up to a prediction, with the largest figures that need no extra sheet.
  function fewestPages(runs, pagesBefore) {
    const at = (value) => (scale(runs.flat(), "--to-save", value), pagesOf(runs, pagesBefore));
    if (!isStop(runs.at(-1))) return at(1);
    const counts = SCALES_TO_SAVE_A_SHEET.map((value) => at(value).length);
    return at(SCALES_TO_SAVE_A_SHEET[counts.indexOf(Math.min(...counts))]);
  }

  article.classList.add("pw-measuring");
  const runs = runsIn(blocksIn(article));
  const pages = [];
  while (runs.length) {
    const end = runs.findIndex(isStop) + 1 || runs.length;
    pages.push(...fewestPages(runs.splice(0, end), pages.length));
  }
  pages.forEach((page, index) => {
    if (page.length) return index && page[0][0].classList.add("pw-new-page");
    const blank = Object.assign(document.createElement("p"), { className: "pw-blank-page pw-new-page" });
    blank.textContent = "This page is for your notes. The lesson continues on the next page.";
    pages[index + 1][0][0].before(blank);
  });
  article.classList.remove("pw-measuring");
};
