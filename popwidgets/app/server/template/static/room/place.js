// Which of a lesson's cells holds the step or question in hand, and what it asks.

const cellNumber = (cell) => Number(cell.id.replace("site-cell-", ""));

// From 1, or 0 in a lesson that has none. It is the last to start above the middle of the screen.
export function cellInHand() {
  const lectured = document.querySelector("[data-lecture]")?.closest(".site-output");
  const slides = [...document.querySelectorAll(".site-output[data-slide]")].filter((it) => it.offsetHeight);
  const reached = slides.filter((it) => it.getBoundingClientRect().top < innerHeight / 2);
  const cell = lectured ?? reached.at(-1) ?? slides[0];
  return cell ? cellNumber(cell) : 0;
}

// Calls back with a Map from each cell's number to its step, its prediction and its other question.
export function whenDescribed(callback) {
  addEventListener("popwidgets:described", ({ detail }) => {
    const cells = new Map();
    for (const { cell, steps, questions } of detail) {
      const known = cells.get(cellNumber(cell)) ?? {};
      known.step ??= steps[0];
      known.predict ??= questions.find(({ kind, options, sketch }) => kind === "predict" && (sketch || options.length));
      known.asked ??= questions.find(({ kind }) => ["choice", "number", "task"].includes(kind));
      cells.set(cellNumber(cell), known);
    }
    callback(cells);
  });
}
