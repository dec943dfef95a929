// @ts-check
// What is expected here is from docs/formats.md and docs/whose-work.md.
import assert from "node:assert/strict";
import { test } from "node:test";
import { adopt } from "../../popwidgets/kit/keeping/migration.js";
import { Browser, answer, itemOf, sample } from "./browser.js";
/** @import { Store } from "../../popwidgets/kit/keeping/storage.js" */

/** @type {(store: Store, key?: string) => any} */
const answerIn = (store, key = "q") => store.read(store.item("answer", key));

/** @type {(store: Store, key?: string) => boolean} */
const keep = (store, key = "q") => store.write(store.item("answer", key), answer());

/** @param {Store} store */
const handOver = (store) => store.atOnce(() => store.turnTo(store.newcomer().person));

/** @type {(store: Store) => any[]} */
function changesTo(store) {
  /** @type {any[]} */
  const heard = [];
  store.watch((/** @type {any} */ it) => heard.push(it), new AbortController().signal);
  return heard;
}

/** @param {Browser} browser */
const ofVersion1 = ({ items }) => Object.keys(items).filter((it) => it.startsWith("popwidgets:"));

test("each record is one item, named by user, course, person, lesson, kind and key", () => {
  const browser = new Browser();
  assert.equal(keep(browser.open({ user: "ada" })), true);
  assert.deepEqual({ ...browser.items }, {
    'popwidgets.2:["ada","eco","","","turn",""]': '{"version":1,"person":"first"}',
    'popwidgets.2:["ada","eco","first","lesson","answer","q"]': JSON.stringify(answer()),
  });
  assert.deepEqual(answerIn(browser.open({ user: "ada" })), answer());
});

for (const place of [{ course: "eco-2" }, { course: "ec" }, { user: "ada" }]) {
  test(`nothing is shared with ${JSON.stringify(place)}, not even a handover`, () => {
    const browser = new Browser();
    const store = browser.open();
    handOver(store);
    keep(store);
    const other = browser.open(place);
    assert.deepEqual([answerIn(other), other.list(), other.others()], [null, [], []]);
    handOver(other);
    assert.deepEqual(answerIn(browser.open()), answer());
  });
}

test("a lesson has its own keys, and a person's list covers every lesson", () => {
  const browser = new Browser();
  keep(browser.open({ lesson: "one" }));
  const store = browser.open({ lesson: "two" });
  assert.equal(answerIn(store), null);
  keep(store);
  assert.deepEqual(store.list().map(({ lesson, kind, key }) => [lesson, kind, key]), [["one", "answer", "q"], ["two", "answer", "q"]]);
});

test("a damaged item reads as nothing", () => {
  for (const text of ["", "{", "[]", "null", "3", '"words"']) {
    const store = new Browser({ [itemOf("", "eco", "first", "lesson", "answer", "q")]: text, "popwidgets:{": text }).open();
    assert.equal(answerIn(store), null, text);
  }
});

test("a handover starts afresh, erases nothing and outlasts the page", () => {
  const browser = new Browser();
  const store = browser.open();
  keep(store);
  handOver(store);
  const { person } = store;
  assert.notEqual(person, "first");
  const next = browser.open();
  assert.deepEqual([next.person, answerIn(next)], [person, null]);
  assert.deepEqual(next.others().map((it) => [it.person, answerIn(it)]), [["first", answer()]]);
});

test("a handover in another tab starts this page afresh", () => {
  const browser = new Browser();
  const store = browser.open();
  const item = store.item("answer", "q");
  const heard = changesTo(store);
  browser.storeInAnotherTab(itemOf("", "eco", "", "", "turn", ""), { version: 1, person: "other" });
  assert.equal(store.person, "other");
  assert.ok(heard.some(({ afresh }) => afresh && item.startsWith(afresh)));
});

for (const fault of /** @type {const} */ (["full", "blocked"])) {
  test(`with storage ${fault}, work lasts as long as the page, which asks before it is closed`, () => {
    const browser = new Browser();
    browser.storage = fault;
    const store = browser.open();
    assert.equal(browser.asksBeforeClosing, false);
    assert.equal(keep(store), false);
    assert.deepEqual([answerIn(store), store.list().length], [answer(), 1]);
    assert.equal(browser.asksBeforeClosing, true);
    assert.equal(answerIn(browser.open()), null);
  });
}

test("an answer is stored once there is room again", () => {
  const browser = new Browser();
  const store = browser.open();
  browser.storage = "full";
  keep(store);
  browser.storage = "working";
  assert.deepEqual([keep(store), browser.asksBeforeClosing], [true, false]);
  assert.deepEqual(answerIn(browser.open()), answer());
});

test("a handover is stored even when storage is full", () => {
  const browser = new Browser();
  const store = browser.open();
  keep(store);
  browser.storage = "full";
  handOver(store);
  assert.equal(answerIn(browser.open()), null);
});

test("changes that are made at once are heard once, when all have been made", () => {
  const store = new Browser().open();
  const heard = changesTo(store);
  store.atOnce(() => {
    keep(store, "a");
    store.atOnce(() => keep(store, "b"));
    assert.deepEqual(heard, []);
  });
  store.remove(store.item("answer", "a"));
  const items = ["a", "b"].map((key) => itemOf("", "eco", "first", "lesson", "answer", key));
  assert.deepEqual(heard, [{ item: null, items, afresh: "" }, { item: items[0] }]);
});

test("an error among such changes hides neither those before it nor those after", () => {
  const store = new Browser().open();
  const heard = changesTo(store);
  assert.throws(() => store.atOnce(() => (keep(store, "a"), JSON.parse("{"))), SyntaxError);
  keep(store, "b");
  assert.deepEqual(heard.map(({ item, items }) => items ?? [item]), [[store.item("answer", "a")], [store.item("answer", "b")]]);
});

for (const path of [
  "teaching/samples/storage-v1.json",
  "teaching/samples/storage-v1-steps.json",
  "released/stored/385767b-storage.json",
  "released/stored/d0c1e3b-storage.json",
]) {
  test(`each record of ${path} is moved, unchanged, to the first person`, () => {
    const old = JSON.parse(sample(path));
    const records = Object.entries(old).map(([name, text]) => [...JSON.parse(name.slice("popwidgets:".length)), text]);
    const browser = new Browser(old);
    browser.open({ lessons: records.map(([, lesson]) => lesson) });
    assert.ok(records.length >= 4);
    for (const [user, lesson, kind, key, text] of records) {
      assert.deepEqual(JSON.parse(browser.items[itemOf(user, "eco", "first", lesson, kind, key)]), JSON.parse(text));
    }
    assert.deepEqual(ofVersion1(browser), []);
  });
}

test("a record of version 1 waits for a course that has its lesson, and the name goes to each", () => {
  const old = JSON.parse(sample("teaching/samples/storage-v1.json"));
  const browser = new Browser({ ...old, 'popwidgets:["","second","answer","q"]': JSON.stringify(answer()) });
  const nameIn = (/** @type {Store} */ store) => store.read(store.item("name", "", ""))?.name;
  assert.deepEqual(browser.open({ course: "stranger", lesson: "third" }).list(), []);
  assert.deepEqual(browser.open({ user: "ada" }).list(), []);
  assert.equal(nameIn(browser.open()), "Student A");
  assert.deepEqual(ofVersion1(browser).sort(), ['popwidgets:["","","name",""]', 'popwidgets:["","second","answer","q"]']);
  const second = browser.open({ course: "second", lesson: "second" });
  assert.deepEqual([nameIn(second), answerIn(second), ofVersion1(browser)], ["Student A", answer(), []]);
});

test("a record of version 1 stays if there is no room for its copy", () => {
  const old = JSON.parse(sample("teaching/samples/storage-v1.json"));
  const browser = new Browser(old);
  browser.storage = "full";
  assert.equal(answerIn(browser.open(), "c").answer, "Falls");
  assert.deepEqual({ ...browser.items }, old);
});

test("the sample of version 2 opens with the work of the person whose turn it was", () => {
  const store = new Browser(JSON.parse(sample("teaching/samples/storage-v2.json"))).open({ course: "" });
  const names = [store, ...store.others()].map((it) => it.read(it.item("name", "", "")).name);
  assert.deepEqual([names, answerIn(store, "c").answer], [["Student A", "Student B"], "Falls"]);
});

test("in VS Code, a record without the prefix goes to the first notebook with the same question", () => {
  const browser = new Browser({ 'popwidgets:["","shared","answer","q"]': JSON.stringify(answer()) });
  const found = ["Why?", "How many?", "How many?"].map((prompt, index) => {
    const store = browser.open({ user: `notebook:${index}`, former: { user: "", lesson: "shared" } });
    adopt(store, "answer", "q", (record) => record.prompt === prompt);
    return answerIn(store);
  });
  assert.deepEqual(found, [null, answer(), null]);
});
