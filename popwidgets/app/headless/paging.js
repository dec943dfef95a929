// @ts-check
// Cuts a handout into pages that fit both A4 and Letter, by the break rules of handout.css. A
// prediction must end the front of a sheet, or double-sided printing would set its outcome beside
// it. That is CSS's "break-after: verso", but browsers treat it as any page break.

/** @typedef {HTMLElement[]} Run Blocks that must share a page. */

/** @param {HTMLElement} article */
globalThis.popwidgetsCutIntoPages = (article) => {
  // Letter's height within the margins, less a line or so to spare.
  const PAGE = (243 * 96) / 25.4;
  // Any smaller, and the words in a chart would be hard to read.
  const SCALES = [1, 0.9, 0.8];
  const STACKED = /^(block|flow-root|flex|grid|list-item|table|table-(caption|row|row-group|header-group|footer-group))$/;

  const box = (/** @type {HTMLElement} */ element) => element.getBoundingClientRect();
  const style = (/** @type {HTMLElement} */ element) => getComputedStyle(element);
  const holdsAStop = (/** @type {HTMLElement} */ element) => element.querySelector(".pw-ends-sheet");
  const stacked = (/** @type {HTMLElement} */ parent) =>
    /** @type {HTMLElement[]} */ ([...parent.children]).filter((it) => STACKED.test(style(it).display) || holdsAStop(it));

  /** @type {<Item>(list: Item[]) => Item} */
  const lastOf = (list) => list[list.length - 1];
  const isStop = (/** @type {Run} */ run) => lastOf(run).matches(".pw-ends-sheet");
  const fitOnAPage = (/** @type {Run} */ first, /** @type {Run} */ last) => box(lastOf(last)).bottom - box(first[0]).top <= PAGE;

  /** @type {(run: Run, name: string, value: number | string) => void} */
  function scale(run, name, value) {
    for (const block of run) block.style.setProperty(name, String(value));
  }

  /** @param {Run} run */
  function shrinkToFit(run) {
    const fits = SCALES.some((value) => (scale(run, "--to-fit", value), fitOnAPage(run, run)));
    if (!fits) scale(run, "--to-fit", "");
    return fits;
  }

  // The blocks in a parent that may now be cut. Its first and last take over its rules.
  /** @type {(parent: HTMLElement) => HTMLElement[]} */
  function opened(parent) {
    const blocks = stacked(parent).flatMap((it) => (holdsAStop(it) ? opened(it) : [it]));
    parent.style.breakInside = "auto";
    if (style(parent).breakBefore === "avoid") blocks[0].style.breakBefore = "avoid";
    if (isStop([parent])) lastOf(blocks).classList.add("pw-ends-sheet");
    return blocks;
  }

  /** @type {(blocks: HTMLElement[]) => Run[]} */
  function runsIn(blocks) {
    /** @type {Run[]} */
    const runs = [];
    for (const block of blocks) {
      const run = runs.at(-1);
      const isTied = run && (style(lastOf(run)).breakAfter === "avoid" || style(block).breakBefore === "avoid");
      if (isTied && !isStop(run)) run.push(block);
      else runs.push([block]);
    }
    return runs.flatMap((run) => (shrinkToFit(run) ? [run] : cut(run)));
  }

  /** @type {(run: Run) => Run[]} */
  function cut(run) {
    const [tallest] = run.filter((it) => stacked(it).length).sort((a, b) => box(b).height - box(a).height);
    if (!tallest) return run.map((block) => [block]);
    return runsIn(run.flatMap((block) => (block === tallest ? opened(block) : [block])));
  }

  // So that a long listing can be cut too.
  /** @param {HTMLElement} listing */
  function intoLines(listing) {
    const line = (/** @type {string} */ text) => Object.assign(document.createElement("div"), { textContent: text || " " });
    if (box(listing).height > PAGE / 2) listing.replaceChildren(...listing.textContent.split("\n").map(line));
  }

  // A panel takes its section's heading and words with it to the next page, if they fit there.
  /** @type {(page: Run[], run: Run) => Run[]} */
  function takeLeadIn(page, run) {
    const isPanel = (/** @type {HTMLElement} */ block) => block.matches(".pw-printed-panel");
    const start = page.findLastIndex((it) => it[0].matches("h2, h3"));
    const isOnlyWords = start > 0 && page.slice(start).flat().every((it) => !it.matches("section"));
    return isOnlyWords && run.some(isPanel) && fitOnAPage(page[start], run) ? page.splice(start) : [];
  }

  // Each page is a list of runs. A blank one has none.
  /** @type {(runs: Run[], pagesBefore: number) => Run[][]} */
  function pagesOf(runs, pagesBefore) {
    /** @type {Run[][]} */
    const pages = [];
    for (const run of runs) {
      const page = pages.at(-1);
      if (page && !run[0].matches(".pw-new-page") && fitOnAPage(page[0], run)) page.push(run);
      else pages.push([...takeLeadIn(page ?? [], run), run]);
    }
    if (isStop(lastOf(runs)) && (pagesBefore + pages.length) % 2 === 0) pages.push(lastOf(pages).splice(-1));
    return pages;
  }

  // The runs up to a prediction, with the largest figures that need no extra sheet.
  /** @type {(runs: Run[], pagesBefore: number) => Run[][]} */
  function fewestPages(runs, pagesBefore) {
    const at = (/** @type {number} */ value) => (scale(runs.flat(), "--to-save", value), pagesOf(runs, pagesBefore));
    if (!isStop(lastOf(runs))) return at(1);
    const counts = SCALES.map((value) => at(value).length);
    return at(SCALES[counts.indexOf(Math.min(...counts))]);
  }

  function blankPage() {
    const textContent = "This page is for your notes. The lesson continues on the next page.";
    return Object.assign(document.createElement("p"), { className: "pw-blank-page pw-new-page", textContent });
  }

  article.classList.add("pw-measuring");
  article.querySelectorAll("pre").forEach(intoLines);
  const runs = runsIn(opened(article));
  /** @type {Run[][]} */
  const pages = [];
  while (runs.length) {
    const end = runs.findIndex(isStop) + 1 || runs.length;
    pages.push(...fewestPages(runs.splice(0, end), pages.length));
  }
  pages.forEach((page, index) => {
    if (!page.length) pages[index + 1][0][0].before(blankPage());
    else if (index) page[0][0].classList.add("pw-new-page");
  });
  article.classList.replace("pw-measuring", "pw-in-pages");
};
