// The two files that a student downloads: saved work (JSON), and the answer sheet (HTML), which
// carries the same JSON for `popwidgets collect`. teaching/sheets.py reads them in Python.
import { element, save, subscripted } from "../kit/browser/dom.js";
import { VERSION, isObject, page, parsed } from "../kit/keeping/storage.js";
import { KINDS, answerFault, standing, student } from "./answers.js";
import { currentAnswer } from "./marking.js";

const FORMAT = "popwidgets-work";
const LARGEST_FILE = 20e6;
const VERDICTS = {
  open: "Not answered",
  draft: "Not submitted",
  answered: "Answered",
  right: "✓ Right",
  wrong: "Not right yet",
  shown: "Answer shown",
};
export const EARLIER = "Your earlier answers";
export const RECALLED = "Recalled from earlier lessons, and not marked";
const SHEET_STYLE = `
  body { font: 16px/1.5 system-ui, sans-serif; max-width: 44rem; margin: 2rem auto; padding: 0 1rem }
  li { list-style: disc; margin: 1.2rem 0; break-inside: avoid }
  p { margin: 0.3rem 0; white-space: pre-wrap; overflow-wrap: anywhere }
  p + p { border-left: 3px solid #0072b2; padding-left: 0.7rem }
  sub { line-height: 0 }
  small { color: #555 }`;

function verdict(record) {
  const state = standing(record);
  if (record.kind === "task") return { right: "✓ Done", shown: "Shown" }[state] ?? "Not done";
  if (record.skipped) return "Skipped";
  if (record.revealed && typeof record.matched === "boolean") {
    if (record.concept) return record.matched ? "✓ Right" : "Not right";
    return record.matched ? "✓ As predicted" : "Not as predicted";
  }
  const tries = record.attempts > 1 && state !== "shown" ? ` (${record.attempts} tries)` : "";
  return VERDICTS[state] + tries;
}

function workFile(store, records, panels) {
  const { name, id } = student(store);
  const answers = records.map((record) => ({ ...record, standing: standing(record) }));
  const about = { name: name.trim(), id: id.trim(), course: store.course, seed: store.read(store.item("sample", "", ""))?.seed };
  return { format: FORMAT, version: VERSION, ...about, saved: new Date().toISOString(), answers, panels };
}

// In ASCII, so that no answer can end a script element and no change of encoding harms it.
function workText(work, indent) {
  return JSON.stringify(work, null, indent).replace(
    /[<>&\u007f-\uffff]/g,
    (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

// Every lesson's answers and panel settings.
export function allWork(store) {
  const records = (wanted, fault) =>
    store.list().flatMap(({ item, lesson, kind, key }) => {
      const record = store.read(item);
      return kind === wanted && !fault(record) ? [{ ...record, lesson, key }] : [];
    });
  return workFile(store, records("answer", answerFault), records("panel", panelFault));
}

export function download(parts, extension, text) {
  const stem = parts.filter(Boolean).join("-").replace(/[^\p{L}\p{N}]+/gu, "-").slice(0, 80);
  save(`${stem}.${extension}`, text);
  return `${stem}.${extension}`;
}

// Returns what to tell the student.
export function downloadWork(store) {
  const work = allWork(store);
  const file = download([FORMAT, work.name], "json", workText(work, 1));
  page.isAtRisk = false;
  return `Downloaded ${file}, with your answers and panel settings from every lesson.`;
}

// This lesson's questions in order, the unanswered ones too, and then every answer that it holds to
// a question that it no longer asks. Each answer has its question as that was asked.
export function lessonWork(store, questions) {
  const asked = questions.map((question) => {
    const record = currentAnswer(store, question);
    const prompt = record.answer ? record.prompt : question.prompt;
    return { concept: question.concept, ...record, prompt, step: question.step, lesson: store.lesson, key: question.key };
  });
  const isAsked = ({ key, kind }) => questions.some((it) => it.key === key && it.kind === kind);
  const earlier = allWork(store).answers
    .filter((record) => record.lesson === store.lesson && standing(record) !== "open" && !isAsked(record))
    .sort((one, other) => one.time.localeCompare(other.time))
    .map((record) => ({ ...record, earlier: true }));
  return workFile(store, [...asked, ...earlier], []);
}

export function sheetRow(record) {
  // To the student, a check of concepts asks questions and not predictions.
  const kind = record.concept ? "choice" : record.kind;
  const labels = { predict: record.evidence ? "You voted" : "You predicted", task: record.shown ? "You were shown" : "You found" };
  const label = (text) => element("small", {}, `${text}: `);
  const line = (text, ...rest) => element("p", {}, label(text), ...rest);
  const hasOutcome = record.revealed && standing(record) !== "right" && !(record.concept && record.matched) && typeof record.outcome === "string";
  const answer = record.kind === "task" || record.values ? subscripted(record.answer) : [record.answer];
  return element(
    "li",
    {},
    element("p", {}, element("strong", {}, ...subscripted(record.prompt))),
    record.answer ? line(labels[kind] ?? "Your answer", element("span", { class: "answer" }, ...answer)) : "",
    Array.isArray(record.history) && record.history.length ? line("Your earlier votes", record.history.join(" → ")) : "",
    hasOutcome ? line(kind === "predict" ? "The outcome" : "The answer", ...subscripted(record.outcome)) : "",
    element(
      "small",
      {},
      record.step ? `Step ${record.step} · ` : "",
      `${record.evidence ? "Vote" : KINDS[kind]} · ${verdict(record)}`,
      record.first && record.first !== record.answer ? ` · First answer: ${record.first}` : "",
    ),
  );
}

export function sheetPage(work, title, askedNow) {
  const rows = work.answers.slice(0, askedNow).map(sheetRow);
  const others = (heading, isRecalled) => {
    const records = work.answers.slice(askedNow).filter(({ recalled }) => Boolean(recalled) === isRecalled);
    return records.length ? [element("h2", {}, heading), element("ol", {}, ...records.map(sheetRow))] : [];
  };
  const when = new Date(work.saved).toLocaleString("en-GB", { dateStyle: "long", timeStyle: "short" });
  const html = element(
    "html",
    { lang: "en" },
    element(
      "head",
      {},
      element("meta", { charset: "utf-8" }),
      element("meta", { name: "viewport", content: "width=device-width, initial-scale=1" }),
      element("title", {}, `${title}: ${work.name}`),
      element("style", {}, SHEET_STYLE),
    ),
    element(
      "body",
      {},
      element("h1", {}, title),
      element("p", {}, [work.name, work.id, when].filter(Boolean).join(" · ")),
      element("ol", {}, ...rows),
      ...others(RECALLED, true),
      ...others(EARLIER, false),
      element("script", { type: "application/json", id: FORMAT }, workText(work)),
    ),
  );
  return `<!doctype html>\n${html.outerHTML}\n`;
}

// A panel checks its own state when it restores it; this is about the record around it.
function panelFault(record) {
  if (!isObject(record)) return "is not a record";
  if (record.version !== VERSION) return `has version ${record.version}, not ${VERSION}`;
  return isObject(record.state) && typeof record.time === "string" ? "" : "holds no settings";
}

// The work in a file of either kind. Throws an Error that says what is wrong with it.
export async function readWork(file) {
  if (file.size > LARGEST_FILE) throw new Error("it is too large to be saved work");
  if (!file.size) throw new Error("it is empty");
  const bytes = new Uint8Array(await file.arrayBuffer());
  const encoding = { "255,254": "utf-16le", "254,255": "utf-16be" }[bytes.slice(0, 2).join()];
  let text = new TextDecoder(encoding).decode(bytes).trim();
  if (!text.startsWith("{")) {
    text = text.match(new RegExp(`<script[^>]*${FORMAT}[^>]*>([^<]*)`, "i"))?.[1];
    if (!text) throw new Error("it is neither saved work nor an answer sheet");
  }
  // Bytes that are not UTF-8 would otherwise load as U+FFFD in place of the student's letters.
  if (text.includes("\ufffd")) throw new Error("it is no longer in UTF-8, as it was downloaded");
  const work = parsed(text);
  if (work === null) throw new Error("it is damaged or cut short");
  if (work.format !== FORMAT) throw new Error("it is neither saved work nor an answer sheet");
  if (work.version !== VERSION) {
    throw new Error(`it has format version ${JSON.stringify(work.version)}, and this page reads ${VERSION}`);
  }
  if (typeof work.name !== "string") throw new Error("it has no valid “name”");
  if (typeof (work.id ?? "") !== "string") throw new Error("it has no valid “id”");
  for (const [list, fault] of [["answers", answerFault], ["panels", panelFault]]) {
    if (!Array.isArray(work[list])) throw new Error(`it has no list of ${list}`);
    work[list].forEach((record, index) => {
      const placed = typeof record?.lesson === "string" && typeof record?.key === "string";
      const found = fault(record) || (placed ? "" : "has no lesson or key");
      if (found) throw new Error(`entry ${index + 1} of its ${list} ${found}`);
    });
  }
  return work;
}
