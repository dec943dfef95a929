// @ts-check
// Joins two lots of one person's work, from a file or from an earlier turn at this browser.
import { VERSION } from "../kit/keeping/storage.js";
import { isSettled, keepEarlier, standing, student } from "./answers.js";
import { nameAs } from "./owners.js";
/** @import { Store } from "../kit/keeping/storage.js" */

/**
 * A later draft must not displace a right answer, nor a skip displace a prediction.
 * @param {any} record
 */
function weightOf(record) {
  if (typeof record?.answer !== "string") return -1;
  return 4 * Number(standing(record) === "right") + 2 * Number(Boolean(isSettled(record))) + Number(Boolean(record.answer));
}

/**
 * Stores a file's records, except where this browser has better ones. Returns how many of each.
 * @param {Store} store
 * @param {any} work
 */
export function mergeWork(store, work) {
  const counts = { answer: 0, panel: 0, kept: 0 };
  /** @param {string} lesson */
  const home = (lesson) => (lesson === store.former?.lesson ? store.lesson : lesson);

  for (const { lesson, key, ...filed } of work.answers) {
    const record = { ...filed, step: undefined, earlier: undefined, standing: undefined };
    if (weightOf(record) <= 0) continue;
    const item = store.item("answer", key, home(lesson));
    const here = store.read(item);
    const isKept = (weightOf(here) - weightOf(record) || Number(here.time > record.time)) > 0;
    const [loser, winner] = isKept ? [record, here] : [here, record];
    // Written words, and an answer to the question as it once was, are no mere earlier try.
    const isDistinct = weightOf(loser) > 0 && !winner.answer.includes(loser.answer)
      && (loser.kind === "text" || loser.prompt !== winner.prompt);
    if (isDistinct) keepEarlier(store, key, loser, home(lesson));
    if (!isKept) store.write(item, record);
    counts[isKept && here.answer !== record.answer ? "kept" : "answer"] += 1;
  }

  for (const { lesson, key, ...record } of work.panels) {
    const item = store.item("panel", key, home(lesson));
    if (store.read(item)?.time > record.time) continue;
    // Settings that are loaded on purpose apply whatever the panel's cell now says.
    store.write(item, { ...record, loaded: true });
    counts.panel += 1;
  }

  const { name, id } = student(store);
  nameAs(store, { name: name.trim() ? name : work.name, id: id.trim() ? id : (work.id ?? "") });
  if (Number.isInteger(work.seed)) store.write(store.item("sample", "", ""), { version: VERSION, seed: work.seed });
  return counts;
}
