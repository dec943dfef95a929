// @ts-check
// What is expected here is from docs/writing-lessons.md.
import assert from "node:assert/strict";
import { test } from "node:test";
import { afterCall, judged } from "../../popwidgets/teaching/calls.js";

const RUN = { met: true, right: 50000, shown: "50,000", tolerance: 5000, slips: [[4.8, "That is r."]], answer: "It grew." };

/** @param {number} needed @param {boolean[]} rights @returns {any} */
const called = (needed, rights) => rights.reduce(
  (record, right) => ({ ...record, ...afterCall({ in_a_row: needed }, record, judged({}, { ...RUN, met: right }, "")) }), {});

test("a slip is known by a tolerance in proportion to its size", () => {
  const slips = ["4.7", "0", "54,000", "56,000"].map((call) => judged({ typed: true }, RUN, call).slip);
  assert.deepEqual(slips, ["That is r.", "That is too low.", "", "That is too high."]);
});

test("a miss starts the run again, and nothing undoes a finished task", () => {
  assert.equal(called(3, [true, true, false, true, true]).submitted, false);
  const { submitted, answer, attempts } = called(3, [false, true, true, true, false]);
  assert.deepEqual([submitted, answer, attempts], [true, "3 of 4 calls right, with 3 in a row.", 4]);
});

test("only a single call counts its first miss against the student", () => {
  assert.deepEqual([called(1, [false, true]), called(2, [false, true, true])].map((it) => it.first_right), [false, true]);
});
