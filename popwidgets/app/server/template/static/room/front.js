// The room's front page: how to join, and who is where.
import { counted, element, setText, subscripted } from "../../../../../kit/browser/dom.js";
import { atEachStep, followTally, offerAddresses } from "./asking.js";

const { lead, room } = document.body.dataset;
const sum = (counts) => counts.reduce((total, count) => total + count, 0);

// What was answered on the instructor's own screen, in the rooms that `isGone` picks.
function forgetOwnAnswers(isGone) {
  for (const item of Object.keys(localStorage)) {
    const owner = item.match(/^popwidgets[.\d]*:\["(room:\w+)"/)?.[1];
    if (owner && isGone(owner)) localStorage.removeItem(item);
  }
}

const lessons = [...document.querySelectorAll(".room-lessons > li")].map((card) => {
  const steps = JSON.parse(card.dataset.outline);
  const { href } = card.querySelector("a");
  const names = steps.map(({ key, title }, index) =>
    element("a", { href: `${href}#step-${key}` }, `${index + 1}. `, ...subscripted(title)));
  const rows = [...names, ...(steps.length ? [element("span", {}, "After the steps")] : [])]
    .map((name) => element("li", {}, name, element("b"), element("i")));
  card.querySelector(".room-steps").append(...rows);
  return { card, steps, rows };
});

function draw({ places }) {
  const totals = lessons.map(({ card, steps, rows }) => {
    const counts = atEachStep(steps, places[card.dataset.lesson]);
    const total = sum(counts);
    card.classList.toggle("room-busy", total > 0);
    setText(card.querySelector("b"), total ? counted(total, "student") : "");
    rows.forEach((row, index) => {
      setText(row.querySelector("b"), String(counts[index] || ""));
      row.style.setProperty("--room-share", counts[index] / (total || 1));
    });
    return total;
  });
  const present = sum(totals);
  setText(document.querySelector(".room-present"), present ? `${counted(present, "student")} here` : "Nobody is here yet");
}

document.querySelector(".room-reset").addEventListener("click", async () => {
  if (!confirm("Empty every tally, and clear what you have answered while leading? Students keep their own work.")) return;
  const request = { method: "POST", headers: { "Content-Type": "application/json" } };
  const reply = await fetch(`${room}api/reset`, request).catch(() => null);
  setText(document.querySelector(".room-outcome"), reply?.ok ? "The room is reset." : "The room could not be reset.");
  if (reply?.ok) forgetOwnAnswers(() => true);
});
followTally(() => ({}), draw);
offerAddresses();
forgetOwnAnswers((owner) => owner !== lead);
