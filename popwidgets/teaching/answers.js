// The record of one answer, as the questions write it and the answer sheet reads it.
import { VERSION, isObject } from "../kit/keeping/storage.js";

export const KINDS = {
  predict: "Predict",
  choice: "Question",
  number: "Work it out",
  text: "In your own words",
  task: "Task",
};
export const LONGEST_ANSWER = 20000;

export function blankAnswer({ kind, prompt }) {
  return {
    version: VERSION,
    kind,
    prompt,
    answer: "",
    submitted: false,
    correct: null,
    attempts: 0,
    first: "",
    revealed: false,
    time: "",
  };
}

// What is wrong with a record from storage or a file, or "" if nothing is.
export function answerFault(record) {
  if (!isObject(record)) return "is not a record";
  if (record.version !== VERSION) return `has version ${record.version}, not ${VERSION}`;
  const blank = blankAnswer({ kind: "", prompt: "" });
  const valid = {
    kind: Object.hasOwn(KINDS, record.kind),
    correct: record.correct === null || typeof record.correct === "boolean",
    attempts: Number.isInteger(record.attempts) && record.attempts >= 0,
  };
  const bad = Object.keys(blank).find(
    (name) => !(valid[name] ?? typeof record[name] === typeof blank[name]),
  );
  return bad ? `has no valid “${bad}”` : "";
}

export function storedAnswer(store, question) {
  const record = store.read(store.item("answer", question.key));
  return !answerFault(record) && record.kind === question.kind ? record : blankAnswer(question);
}

// Keeps an answer that is about to be replaced, for the end of the answer sheet.
export function keepEarlier(store, key, record, lesson = store.lesson) {
  store.write(store.item("answer", `${key} (${record.time})`, lesson), record);
}

// Who is working, as they typed it. On a hub the ID is the login.
export function student(store) {
  const record = store.read(store.item("name", "", ""));
  const typed = (field) => (typeof record?.[field] === "string" ? record[field] : "");
  const login = /^(notebook|room):/.test(store.user) ? "" : store.user;
  return { name: typed("name"), id: login || typed("id"), login };
}

// A name or an ID, without what two typings of it may differ in.
export function comparable(text) {
  return text.normalize("NFKC").toLowerCase().replace(/\s/g, "");
}

// Whether a number was typed in after the answer had been shown, as older pages allowed.
export function wasCopied({ kind, copied, revealed, correct, first_right }) {
  return copied ?? Boolean(kind === "number" && revealed && correct && !first_right);
}

// One of: open, draft, answered (and never marked), right, wrong, shown. The page, the sheet and
// the marks all go by this.
export function standing(record) {
  const isRight = record.correct && !wasCopied(record);
  if (record.kind === "number" && record.revealed && !isRight) return "shown";
  if (!record.answer.trim()) return "open";
  if (!record.submitted) return "draft";
  if (record.kind === "task" && record.shown) return "shown";
  if (record.correct === null) return "answered";
  return record.correct ? "right" : "wrong";
}

// Whether a question has been seen through, or shown. A step is done when its last question is.
export function isSettled({ kind, answer, submitted, correct, revealed }) {
  if (kind === "predict" || kind === "task") return submitted;
  return kind === "text" ? Boolean(answer.trim()) : Boolean(correct) || revealed;
}
