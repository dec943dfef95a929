// @ts-check
// Gives each of a panel's charts its description, and a button that shows it with its numbers.
// They are asked for once the panel is still, so a drag does not pay for them.
import { button, element, keepKeys, subscripted } from "../../browser/dom.js";

const STILL_MS = 500;
const WHILE_OPEN_MS = 200;
const NAME = "Describe this chart";

/** @typedef {{words: string[], tables: [string, string[][]][]}} Description */

/** @param {[string, string[][]]} table */
function tableOf([caption, [header, ...rows]]) {
  /** @param {string} text @param {string} [scope] */
  const cell = (text, scope) => element(scope ? "th" : "td", scope ? { scope } : {}, ...subscripted(text));
  return element("table", { class: "pw-table" },
    element("caption", {}, ...subscripted(caption)),
    element("thead", {}, element("tr", {}, ...header.map((text) => cell(text, "col")))),
    element("tbody", {}, ...rows.map(([first, ...rest]) => element("tr", {}, cell(first, "row"), ...rest.map((it) => cell(it))))));
}

/** The button and the sheet that it lays over a chart. @param {Element} chart */
function sheetOver(chart) {
  const sheet = element("div", { class: "pw-description", role: "group", tabindex: 0, hidden: "" });
  /** @type {Description} */
  let latest = { words: ["The description is on its way."], tables: [] };
  let written = "";

  function write() {
    if (sheet.hidden || written === JSON.stringify(latest)) return;
    written = JSON.stringify(latest);
    sheet.replaceChildren(...latest.words.map((it) => element("p", {}, ...subscripted(it))), ...latest.tables.map(tableOf));
  }

  /** @param {boolean} isOpen */
  function open(isOpen) {
    sheet.hidden = !isOpen;
    opener.setAttribute("aria-expanded", isOpen);
    write();
  }

  const opener = button("", () => open(sheet.hidden), {
    class: "pw-describe", "aria-label": NAME, title: `${NAME}, and list its numbers`, "aria-expanded": "false",
  });
  const box = element("div", { class: "pw-describer" }, opener, sheet);
  box.addEventListener("keydown", (/** @type {KeyboardEvent} */ { key }) => key === "Escape" && (open(false), opener.focus()));
  keepKeys(box);

  /** @param {Description} [description] */
  return (description = latest) => {
    latest = description;
    const title = chart.querySelector(".pw-chart-title")?.textContent ?? "";
    const figure = chart.querySelector(".bqplot.figure");
    if (figure && figure.nextElementSibling !== box) figure.after(box);
    figure?.setAttribute("role", "img");
    figure?.setAttribute("aria-label", [title.replace(/[^.?]$/, "$&."), ...latest.words].join(" "));
    sheet.setAttribute("aria-label", `${title}: description and numbers`);
    write();
  };
}

/**
 * @param {any} model The status line's. @param {() => Element[]} charts @param {AbortSignal} signal
 * @returns {() => void} To be called when a chart may have changed, or have come into the page.
 */
export function describer(model, charts, signal) {
  const sheets = new WeakMap();
  /** @type {Description[]} */
  let descriptions = [];
  let [paints, timer] = [undefined, 0];

  function show() {
    charts().forEach((chart, index) => {
      if (!sheets.has(chart)) sheets.set(chart, sheetOver(chart));
      sheets.get(chart)(descriptions[index]);
    });
  }

  function ask() {
    timer = 0;
    model.send({ describe: true, id: "describe" });
  }

  model.on("msg:custom", (/** @type {{described?: Description[]}} */ { described }) => {
    if (!described) return;
    descriptions = described;
    show();
  });
  signal.addEventListener("abort", () => clearTimeout(timer));

  return () => {
    show();
    if (!charts().length || paints === model.get("status").paints) return;
    ({ paints } = model.get("status"));
    const isOpen = charts().some((it) => it.querySelector(".pw-description:not([hidden])"));
    if (isOpen && timer) return;
    clearTimeout(timer);
    timer = window.setTimeout(ask, isOpen ? WHILE_OPEN_MS : STILL_MS);
  };
}
