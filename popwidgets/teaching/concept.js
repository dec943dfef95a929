// @ts-check
// A prediction that is part of a check of concepts: silent before the course, and answered after it.
import { element } from "../kit/browser/dom.js";
import { answerFault } from "./answers.js";
import { written } from "./markup.js";
/** @import { Store } from "../kit/keeping/storage.js" */

/**
 * What is kept with the answer, so that `collect` can pair the two without the notebooks.
 * @param {Store} store
 * @param {any} question
 */
export function keptForConcept(store, { key, concept, before, options, outcome }) {
  if (!concept) return {};
  if (!before) return { concept, options };
  const then = store.read(store.item("answer", key, before));
  // If the right option has been reworded since, the earlier answer cannot be judged.
  const isComparable = !answerFault(then) && then.submitted && Array.isArray(then.options) && then.options.includes(outcome);
  return { concept, before, revealed: true, said_before: isComparable ? then.answer : undefined };
}

/**
 * What to say about a committed answer.
 * @param {any} question
 * @param {any} record
 */
export function conceptReply(question, { answer, matched, said_before: earlier }) {
  /** @type {(text: string) => HTMLElement} */
  const lead = (text) => element("strong", {}, text);
  if (!question.before) return [lead("Noted."), " The answer comes at the end of the course."];
  const reply = question.feedback[question.options.indexOf(answer)];
  const verdict = matched ? [lead("✓ Right."), " "] : [lead("The right answer:"), " ", ...written(question, question.outcome), "\n"];
  const then = earlier === answer ? ["You said the same before the course."]
    : typeof earlier === "string" ? ["Before the course you said: ", ...written(question, earlier)] : [];
  return [
    ...verdict,
    ...(reply ? [...written(question, reply), " "] : []),
    ...written(question, question.explanation),
    ...(then.length ? ["\n", element("span", { class: "pw-aside" }, ...then)] : []),
  ];
}
