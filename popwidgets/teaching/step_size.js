// @ts-check
// On a lesson's page a step fills the screen. Its charts take the height that the words under them
// leave, and its type is the largest in which the column beside them fits.

const LEAST_CHART = 260;
const USUAL_CHART = 340;
const TALLEST_SHAPE = 1.35;
// The panel's sentence has room for one more line, and for three in all while nothing is under it.
const SENTENCE = { room: 64, line: 22 };
const WORTH_GROWING = 60;
const TYPE = { least: 15, laptop: 16, most: 18, pixelsOfStep: 44 };
const PANEL = ":scope > .pw-panel:not([data-whole])";

/** @param {Element} part */
const bottomOf = (part) => part.getBoundingClientRect().bottom;

/** @param {HTMLElement} stages @param {number} height */
function fitType(stages, height, isAfresh = false) {
  const words = [...stages.querySelectorAll(`:scope > :is(.pw-predicts, .pw-asks), ${PANEL} > .pw-side`)];
  const largest = Math.min(TYPE.most, Math.max(TYPE.laptop, Math.floor(height / TYPE.pixelsOfStep) - 1));
  let size = isAfresh ? largest : parseFloat(stages.style.getPropertyValue("--pw-step-type"));
  for (; size >= TYPE.least; size -= 1) {
    stages.style.setProperty("--pw-step-type", `${size}px`);
    if (Math.max(...words.map(bottomOf)) <= stages.getBoundingClientRect().top + height) return;
  }
}

/** @param {HTMLElement} stages @param {HTMLElement} closing @param {number} height @param {number} reserve */
function fitCharts(stages, closing, height, reserve, isAfresh = false) {
  const figures = [...stages.querySelectorAll(`${PANEL} > .pw-parts > .pw-chart > .figure`)];
  const rows = new Set(figures.map((it) => it.parentElement?.offsetTop)).size;
  const top = () => stages.getBoundingClientRect().top;
  const spare = () => top() + height - bottomOf(closing);
  if (!rows || (!isAfresh && spare() >= 0 && spare() < reserve + WORTH_GROWING)) return;
  const { top: start, width } = figures[0].getBoundingClientRect();
  // A lesson opens on its first figure, whose axis and legend must be in view under the lesson's title.
  const inView = top() + scrollY < innerHeight / 2 ? innerHeight - start - scrollY - 2 * SENTENCE.line : Infinity;
  const most = Math.max(USUAL_CHART, Math.min(TALLEST_SHAPE * width, inView));
  // A table beside a chart may be the taller of the two, and then once is not enough.
  for (let round = 0; round < 3; round += 1) {
    const wanted = figures[0].clientHeight + (spare() - reserve) / rows;
    stages.style.setProperty("--pw-step-chart-fitted", `${Math.floor(Math.min(most, Math.max(LEAST_CHART, wanted)))}px`);
  }
}

/** @param {HTMLElement} closing The box under the figure. @param {AbortSignal} signal */
export function fillTheScreen(closing, signal) {
  let isHeld = false;
  let longest = 0;
  let fitted = { screen: "", content: "" };

  function fit() {
    const stages = closing.parentElement;
    if (!stages?.querySelector(PANEL) || isHeld || stages.closest("[data-lecture]")) return;
    for (const part of stages.querySelectorAll(":scope > *, :scope > .pw-panel > *")) resized.observe(part);
    // The style sheet gives a step this height only where it has two columns on a lesson's page.
    const { minHeight, paddingBottom } = getComputedStyle(stages);
    const height = parseFloat(minHeight) - parseFloat(paddingBottom);
    if (!(height > 0)) return;
    const screen = [height, stages.clientWidth].join();
    const content = [screen, stages.querySelectorAll(".pw-chart > .figure").length, closing.clientHeight].join();
    fitType(stages, height, screen !== fitted.screen);
    const status = stages.querySelector(".pw-status:not([data-state=waiting])");
    const written = status?.clientHeight ?? 0;
    if (status) rewritten.observe(status, { childList: true, subtree: true });
    // A sentence that has lost some lines may gain them again.
    longest = content === fitted.content ? Math.max(longest, written) : written;
    const reserve = Math.max(SENTENCE.line, SENTENCE.room - written - closing.clientHeight, longest - written);
    fitCharts(stages, closing, height, reserve, content !== fitted.content);
    fitted = { screen, content };
  }

  const fitSoon = () => requestAnimationFrame(fit);
  const resized = new ResizeObserver(fitSoon);
  const rewritten = new MutationObserver(fit);
  resized.observe(closing);
  rewritten.observe(closing, { childList: true, subtree: true });
  // Nothing moves under a hand that is dragging a slider or a point.
  for (const type of ["pointerdown", "pointerup", "pointercancel"]) {
    addEventListener(type, () => (isHeld = type === "pointerdown") || fitSoon(), { capture: true, signal });
  }
  addEventListener("click", ({ target }) => closing.parentElement?.contains(/** @type {Node} */ (target)) && fit(), { signal });
  addEventListener("resize", fitSoon, { signal });
  signal.addEventListener("abort", () => [resized, rewritten].forEach((it) => it.disconnect()));
}
