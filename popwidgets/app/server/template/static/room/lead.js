// The instructor's copy of a lesson: a strip that says who is where, and shows the class's answers
// to the step in hand. Drawings and estimates are passed to the step, whose kernel draws them.
import { button, counted, element, setText } from "../../../../../kit/browser/dom.js";
import { present } from "../../../../../kit/browser/lecture.js";
import { atEachStep, followTally, offerAddresses } from "./asking.js";
import { tallyCard } from "./bars.js";
import { cellInHand, whenDescribed } from "./place.js";

const VIEWS = { predictions: "Predictions", answers: "Answers", estimates: "Estimates" };
const { lesson, outline, room } = document.body.dataset;
const steps = JSON.parse(outline);
const joining = document.querySelector(".room-join");
let cells = new Map();
let tally = { places: {} };
// Each step starts with nothing on show.
let hand = { cell: null };
let drawnCard = "";

const keyed = (name, click) => button(element("span", {}, element("u", {}, name[0]), name.slice(1), " ", element("b")),
  click, { class: "room-button", "aria-keyshortcuts": name[0] });
const toggles = Object.fromEntries(Object.entries(VIEWS).map(([view, name]) =>
  [view, keyed(name, () => choose({ view: hand.view === view ? null : view, truth: false }))]));
const truth = keyed("Truth", () => choose({ truth: !hand.truth }));
const join = keyed("Join", () => ((joining.hidden = !joining.hidden), draw()));
const where = element("ol", { class: "room-where", "aria-label": "Students at each step" });
const total = element("a", { href: room, title: "Back to the room’s front page" });
const card = element("section", { class: "room-card", "data-in-lecture": "", "aria-label": "The class’s answers", tabindex: 0, hidden: "" });
const strip = element("div", { class: "room-strip", "data-in-lecture": "", role: "group", "aria-label": "The room" },
  total, where, ...Object.values(toggles), truth, join);

function choose(changes) {
  Object.assign(hand, changes);
  draw();
}

function drawPlaces() {
  const counts = atEachStep(steps, tally.places[lesson]);
  const everyone = Object.values(tally.places).flatMap(Object.values).reduce((sum, count) => sum + count, 0);
  setText(total, counted(everyone, "student"));
  const here = atEachStep(steps, { [hand.cell]: 1 });
  counts.slice(0, steps.length && undefined).forEach((count, index) => {
    const box = where.children[index] ?? where.appendChild(element("li", {},
      element("small", {}, index < steps.length ? String(index + 1) : "end"), element("b")));
    setText(box.lastChild, String(count || "·"));
    box.title = `${counted(count, "student")} ${index < steps.length ? `at step ${index + 1}` : "after the steps"}`;
    box.toggleAttribute("data-here", here[index] > 0);
  });
}

function draw() {
  if (cellInHand() !== hand.cell) hand = { cell: cellInHand(), votes: {} };
  const { step, predict, asked } = cells.get(hand.cell) ?? {};
  const offered = { predictions: predict, answers: asked, estimates: step?.cloud };
  for (const [view, toggle] of Object.entries(toggles)) {
    toggle.hidden = !offered[view];
    toggle.setAttribute("aria-pressed", hand.view === view);
    setText(toggle.querySelector("b"), String(hand.votes[view]?.length ?? ""));
  }
  const shown = offered[hand.view];
  const rows = hand.votes[hand.view] ?? [];
  truth.hidden = !shown || !(shown === true || shown.sketch || shown.outcome || "right" in shown);
  truth.setAttribute("aria-pressed", Boolean(hand.truth));
  join.setAttribute("aria-pressed", !joining.hidden);
  const kind = shown === true ? "estimates" : shown?.sketch && "sketches";
  const view = kind ? { kind, rows, truth: Boolean(hand.truth) } : null;
  dispatchEvent(new CustomEvent("popwidgets:class", { detail: { key: step?.key, view } }));
  card.hidden = !shown || Boolean(kind);
  card.classList.toggle("room-alone", !step);
  const contents = card.hidden ? "" : JSON.stringify([hand.cell, hand.view, hand.truth, rows]);
  if (contents !== drawnCard) card.replaceChildren(...(contents ? tallyCard(shown, rows, hand.truth) : []));
  drawnCard = contents;
  drawPlaces();
}

addEventListener("keydown", (event) => {
  if (event.altKey || event.ctrlKey || event.metaKey || event.repeat) return;
  if (event.target.closest?.("textarea, select, input[type=text]")) return;
  const isKey = (it) => !it.hidden && it.getAttribute("aria-keyshortcuts") === event.key.toUpperCase();
  [...strip.querySelectorAll("button")].find(isKey)?.click();
});
addEventListener("popwidgets:lecture", draw);
whenDescribed((described) => {
  cells = described;
  const slide = document.getElementById(`site-cell-${cellInHand()}`);
  // The lecture view's style comes with the first step, and a phone has no room for it.
  if (slide && steps.length && innerWidth >= 820 && !document.querySelector("[data-lecture]")) present(slide);
  draw();
});
document.body.append(card, strip);
followTally(() => ({ lesson, cell: cellInHand() }), (news, { cell }) => {
  tally = news;
  if (cell === hand.cell) hand.votes = news;
  draw();
});
draw();
offerAddresses();
