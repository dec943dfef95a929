// What both of the instructor's pages need: the tally, the students at each step, and the way to join.
import { pause, setText } from "../../../../../kit/browser/dom.js";

const ASK_EVERY_MS = 300;

// Asks again and again about whatever `about` gives, and passes that on with the answer.
export async function followTally(about, callback) {
  const problem = document.querySelector(".room-problem");
  for (;;) {
    const query = about();
    const address = `${document.body.dataset.room}api/tally?${new URLSearchParams(query)}`;
    const reply = await fetch(address, { signal: AbortSignal.timeout(10000) }).catch(() => null);
    const tally = reply?.ok && (await reply.json().catch(() => null));
    problem.hidden = Boolean(tally);
    if (tally) callback(tally, query);
    else if ([403, 404].includes(reply?.status)) setText(problem, "This room has closed. Open the instructor’s address that the server last printed.");
    else setText(problem, "The server is not answering, so these numbers may be out of date. Trying again.");
    await pause(tally ? ASK_EVERY_MS : 3000);
  }
}

// How many are at each step of a lesson, and lastly how many are past them all.
export function atEachStep(steps, places = {}) {
  const counts = Array(steps.length + 1).fill(0);
  for (const [cell, count] of Object.entries(places)) {
    const begun = steps.filter((step) => step.cell <= cell).length;
    counts[cell > steps.at(-1)?.cell ? begun : Math.max(begun - 1, 0)] += count;
  }
  return counts;
}

// A computer on several networks has several addresses, and only the class can tell which works.
export function offerAddresses() {
  const KEY = "popwidgets-join";
  const ways = [...document.querySelectorAll(".room-way")];
  const show = (chosen) => ways.forEach((way) => (way.hidden = way !== chosen));
  document.querySelector(".room-another")?.addEventListener("click", () => {
    const next = ways[(ways.findIndex((way) => !way.hidden) + 1) % ways.length];
    show(next);
    localStorage.setItem(KEY, next.dataset.address);
  });
  show(ways.find((way) => way.dataset.address === localStorage.getItem(KEY)) ?? ways[0]);
}
