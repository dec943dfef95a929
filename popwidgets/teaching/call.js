// @ts-check
// A Call's card. The browser holds the record, so it tells the kernel which case to show, and
// whether with its outcome.
import { button, element, keepKeys, pause, setText, subscripted } from "../kit/browser/dom.js";
import { UNSAVED, page } from "../kit/keeping/storage.js";
import { standing } from "./answers.js";
import { afterCall, callsOf, judged, streakOf } from "./calls.js";
import { field, remindToSave } from "./fields.js";
import { change, currentAnswer, readings } from "./marking.js";
import { rewrite, written } from "./markup.js";
import { ownNumber } from "./own_sample.js";
import { glide, heard } from "./task.js";
/** @import { Store } from "../kit/keeping/storage.js" */

// Each is a few seconds, and a case may be long work on a busy server.
const MOST_WAITS = 8;
const NOT_RUN = "The case could not be run. Try again, or reload the page.";

/**
 * The reply to the latest call, which a step shows under its figure.
 * @param {any} question
 * @param {any} record
 */
export function replyToCall(question, { last }) {
  if (typeof last?.reply !== "string") return [];
  const { right, call, outcome, slip, reply } = last;
  const answer = outcome && !(right && question.choices) ? ["The answer: ", ...written(question, String(outcome).replace(/\.?$/, "")), ". "] : [];
  const lead = call === null ? "Shown." : right ? "✓ Well called." : "Not this time.";
  return [element("strong", {}, lead), " ", ...written(question, String(slip)), " ", ...answer, ...subscripted(reply)];
}

/**
 * @param {any} model
 * @param {Store} store
 * @param {HTMLElement} el
 * @param {AbortSignal} signal
 */
export function renderCall(model, store, el, signal) {
  const question = model.get("_question");
  const { choices, typed, in_a_row: needed } = question;
  const now = () => currentAnswer(store, question);
  const firstOfRun = () => (ownNumber(store, question.key) % Math.floor(question.cases / needed)) * needed;
  const caseOf = (/** @type {any} */ record) =>
    (Number.isInteger(record.case) ? record.case : needed > 1 ? firstOfRun() : 0) % question.cases;
  // A task that was done as a plain Task has no latest call, and opens with its outcome.
  const isOpen = (/** @type {any} */ record) => !record.last && (!record.submitted || "case" in record);
  // On a phone the reply is below the screen, and the next case above it.
  const isNarrow = () => getComputedStyle(el).float === "none";
  let [call, told, isBusy] = ["", "", false];

  /** @param {string} phase */
  function tell(phase, afresh = false) {
    const news = { case: caseOf(now()), phase };
    if (told !== JSON.stringify(news)) model.send({ ...news, afresh });
    told = JSON.stringify(news);
  }

  // Resolves to the progress of this case with its outcome, or to null.
  async function outcome() {
    // The student's last move may still be on its way.
    while (el.closest(".pw-step")?.querySelector("[data-pending]")) await pause(30);
    tell("judging");
    for (let waits = 0; waits < MOST_WAITS; waits += 1) {
      const progress = model.get("_progress");
      if (progress.run && progress.case === caseOf(now())) return progress;
      if (progress.problem) break;
      await heard(model, "change:_progress");
    }
    return null;
  }

  /** @param {boolean} isShown */
  async function run(isShown) {
    if (isBusy || !isOpen(now())) return;
    if (!isShown && choices && !call) return draw("Choose an option first.");
    if (!isShown && typed && !readings(call).length) return draw("Type a number, such as 12 or −0.35.");
    const [person, before] = [store.person, JSON.stringify(now())];
    isBusy = true;
    draw();
    if (isShown && question.solved) await glide(model);
    const progress = await outcome();
    isBusy = false;
    // Meanwhile the lesson may have been cleared or handed over, or the case called in another tab.
    if (person !== store.person || before !== JSON.stringify(now())) return draw();
    if (!progress) return draw(NOT_RUN);
    const last = judged(question, progress, isShown ? progress.shown ?? "" : call);
    const shown = { last: { ...last, call: null, slip: "" }, answer: last.reply, submitted: true, shown: true, first_right: false };
    change(store, question, { case: progress.case, ...(isShown ? shown : afterCall(question, now(), last)) });
    remindToSave(store, card, question.key);
    note.focus({ preventScroll: true });
    if (isNarrow()) el.closest(".pw-step")?.querySelector(".pw-step-closing")?.scrollIntoView({ block: "nearest" });
  }

  function goOn() {
    call = "";
    isBusy = true;
    change(store, question, { case: (caseOf(now()) + 1) % question.cases, last: null });
    tell("open", true);
    isBusy = false;
    draw();
    prompt.focus({ preventScroll: true });
    if (isNarrow()) prompt.scrollIntoView();
  }

  const asking = { rich: question.rich, kind: typed ? "number" : "choice", options: choices, prompt: "Your call" };
  const [inputs, showCall] = field(asking, (value) => (call = value), () => run(false));
  const prompt = element("p", { class: "pw-prompt", tabindex: -1 }, ...written(question, question.prompt));
  const live = element("p", { class: "pw-live" });
  const send = button(choices || typed ? "Check" : "Run it", () => run(false), { class: "pw-action pw-main" });
  const next = button("", goOn, { class: "pw-action" });
  const hint = button("Hint", () => change(store, question, { revealed: true }), { class: "pw-action" });
  const showMe = button("Show me", () => run(true), { class: "pw-action" });
  const note = element("span", { class: "pw-aside", role: "status", tabindex: -1 });
  const feedback = element("div", { class: "pw-feedback", role: "status" });
  const kind = element("div", { class: "pw-kind" });
  const card = element("div", { class: "pw-card pw-question", "data-key": question.key, "data-kind": "task", "data-call": "" },
    kind, prompt, live, choices || typed ? element("div", { class: "pw-call" }, inputs) : "",
    element("div", { class: "pw-card-row" }, send, next, hint, showMe, note), feedback);

  /** @param {any} record */
  function aside(record) {
    if (page.unsaved.has(store.item("answer", question.key))) return UNSAVED;
    if (!model.get("_in_step")) return "This needs a figure: put it in a Step.";
    if (isBusy) return "Running…";
    if (isOpen(record)) return model.get("_progress").problem ?? "";
    if (record.submitted) return record.shown ? "Shown." : "✓ Done.";
    return record.last.right ? "✓ Right." : "A miss.";
  }

  function draw(nudge = "") {
    const record = now();
    const open = isOpen(record);
    if (!isBusy) tell(open ? "open" : "judged");
    const streak = record.submitted || needed === 1 ? "" : ` · ${streakOf(callsOf(record))} of ${needed} in a row`;
    setText(kind, (needed > 1 ? "Practice" : "Call it") + streak);
    card.dataset.state = record.submitted ? standing(record) : open || record.last.right ? "open" : "wrong";
    card.dataset.call = isBusy ? "judging" : open ? "open" : "judged";
    showCall(open ? call : String(record.last?.call ?? ""), !open || isBusy);
    // In a step that is done, the explanation needs the room.
    inputs.hidden = record.submitted && !open;
    rewrite(live, subscripted(model.get("_progress").live ?? ""));
    send.hidden = !open;
    next.hidden = open;
    next.classList.toggle("pw-main", !record.submitted);
    setText(next, record.submitted ? "Another case" : record.last?.right ? "Next case" : "Try a fresh case");
    hint.hidden = !open || !question.hint || record.revealed;
    showMe.hidden = !open || record.submitted;
    setText(note, nudge || aside(record));
    rewrite(feedback, open && record.revealed ? [element("strong", {}, "Hint."), " ", ...written(question, question.hint)] : []);
  }

  store.watch((/** @type {any} */ { item, afresh }) => {
    // The next student must not find the last one's call in the box.
    if (afresh) call = "";
    if ([store.item("answer", question.key), null].includes(item)) draw();
  }, signal);
  model.on("change:_progress", () => draw());
  el.classList.add("pw-asks");
  keepKeys(card);
  el.append(card);
  draw();
}
