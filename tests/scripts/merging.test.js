// @ts-check
// What is expected here is from "Loading a file" in docs/whose-work.md, and from docs/formats.md.
import assert from "node:assert/strict";
import { test } from "node:test";
import { student } from "../../popwidgets/teaching/answers.js";
import { mergeWork } from "../../popwidgets/teaching/merging.js";
import { OwnerActions } from "../../popwidgets/teaching/owner_actions.js";
import { kinship, nameAs } from "../../popwidgets/teaching/owners.js";
import { allWork, readWork } from "../../popwidgets/teaching/work_file.js";
import { Browser, answer, sample } from "./browser.js";
/** @import { Store } from "../../popwidgets/kit/keeping/storage.js" */

const LATER = "2027-01-01T11:00:00.000Z";

const work = (fields = {}) => ({ format: "popwidgets-work", version: 1, name: "", answers: [], panels: [], ...fields });
const filed = (fields = {}) => answer({ lesson: "lesson", key: "q", ...fields });

/** @param {string} text */
const file = (text) => /** @type {File} */ (Object.assign(new Blob([text]), { name: "work.json" }));

/** @type {(store: Store) => Record<string, string>} */
const answersIn = (store) => Object.fromEntries(allWork(store).answers.map((/** @type {any} */ it) => [it.key, it.answer]));

/** Ada's browser is given a file. Each question is answered with `choice`, where -1 is Cancel. */
async function loaded(/** @type {object} */ fields, /** @type {number} */ choice) {
  const store = new Browser().open();
  nameAs(store, { name: "Ada", id: "A1" });
  store.write(store.item("answer", "here"), answer());
  let asked = 0;
  const actions = new OwnerActions(store, async () => ((asked += 1), choice));
  await actions.load(file(JSON.stringify(work({ answers: [filed()], ...fields }))));
  const people = [store, ...store.others()].map((it) => [student(it).name, ...Object.keys(answersIn(it))]);
  return { asked, people };
}

for (const [rule, winner, loser, kept] of /** @type {const} */ ([
  ["a right answer is kept before a later one that was shown", { correct: true }, { revealed: true, time: LATER }, {}],
  ["a finished answer is kept before a later draft", { kind: "predict" }, { kind: "predict", submitted: false, time: LATER }, {}],
  ["otherwise the later is kept", { time: LATER }, {}, {}],
  ["a written answer that loses is kept apart", { kind: "text", time: LATER }, { kind: "text" }, { [`q (${answer().time})`]: "loses" }],
])) {
  test(`${rule}, whether it is in the browser or in the file`, () => {
    const both = [{ ...winner, answer: "wins" }, { ...loser, answer: "loses" }];
    for (const [here, there] of [both, [...both].reverse()]) {
      const store = new Browser().open();
      store.write(store.item("answer", "q"), answer(here));
      mergeWork(store, work({ answers: [filed(there)] }));
      assert.deepEqual(answersIn(store), { q: "wins", ...kept });
    }
  });
}

test("a sheet's unanswered question displaces nothing", () => {
  const store = new Browser().open();
  store.write(store.item("answer", "q"), answer());
  mergeWork(store, work({ answers: ["q", "other"].map((key) => filed({ key, answer: "", submitted: false, time: LATER })) }));
  assert.deepEqual(answersIn(store), { q: "1" });
});

test("a panel takes the later settings, and notes if they came from a file", () => {
  const store = new Browser().open();
  const [early, late] = [answer().time, LATER].map((time) => ({ version: 1, time, state: { time } }));
  store.write(store.item("panel", "a"), early);
  store.write(store.item("panel", "b"), late);
  mergeWork(store, work({ panels: [{ ...late, lesson: "lesson", key: "a" }, { ...early, lesson: "lesson", key: "b" }] }));
  assert.deepEqual(["a", "b"].map((key) => store.read(store.item("panel", key))), [{ ...late, loaded: true }, late]);
});

test("two are one person if a name or an ID is the same and neither differs", () => {
  const others = [[" a DA", ""], ["", "a 1"], ["Ada", "B2"], ["Bo", "A1"], ["", ""]];
  const found = others.map(([name, id]) => kinship({ name: "Ada", id: "A1" }, { name, id }));
  assert.deepEqual(found, ["same", "same", "other", "other", "unknown"]);
});

test("one's own file is added without a question", async () => {
  assert.deepEqual(await loaded({ name: "ada" }, -1), { asked: 0, people: [["Ada", "here", "q"]] });
});

test("another person's file is opened in place of the browser's work, and never joined to it", async () => {
  assert.deepEqual(await loaded({ name: "Bo" }, 0), { asked: 1, people: [["Bo", "q"], ["Ada", "here"]] });
  assert.deepEqual(await loaded({ name: "Bo" }, -1), { asked: 1, people: [["Ada", "here"]] });
});

test("a file with no name, or from another course, is added only if the student says so", async () => {
  for (const fields of [{}, { name: "Ada", course: "other" }]) {
    assert.deepEqual(await loaded(fields, 0), { asked: 1, people: [["Ada", "here", "q"]] });
    assert.deepEqual(await loaded(fields, -1), { asked: 1, people: [["Ada", "here"]] });
  }
});

test("a file that is damaged anywhere, or has another version, changes nothing", async () => {
  for (const fault of [{ version: 2 }, { answers: [filed(), filed({ key: "bad", attempts: "many" })] }, { panels: [{}] }]) {
    assert.deepEqual(await loaded({ name: "Ada", ...fault }, 0), { asked: 0, people: [["Ada", "here"]] });
  }
});

for (const path of [
  "teaching/samples/work-v1.json",
  "teaching/samples/sheet-v1.html",
  "teaching/samples/sheet-v1-id.html",
  "released/stored/385767b-work.json",
  "released/stored/385767b-sheet.html",
]) {
  test(`every answer in ${path} loads, with its owner's name`, async () => {
    const [store, read] = [new Browser().open(), await readWork(file(sample(path)))];
    mergeWork(store, read);
    const given = read.answers.filter((/** @type {any} */ it) => it.answer);
    assert.ok(given.length >= 2);
    for (const it of given) assert.equal(store.read(store.item("answer", it.key, it.lesson)).answer, it.answer);
    assert.match(student(store).name, /^Student [AB]$/);
  });
}
