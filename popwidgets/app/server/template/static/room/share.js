// A student's page tells the room where it is and what is new, in numbers alone.
// docs/room.md lists what is sent, and room/reports.py reads it.
import { storeOfPage } from "../../../../../kit/keeping/storage.js";
import { votesIn } from "../../../../../teaching/case_file.js";
import { currentAnswer, readings } from "../../../../../teaching/marking.js";
import { cellInHand, whenDescribed } from "./place.js";

const LOOK_MS = 200;
const HEARTBEAT_MS = 30000;
const RETRY_MS = 3000;
const MOST_AT_ONCE = 20;
const MOST_VALUES = 32;
const { lesson, room } = document.body.dataset;
const address = `${room}api/report/${encodeURIComponent(lesson)}`;
const store = storeOfPage();
const estimates = new Map();
// A step is drawn before the student gets there, and its estimate must wait for them.
const visited = new Set();
const sent = new Map();
let cells = new Map();
let last = { at: null, time: 0 };
let isStale = true;

function prediction(question) {
  const { submitted, answer, values } = currentAnswer(store, question);
  if (!submitted || !answer) return null;
  if (question.sketch) return values;
  return [question.options.indexOf(answer), ...(question.evidence ? earlierVotes(question) : [])];
}

// For each of the course's lessons before this one, the option that was voted for, or -1.
function earlierVotes(question) {
  const [votes, lessons] = [votesIn(store, question), JSON.parse(document.body.dataset.lessons)];
  return lessons.slice(0, Math.max(0, lessons.indexOf(store.lesson))).slice(1 - MOST_VALUES)
    .map((it) => question.options.indexOf(votes.find((vote) => vote.lesson === it)?.answer));
}

// Before any feedback. It is 1 if that was right, 0 if wrong, or -1 if shown, and then the answer.
function firstAnswer(question) {
  const { first, first_right, answer, correct, revealed, shown, submitted } = currentAnswer(store, question);
  if (question.kind === "task") return submitted ? [shown ? -1 : 1] : null;
  if (question.kind === "choice") {
    const option = question.options.indexOf(first);
    return option < 0 ? null : [Number(first === question.right), option];
  }
  if (!first) return revealed ? [-1] : null;
  return [Number(first_right ?? (Boolean(correct) && first === answer)), readings(first)[0]];
}

function unsent() {
  const votes = [...cells].flatMap(([cell, { step, predict, asked }]) => [
    ["predictions", cell, predict && prediction(predict)],
    ["answers", cell, asked && firstAnswer(asked)],
    ["estimates", cell, visited.has(cell) && estimates.get(step?.key)],
  ]);
  const isSound = (values) => Array.isArray(values) && values.length && values.length <= MOST_VALUES
    && values.every((it) => Number.isFinite(it) && Math.abs(it) < 1e100);
  return votes.filter(([kind, cell, values]) => isSound(values) && sent.get(kind + cell) !== String(values));
}

const send = (news) => fetch(address, {
  method: "POST",
  headers: { "Content-Type": "application/json" },
  body: JSON.stringify(news),
  signal: AbortSignal.timeout(15000),
}).catch(() => null);

// Resolves to how long to wait before looking again.
async function report() {
  const at = cellInHand();
  const isDue = !document.hidden && (at !== last.at || Date.now() - last.time > HEARTBEAT_MS);
  if (!isDue && !isStale) return LOOK_MS;
  visited.add(at);
  const votes = unsent().slice(0, MOST_AT_ONCE);
  // It stays so until nothing is left to send.
  isStale = votes.length > 0;
  if (!isDue && !isStale) return LOOK_MS;
  const news = { at };
  for (const [kind, cell, values] of votes) (news[kind] ??= {})[cell] = values;
  const reply = await send(news);
  const isLeftOut = [403, 404, 405].includes(reply?.status);
  // Only a room refuses in JSON. A server that has been started again may have none.
  const isClosed = isLeftOut && !reply.headers.get("Content-Type")?.includes("json");
  if (reply?.ok || isLeftOut) {
    document.querySelector(".room-notice").hidden = isClosed;
    document.querySelector(".room-aside").hidden = isLeftOut;
    document.querySelector(".room-left-out").hidden = !isLeftOut;
    document.querySelector(".room-notice summary").textContent = isLeftOut ? "Not in the room" : "Room is on";
  }
  if (!reply?.ok) return isLeftOut ? HEARTBEAT_MS : RETRY_MS;
  for (const [kind, cell, values] of votes) sent.set(kind + cell, String(values));
  last = { at, time: Date.now() };
  return LOOK_MS;
}

const keepReporting = async () => setTimeout(keepReporting, await report().catch(() => RETRY_MS));

whenDescribed((described) => ([cells, isStale] = [described, true]));
store.watch(({ item }) => (isStale ||= !item?.includes(',"panel",')));
addEventListener("popwidgets:estimate", ({ detail }) => {
  estimates.set(detail.key, detail.values);
  isStale = true;
});
addEventListener("pagehide", () => navigator.sendBeacon(address, new Blob(['{"at":null}'], { type: "application/json" })));
keepReporting();
