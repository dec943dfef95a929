// @ts-check
// The record of a Call: which case is in hand, how each was called, and when that is enough.
import { counted } from "../kit/browser/dom.js";
import { isNear, readings } from "./marking.js";

/**
 * Whether each call so far was right. A record may come from a file, or from a plain Task.
 * @param {any} record
 * @returns {boolean[]}
 */
export const callsOf = ({ calls }) => (Array.isArray(calls) ? calls.map(Boolean) : []);

/** @param {boolean[]} calls */
export const streakOf = (calls) => calls.length - 1 - calls.lastIndexOf(false);

/**
 * What is kept of a call, from the `progress` of the case that has been run.
 * @param {any} question
 * @param {any} progress
 * @param {string} call
 */
export function judged(question, progress, call) {
  const { met, right, shown, slips, answer: reply } = progress;
  const last = { right: Boolean(met), call, outcome: shown ?? "", slip: "", reply };
  if (question.choices) {
    return { ...last, right: call === right, slip: call === right ? "" : question.feedback[question.choices.indexOf(call)] ?? "" };
  }
  if (!question.typed) return last;
  // The tolerance of an answer in the thousands would take any small number for a small slip.
  const scaled = (/** @type {number} */ it) => ({ tolerance: progress.tolerance * Math.min(1, Math.abs(it / right) || 0) });
  const slip = slips.find((/** @type {[number, string]} */ [it]) => isNear(scaled(it), call, it))?.[1];
  const isRight = isNear(progress, call, right);
  return { ...last, right: isRight, slip: isRight ? "" : slip ?? `That is too ${readings(call)[0] > right ? "high" : "low"}.` };
}

/**
 * The changes that one more call makes to a record. Once the task is done, its mark stands.
 * @param {any} question
 * @param {any} record
 * @param {ReturnType<typeof judged>} last
 */
export function afterCall({ in_a_row: needed }, record, last) {
  if (record.submitted) return { last };
  const calls = [...callsOf(record), last.right];
  const submitted = streakOf(calls) >= needed;
  const tally = `${calls.filter(Boolean).length} of ${counted(calls.length, "call")} right`;
  const answer = !submitted ? `${tally}, so far.` : needed > 1 ? `${tally}, with ${needed} in a row.` : last.reply;
  // Practice is meant to have misses.
  const first_right = needed > 1 ? submitted : calls[0];
  return { last, calls, answer, submitted, shown: false, attempts: calls.length, first_right };
}
