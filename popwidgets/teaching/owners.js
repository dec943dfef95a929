// @ts-check
// Whose work is whose. A browser holds any number of people's, and shows only one person's.
import { VERSION } from "../kit/keeping/storage.js";
import { answerFault, comparable, isSettled, student } from "./answers.js";
/** @import { Store } from "../kit/keeping/storage.js" */

/** @typedef {{name: string, id: string, login?: string}} Student */

/**
 * Any detail that differs makes two people, since namesakes and borrowed IDs both happen.
 * @param {Student} here
 * @param {Student} other
 * @returns {"same" | "other" | "unknown"}
 */
export function kinship(here, other) {
  const [name, id] = /** @type {const} */ (["name", "id"]).map((field) => {
    const [one, another] = [comparable(here[field]), comparable(other[field])];
    return one && another ? one === another : null;
  });
  // Away from the hub, its user may have given some other ID.
  if (here.login) return id ? "same" : name === false ? "other" : "unknown";
  if (name === false || id === false) return "other";
  return name || id ? "same" : "unknown";
}

/** @param {Student} who */
export function describe({ name, id }) {
  return name.trim() && id.trim() ? `${name.trim()} (${id.trim()})` : name.trim() || id.trim();
}

/**
 * This person's answers and settings.
 * @param {Store} store
 */
export function recordsOf(store) {
  return store.list().filter(({ kind }) => ["answer", "panel"].includes(kind)).map((it) => ({ ...it, record: store.read(it.item) }));
}

/** @param {{record: any}} found */
function isBegun({ record }) {
  return !answerFault(record) && (record.answer || isSettled(record));
}

/**
 * How many questions this person has begun, and when they last changed anything; "" if never.
 * @param {Store} store
 */
export function extentOf(store) {
  const records = recordsOf(store);
  return { answers: records.filter(isBegun).length, time: records.map(({ record }) => String(record?.time ?? "")).sort().at(-1) ?? "" };
}

/**
 * How many answers were there, with no name, before this student sat down, and are still unclaimed.
 * @param {Store} store
 */
export function inherited(store) {
  const since = store.read(store.item("name", "", ""))?.since;
  return since ? recordsOf(store).filter((it) => isBegun(it) && it.record.time < since).length : 0;
}

/**
 * @param {Store} store
 * @param {{name?: string, id?: string, since?: string}} details
 */
export function nameAs(store, details) {
  const item = store.item("name", "", "");
  const record = { version: VERSION, name: "", id: "", ...store.read(item), ...details };
  if (!record.name && !record.id) return store.remove(item);
  // Answers that are loaded later may be older too, but are not in doubt.
  const isInDoubt = recordsOf(store).some((it) => isBegun(it) && it.record.time < record.since);
  store.write(item, { ...record, since: isInDoubt ? record.since : undefined });
}

/**
 * The work that this student left here before. It opens only to the ID that it was left under.
 * @param {Store} store
 * @param {Student} who
 */
export function earlierSelf(store, who) {
  return store.others().find((other) => {
    const owner = student(other);
    return kinship(owner, who) === "same" && (!comparable(owner.id) || comparable(who.id));
  });
}

/**
 * The work that was put away with no name, the latest first.
 * @param {Store} store
 */
export function unclaimed(store) {
  return store.others()
    .filter((other) => !describe(student(other)))
    .map((other) => ({ other, ...extentOf(other) }))
    .filter(({ time }) => time)
    .sort((one, another) => another.time.localeCompare(one.time));
}

/** @param {Store} store */
export function erase(store) {
  for (const { item } of store.list()) store.remove(item);
}

/**
 * Puts the present work away, and turns to another person's or to a new one. `prepare` is given
 * their store before anything on the page hears of the change.
 * @param {Store} store
 * @param {Store | undefined} other
 * @param {(next: Store) => void} [prepare]
 */
export function turnTo(store, other, prepare) {
  store.atOnce(() => {
    const next = other ?? store.newcomer();
    prepare?.(next);
    if (!extentOf(store).time) erase(store);
    store.turnTo(next.person);
  });
}
