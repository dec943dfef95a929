// Marks an answer and stores it. This is not left to the kernel, so a lost connection stops nothing.
import { element } from "../kit/browser/dom.js";
import { answerFault, blankAnswer, keepEarlier, storedAnswer, wasCopied } from "./answers.js";
import { written } from "./markup.js";

// The numbers that a student may mean: "1,250" is 1250 in London and 1.25 in Lisbon.
export function readings(text) {
  const plain = text
    .replace(/[−–]/g, "-")
    .replace(/[\s'’]|%\s*$/g, "")
    .replace(/[×x*]10\^/, "e");
  const sides = plain.split("/");
  if (sides.length === 2) {
    const [above, below] = sides.map(readings);
    return [above[0] / below[0]].filter(Number.isFinite);
  }
  const forms = [plain.replace(",", ".")];
  if (/^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(plain)) forms.unshift(plain.replaceAll(",", ""));
  return forms
    .filter((form) => /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(form))
    .map(Number)
    .filter(Number.isFinite);
}

export function isNear({ tolerance }, answer, target) {
  const allowed = tolerance + 1e-12 * (Math.abs(target) + tolerance);
  return readings(answer).some((value) => Math.abs(value - target) <= allowed);
}

function mark(question, { answer, shown, expected, submitted }) {
  if (!submitted) return null;
  if (question.kind === "choice") return answer === question.right;
  if (question.kind === "task") return shown ? null : true;
  if (question.kind !== "number") return null;
  // An answer that follows a panel is held to what the panel showed at the time.
  return isNear(question, answer, question.follows ? expected : question.right);
}

// Its author may have changed the options since.
export function isOffered({ options }, answer) {
  return !answer || !options?.length || options.includes(answer);
}

// The stored answer, marked by the question as it now is. One that cannot be, since it answered
// other words, keeps its mark.
export function currentAnswer(store, question) {
  const record = storedAnswer(store, question);
  if (!isOffered(question, record.answer)) return record.submitted ? record : blankAnswer(question);
  const { kind, outcome, shown, follows } = question;
  const now = { ...record };
  if (outcome && record.answer) Object.assign(now, { outcome, matched: record.answer === outcome });
  if (kind === "number" && record.revealed) Object.assign(now, { copied: wasCopied(record), outcome: shown ?? record.outcome });
  const keepsItsMark = (record.correct && record.prompt !== question.prompt) || (follows && !("expected" in record));
  if (keepsItsMark || !["choice", "number"].includes(kind)) return now;
  if (record.first && !follows && isOffered(question, record.first)) {
    now.first_right = mark(question, { answer: record.first, submitted: true }) && !now.copied;
  }
  return { ...now, correct: mark(question, record) };
}

// Stores the present marks, for the pages and files that do not know these questions.
export function markAgain(store, questions) {
  for (const question of questions) {
    const now = currentAnswer(store, question);
    const isNews = now.submitted && JSON.stringify(now) !== JSON.stringify(storedAnswer(store, question));
    if (isNews) store.write(store.item("answer", question.key), now);
  }
}

export function change(store, question, changes) {
  const item = store.item("answer", question.key);
  const [old, current] = [store.read(item), currentAnswer(store, question)];
  const isNewAnswer = "answer" in changes;
  const wouldBeLost = !answerFault(old) && old.answer
    && (!current.answer || (isNewAnswer && (old.prompt !== question.prompt || !isOffered(question, old.answer))));
  if (wouldBeLost) keepEarlier(store, question.key, old);
  const record = { ...current, ...changes, time: new Date().toISOString() };
  if (!record.answer || isNewAnswer) record.prompt = question.prompt;
  if (isNewAnswer) record.correct = mark(question, record);
  store.write(item, record);
}

export function submit(store, question, answer, details = {}) {
  const { attempts, first } = currentAnswer(store, question);
  const tried = { answer, draft: undefined, submitted: true, attempts: attempts + 1, first: first || answer, ...details };
  change(store, question, first ? tried : { ...tried, first_right: mark(question, tried) });
}

// A prediction beside what happened: a lead in bold and the rest, or null if there is no outcome.
export function compared(question, { answer, outcome, matched, reply }) {
  if (typeof outcome !== "string" || !answer) return null;
  const strong = (text) => element("strong", {}, text);
  if (question.sketch) {
    const lead = matched ? "✓ Your prediction was close." : "Not quite as you predicted.";
    return [strong(lead), " ", ...written({}, typeof reply === "string" ? reply : "")];
  }
  const quoted = (text) => ["“", ...written(question, text), "”"];
  const feedback = written(question, question.feedback[question.options.indexOf(answer)] ?? "");
  if (matched) return [strong("✓ As you predicted:"), " ", ...quoted(answer), ". ", ...feedback];
  const recall = element("span", { class: "pw-recall" }, "You said ", ...quoted(answer), ". ");
  return [strong("Not as you predicted."), " ", recall, ...feedback, " The outcome: ", ...quoted(outcome), "."];
}
