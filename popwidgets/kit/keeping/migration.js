// @ts-check
// Takes over the records of storage version 1, whose names had no course and no person in them,
// and the settings that version 0.1 stored by a digest of their cell's source.
import { FIRST_PERSON, storedItems } from "./storage.js";
/** @import { Store } from "./storage.js" */

const PREFIX_1 = "popwidgets:";

/**
 * The records of these lessons go to the course's first person. The rest are another course's.
 * @param {Store} store
 * @param {string[]} lessons
 */
export function migrate(store, lessons) {
  const first = store.of(FIRST_PERSON);
  const old = () => storedItems(PREFIX_1).filter(({ item, parts }) => parts[0] === store.user && store.read(item));
  const ofLessons = () => old().filter(({ parts }) => parts[1] !== "");
  const ours = ofLessons().filter(({ parts }) => lessons.includes(parts[1]));
  if (!ours.length && ofLessons().length) return;
  /** @param {{item: string, parts: string[]}} from */
  const copy = ({ item, parts: [, lesson, kind, key] }) => {
    const [record, target] = [store.read(item), first.item(kind, key, lesson)];
    const known = store.read(target);
    return (known && !(known.time < record.time)) || store.write(target, record);
  };
  for (const found of ours) if (copy(found)) store.remove(found.item);
  // The name and the seed stay for as long as another course may come for them.
  for (const found of old().filter(({ parts }) => parts[1] === "")) {
    if (copy(found) && !ofLessons().length) store.remove(found.item);
  }
}

/**
 * In VS Code and Colab, one place once held every notebook's records. This takes over one of them.
 * @param {Store} store
 * @param {string} kind
 * @param {string} key
 * @param {(record: any) => boolean} isOurs
 */
export function adopt(store, kind, key, isOurs) {
  if (!store.former) return;
  const item = PREFIX_1 + JSON.stringify([store.former.user, store.former.lesson, kind, key]);
  const [record, target] = [store.read(item), store.of(FIRST_PERSON).item(kind, key)];
  if (!record || !isOurs(record) || store.read(target)) return;
  if (store.write(target, record) && !store.fleeting) store.remove(item);
}

/**
 * A panel with no key of its own was named after its cell. The later of two records stays.
 * @param {Store} store
 * @param {string} formerKey
 * @param {string} key
 */
export function rename(store, formerKey, key) {
  for (const kind of formerKey === key ? [] : ["panel", "aside"]) {
    const [item, target] = [store.item(kind, formerKey), store.item(kind, key)];
    const record = store.read(item);
    if (record && (store.read(target)?.time > record.time || store.write(target, record))) store.remove(item);
  }
}

/**
 * Such a start cannot say whether the panel has changed, or only the words round it.
 * @param {unknown} start
 */
export const isOfACell = (start) => !String(start).startsWith("2-");
