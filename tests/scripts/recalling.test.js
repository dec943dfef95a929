// @ts-check
// What is expected here is from "Recalling earlier lessons" in docs/writing-lessons.md.
import assert from "node:assert/strict";
import { test } from "node:test";
import { chosen } from "../../popwidgets/teaching/recalling.js";
import { Browser, answer } from "./browser.js";

const POOL = ["a/1", "a/2", "b/1", "c/1"].map((it) => it.split("/")).map(([lesson, key]) =>
  ({ lesson, key, title: lesson, kind: "choice", prompt: "Is it?", options: ["Yes", "No"], right: "Yes" }));

/** @typedef {[lesson: string, key: string, first: string, fields?: object]} Given */

/** @type {[string, Given[], string][]} In the order in which they were answered. */
const CASES = [
  ["with no work, the first two lessons give one each", [], "a/1 b/1"],
  ["a wrong first try comes first, though it was put right", [["c", "1", "No"], ["a", "1", "Yes"]], "c/1 a/1"],
  ["two misses come before a spread", [["a", "1", "No"], ["a", "2", "No"]], "a/1 a/2"],
  ["a miss in a recall counts", [["c", "1", "Yes"], ["d", "recall/c/1", "No"]], "c/1 a/1"],
  ["a right first try in a recall clears a miss", [["c", "1", "No"], ["d", "recall/c/1", "Yes"]], "a/1 b/1"],
  ["a later miss brings it back", [["d", "recall/c/1", "Yes"], ["e", "recall/c/1", "No"]], "c/1 a/1"],
  ["a right try in its own lesson clears nothing", [["d", "recall/c/1", "No"], ["c", "1", "Yes"]], "c/1 a/1"],
  ["what has been recalled gives way", [["d", "recall/a/1", "Yes"], ["d", "recall/b/1", "Yes"]], "a/2 c/1"],
  [
    "a pair that is begun stays",
    [["lesson", "recall/b/1", "Yes", { recalled: 2 }], ["lesson", "recall/a/2", "", { recalled: 1 }], ["c", "1", "No"]],
    "a/2 b/1",
  ],
];

for (const [rule, work, expected] of CASES) {
  test(rule, () => {
    const browser = new Browser();
    const store = browser.open();
    work.forEach(([lesson, key, first, fields], day) => store.write(store.item("answer", key, lesson),
      answer({ kind: "choice", prompt: "Is it?", answer: first && "Yes", first, time: `2027-01-1${day}`, ...fields })));
    const before = { ...browser.items };
    assert.equal(chosen(store, POOL).map(({ key }) => key.replace("recall/", "")).join(" "), expected);
    assert.deepEqual({ ...browser.items }, before);
  });
}
