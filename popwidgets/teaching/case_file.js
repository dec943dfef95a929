// @ts-check
// A student's votes under one key, from all of a course's lessons.
import { element, subscripted } from "../kit/browser/dom.js";
import { answerFault } from "./answers.js";
import { written } from "./markup.js";
/** @import { Store } from "../kit/keeping/storage.js" */

/**
 * In the order in which they were cast.
 * @param {Store} store
 * @param {any} question
 * @returns {any[]}
 */
export function votesIn(store, { key }) {
  return store.list()
    .filter((it) => it.kind === "answer" && it.key === key)
    .map(({ item, lesson }) => ({ record: store.read(item), lesson }))
    .filter(({ record }) => !answerFault(record) && record.submitted && typeof record.evidence === "string")
    .map(({ record, lesson }) => ({ ...record, lesson }))
    .sort((one, other) => one.time.localeCompare(other.time));
}

/**
 * What is kept with a vote, so that other lessons and the answer sheet can show it.
 * @param {Store} store
 * @param {any} question
 */
export function filedWithVote(store, question) {
  return { evidence: question.evidence, by: question.by, history: votesIn(store, question).map(({ answer }) => answer) };
}

/**
 * Each piece of evidence with the vote that followed it, and this lesson's even before its vote.
 * @param {Store} store
 * @param {any} question
 */
export function caseFile(store, question) {
  const votes = votesIn(store, question);
  if (!votes.some(({ lesson }) => lesson === store.lesson)) votes.push({ lesson: store.lesson });
  return votes.map(({ lesson, evidence, by, answer }) => {
    const isNew = lesson === store.lesson;
    const words = (/** @type {string} */ name, /** @type {unknown} */ kept) =>
      (isNew ? written(question, question[name]) : subscripted(String(kept)));
    const scale = question.options.map((/** @type {string} */ it) => element("i", it === answer ? { class: "pw-cast" } : {}));
    const vote = element("p", { class: "pw-vote" }, element("span", { "aria-hidden": "true" }, ...scale), "Your vote: ", ...written(question, answer ?? ""));
    return element("li", isNew ? { class: "pw-new-evidence" } : {},
      element("p", {}, element("strong", {}, ...words("by", by), ". "), ...words("evidence", evidence)), answer ? vote : "");
  });
}
