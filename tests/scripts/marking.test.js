// @ts-check
// What is expected here is from docs/formats.md, docs/whose-work.md and docs/writing-lessons.md.
import assert from "node:assert/strict";
import { test } from "node:test";
import { answerFault, standing } from "../../popwidgets/teaching/answers.js";
import { change, currentAnswer, isNear, markAgain, readings, submit } from "../../popwidgets/teaching/marking.js";
import { lessonWork } from "../../popwidgets/teaching/work_file.js";
import { Browser, answer, sample } from "./browser.js";

const NUMBER = { key: "q", kind: "number", prompt: "How many?", right: 50, tolerance: 2 };
const CHOICE = { key: "q", kind: "choice", prompt: "Which way?", options: ["Up", "Down"], right: "Down" };

/** @param {object} question @param {string[]} tries */
function answered(question, ...tries) {
  const store = new Browser().open();
  for (const it of tries) submit(store, question, it);
  return store;
}

test("a number may be typed as a decimal of either kind, a fraction or a power", () => {
  for (const text of ["0.25", "0,25", "1/4", "2.5e-1", ".25", " 0.25 ", "2.5 × 10^−1"]) {
    assert.deepEqual(readings(text), [0.25], text);
  }
  assert.deepEqual(readings("−0.35"), [-0.35]);
});

test("a comma that could part thousands is read both ways", () => {
  assert.deepEqual(["1,250", "0,250", "1,250,000", "1 250"].map(readings), [[1250, 1.25], [0.25], [1250000], [1250]]);
});

test("what is no finite number has no reading", () => {
  for (const text of ["", "-", "ten", "1/0", "1/2/3", "1.2.3", "0x10", "Infinity", "1e999"]) {
    assert.deepEqual(readings(text), [], text);
  }
});

test("a number is right up to the very edge of the tolerance, despite rounding", () => {
  const near = (/** @type {string} */ text) => isNear({ tolerance: 0.1 }, text, 0.3);
  assert.deepEqual(["0.1999", "0.2", "0.4", "0.4001", "-0.3"].map(near), [false, true, true, false, false]);
  assert.deepEqual(["0.3", "0.3000001"].map((it) => isNear({ tolerance: 0 }, it, 0.1 + 0.2)), [true, false]);
});

test("a record keeps the first answer and the latest, and counts them", () => {
  const { time, ...record } = currentAnswer(answered(NUMBER, "40", "51"), NUMBER);
  assert.deepEqual(record, {
    version: 1, kind: "number", prompt: "How many?", answer: "51", first: "40", first_right: false,
    submitted: true, correct: true, attempts: 2, revealed: false,
  });
  assert.equal(new Date(time).toISOString(), time);
});

test("a wrong answer stands until the next one is checked", () => {
  const store = answered(CHOICE, "Up");
  change(store, CHOICE, { draft: "Down" });
  assert.equal(standing(currentAnswer(store, CHOICE)), "wrong");
  submit(store, CHOICE, "Down");
  const record = currentAnswer(store, CHOICE);
  assert.deepEqual([standing(record), record.draft], ["right", undefined]);
});

test("a draft, a prediction, free text and a task that was shown are not marked", () => {
  for (const [kind, changes, expected] of /** @type {const} */ ([
    ["number", { submitted: false }, [null, "draft"]],
    ["predict", { submitted: true }, [null, "answered"]],
    ["text", { submitted: true }, [null, "answered"]],
    ["task", { submitted: true, shown: true }, [null, "shown"]],
    ["task", { submitted: true, shown: false }, [true, "right"]],
  ])) {
    const [store, question] = [new Browser().open(), { ...NUMBER, kind }];
    change(store, question, { answer: "50", ...changes });
    const record = currentAnswer(store, question);
    assert.deepEqual([record.correct, standing(record)], expected, kind);
  }
});

test("a number that was typed in after it had been shown stands as shown", () => {
  assert.equal(standing(answer({ revealed: true })), "shown");
  assert.equal(standing(answer({ revealed: true, correct: true, copied: true })), "shown");
  assert.equal(standing(answer({ revealed: true, correct: true, first_right: true })), "right");
});

test("a new right answer or tolerance marks the answer again, and the first try", () => {
  const store = answered(NUMBER, "40", "51");
  const marks = [{ right: 40 }, { tolerance: 10 }, { tolerance: 0 }].map((edit) => {
    const { first_right, correct } = currentAnswer(store, { ...NUMBER, ...edit });
    return [first_right, correct];
  });
  assert.deepEqual(marks, [[true, false], [true, true], [false, false]]);
});

test("the new mark is stored when the lesson is next opened", () => {
  const store = answered(CHOICE, "Up");
  const before = store.read(store.item("answer", "q"));
  markAgain(store, [{ ...CHOICE, right: "Up" }, { ...NUMBER, key: "unanswered" }]);
  assert.deepEqual(store.list().map(({ item }) => store.read(item)), [{ ...before, correct: true, first_right: true }]);
});

test("an answer keeps its mark when its option is reworded", () => {
  const reworded = { ...CHOICE, options: ["Rises", "Falls"], right: "Falls" };
  const records = CHOICE.options.map((it) => currentAnswer(answered(CHOICE, it), reworded));
  assert.deepEqual(records.map((it) => [it.answer, standing(it)]), [["Up", "wrong"], ["Down", "right"]]);
});

test("a right answer stays right under a new prompt, and the sheet has the question as it was asked", () => {
  const [row] = lessonWork(answered(NUMBER, "50"), [{ ...NUMBER, prompt: "Twice as many?", right: 100 }]).answers;
  assert.deepEqual([row.standing, row.prompt], ["right", "How many?"]);
});

test("answering a reworded question keeps the earlier record under KEY (TIME)", () => {
  const store = answered(NUMBER, "40");
  const earlier = store.read(store.item("answer", "q"));
  submit(store, { ...NUMBER, prompt: "How many now?" }, "50");
  assert.deepEqual(store.read(store.item("answer", `q (${earlier.time})`)), earlier);
});

test("an answer whose key or kind has changed moves to the end of the sheet", () => {
  for (const edited of [{ ...NUMBER, key: "new" }, CHOICE]) {
    const { answers } = lessonWork(answered(NUMBER, "50"), [edited]);
    assert.deepEqual(answers.map((/** @type {any} */ it) => [it.answer, it.earlier]), [["", undefined], ["50", true]]);
    assert.equal(answers[0].standing, "open");
  }
});

test("a number that follows a panel is held to what the panel showed at the time", () => {
  const [store, question] = [new Browser().open(), { ...NUMBER, follows: true }];
  submit(store, question, "20", { expected: 21 });
  assert.equal(standing(currentAnswer(store, { ...question, right: 80 })), "right");
});

test("a stored answer that is damaged or of another version counts as none", () => {
  for (const fault of [{ version: 2 }, { answer: 50 }, { correct: "yes" }, { attempts: -1 }, { time: undefined }]) {
    const store = new Browser().open();
    store.write(store.item("answer", "q"), answer(fault));
    assert.equal(standing(currentAnswer(store, NUMBER)), "open", JSON.stringify(fault));
  }
});

test("the answers that earlier releases stored are sound, and have a standing", () => {
  const records = (/** @type {string} */ path) => Object.entries(JSON.parse(sample(path)))
    .filter(([name]) => name.includes(',"answer",')).map(([, text]) => JSON.parse(text));
  assert.deepEqual(records("teaching/samples/storage-v1-steps.json").map(standing), ["answered", "open", "shown", "right"]);
  for (const release of ["385767b", "d0c1e3b"]) {
    assert.deepEqual(new Set(records(`released/stored/${release}-storage.json`).map(answerFault)), new Set([""]));
  }
});
