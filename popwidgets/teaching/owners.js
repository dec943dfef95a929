// @ts-check
// Whose work is whose. A browser holds any number of people's, and shows only one person's.
/* global VERSION, answerFault, comparable, isSettled, student, uniqueId */
/* exported describe, earlierSelf, kinship, nameAs, turnTo, unclaimed */

/** @typedef {{name: string, id: string, login?: string}} Student */

/**
 * Any detail that differs makes two people, since namesakes and borrowed IDs both happen.
 * @param {Student} here
 * @param {Student} other
 * @returns {"same" | "other" | "unknown"}
 */
function kinship(here, other) {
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
function describe({ name, id }) {
  return name.trim() && id.trim() ? `${name.trim()} (${id.trim()})` : name.trim() || id.trim();
}

/**
 * How many questions this person has begun, and when they last changed anything; "" if never.
 * @param {Store} store
 */
function extentOf(store) {
  const records = store.list().filter(({ kind }) => ["answer", "panel"].includes(kind)).map(({ item }) => store.read(item));
  const answers = records.filter((it) => !answerFault(it) && (it.answer || isSettled(it))).length;
  return { answers, time: records.map((it) => String(it?.time ?? "")).sort().at(-1) ?? "" };
}

/**
 * @param {Store} store
 * @param {Student} who
 */
function nameAs(store, { name, id }) {
  const item = store.item("name", "", "");
  if (name || id) store.write(item, { version: VERSION, name, id });
  else store.remove(item);
}

/**
 * The work that this student left here before. It opens only to the ID that it was left under.
 * @param {Store} store
 * @param {Student} who
 */
function earlierSelf(store, who) {
  return store.others().find((other) => {
    const owner = student(other);
    return kinship(owner, who) === "same" && (!comparable(owner.id) || comparable(who.id));
  });
}

/**
 * The work that was put away with no name, the latest first.
 * @param {Store} store
 */
function unclaimed(store) {
  return store.others()
    .filter((other) => !describe(student(other)))
    .map((other) => ({ other, ...extentOf(other) }))
    .filter(({ time }) => time)
    .sort((one, another) => another.time.localeCompare(one.time));
}

/** @param {Store} store */
function erase(store) {
  for (const { item } of store.list()) store.remove(item);
}

/**
 * Puts the present work away, and turns to another person's or to a new one. `prepare` is given
 * their store before anything on the page hears of the change.
 * @param {Store} store
 * @param {Store | undefined} other
 * @param {(next: Store) => void} [prepare]
 */
function turnTo(store, other, prepare) {
  store.atOnce(() => {
    const next = other ?? store.of(uniqueId());
    prepare?.(next);
    if (!extentOf(store).time) erase(store);
    store.turnTo(next.person);
  });
}
