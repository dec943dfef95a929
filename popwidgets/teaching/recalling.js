// @ts-check
// Which of the earlier lessons' questions a student is asked. It only reads their stored answers.
import { storedAnswer } from "./answers.js";
import { currentAnswer } from "./marking.js";
/** @import { Store } from "../kit/keeping/storage.js" */

/** @typedef {{lesson: string, title: string, key: string, kind: string, prompt: string}} Source */

// As in recall.py.
const ASKED = 2;

/**
 * A question under the key that it has in whichever lesson recalls it.
 * @param {Source} source
 */
export const asRecalled = (source) => ({ ...source, key: `recall/${source.lesson}/${source.key}` });

/**
 * Whether a wrong first try has yet to be made good, and how often other lessons have recalled it.
 * @param {Store} store
 * @param {string[]} lessons
 * @param {Source} source
 */
function history(store, lessons, source) {
  /** @type {(lesson: string, question: Source) => any} */
  const answerIn = (lesson, question) => currentAnswer(Object.create(store, { lesson: { value: lesson } }), question);
  /** @param {any} record */
  const wasWrong = ({ first, first_right, correct, answer }) => Boolean(first) && !(first_right ?? (correct && first === answer));
  const recalls = lessons.map((lesson) => answerIn(lesson, asRecalled(source))).filter(({ first }) => first);
  const latest = [...[answerIn(source.lesson, source)].filter(wasWrong), ...recalls]
    .sort((one, other) => one.time.localeCompare(other.time)).at(-1);
  return { isMissed: Boolean(latest) && wasWrong(latest), recalls: recalls.length };
}

/**
 * Those that this lesson has begun to ask, and then the most useful of the rest.
 * @param {Store} store
 * @param {Source[]} pool The preferred come first.
 */
export function chosen(store, pool) {
  /** @type {(source: Source) => number} */
  const placeOf = (source) => storedAnswer(store, asRecalled(source)).recalled;
  const asked = pool.filter(placeOf).sort((one, other) => placeOf(one) - placeOf(other)).slice(0, ASKED);
  const lessons = [...new Set(store.list().map(({ lesson }) => lesson))].filter((it) => it !== store.lesson);
  const rest = pool.filter((it) => !asked.includes(it)).map((source) => ({ source, ...history(store, lessons, source) }));
  /** @type {(it: {source: Source}) => number} */
  const repeats = ({ source }) => asked.filter(({ lesson }) => lesson === source.lesson).length;
  while (asked.length < ASKED && rest.length) {
    const [best] = [...rest].sort((one, other) =>
      Number(other.isMissed) - Number(one.isMissed) || one.recalls - other.recalls || repeats(one) - repeats(other));
    rest.splice(rest.indexOf(best), 1);
    asked.push(best.source);
  }
  return asked.map(asRecalled);
}
