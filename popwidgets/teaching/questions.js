// One question.
import { button, element, keepKeys, setText, subscripted } from "../kit/browser/dom.js";
import { adopt } from "../kit/keeping/migration.js";
import { Store, UNSAVED, page } from "../kit/keeping/storage.js";
import { KINDS, standing } from "./answers.js";
import { renderCall } from "./call.js";
import { caseFile, filedWithVote } from "./case_file.js";
import { conceptReply, keptForConcept } from "./concept.js";
import { field, remindToSave } from "./fields.js";
import { change, compared, currentAnswer, isNear, isOffered, markAgain, readings, submit } from "./marking.js";
import { rewrite, written } from "./markup.js";
import { judgedSketch, sketchField } from "./sketch.js";
import { beingShown, demonstrate, tickWhenMet } from "./task.js";
import { downloadWork } from "./work_file.js";

const NOT_OWN = "To finish the task, get here with a move of your own.";
const NO_PICTURE = "This goes by the figure, which is not ready. Wait for it, or press Reset.";

// A marked answer stands until the next is checked, so what is typed or picked meanwhile is a draft.
function isRetrying({ draft }) {
  return typeof draft === "string";
}

// Whether nothing that is clicked or typed can change the answer any more.
function isFinal(record) {
  return record.kind === "predict" ? record.submitted : ["right", "shown"].includes(standing(record));
}

// What to say about an answer: a lead in bold, and the rest.
function reply(question, record, inStep) {
  const { kind, explanation } = question;
  const said = (lead, rest = "") => [element("strong", {}, lead), " ", ...written(question, rest)];
  // In a step, explanations have a place of their own, and a task's card must not move its controls.
  const explained = (lead) => said(lead, inStep ? "" : explanation);
  if (kind === "task") {
    if (record.submitted && !inStep) return explained(record.shown ? "Shown." : "✓ Done.");
    return record.revealed ? said("Hint.", question.hint) : [];
  }
  if (kind === "text") return record.revealed && explanation ? said("One good answer.", explanation) : [];
  const state = standing(record);
  const reworded = isOffered(question, record.answer) ? [] : [` You chose “${record.answer}”, before the options were reworded.`];
  if (state === "right") return [...explained("✓ Right."), ...reworded];
  if (state === "shown") return explained(`The answer is ${record.outcome}.`);
  if (!record.submitted || isRetrying(record) || (kind === "predict" && inStep)) return [];
  if (question.concept) return conceptReply(question, record);
  if (question.evidence) return said("Filed.", "Your vote is in the case file.");
  if (kind === "predict") {
    if (!record.revealed) return said("Noted.", "Now go and find out.");
    const marked = compared(question, record);
    return marked ? [...marked, " ", ...written(question, explanation)] : explained("What happens.");
  }
  if (kind === "choice") {
    return [...said("Not quite.", question.feedback[question.options.indexOf(record.answer)]), ...reworded];
  }
  const slip = question.follows ? record.reply : replyToSlip(question, record.answer);
  const side = readings(record.answer)[0] > (question.right ?? record.expected) ? "high" : "low";
  // Told the side every time, a student could close in on a step's answer without thinking.
  const nudge = inStep && record.attempts > 1 ? "Check your working, and have another go." : `That is too ${side}. Have another go.`;
  return said("Not quite.", String(slip || nudge));
}

function replyToSlip(question, answer) {
  return question.slips.find(([slip]) => isNear(question, answer, slip))?.[1] ?? "";
}

// The label of the button that shows more, or "" while there is nothing to show.
function offer(question, record, inStep) {
  const { kind, explanation } = question;
  if (record.revealed || record.correct) return "";
  if (kind === "task") return record.submitted ? "" : question.hint && (inStep ? "Hint" : "Show a hint");
  if (kind === "text") return explanation ? "Compare with a model answer" : inStep ? "Show the explanation" : "";
  if (kind === "number") return inStep ? "Show me" : record.attempts >= 2 ? "Show the answer" : "";
  if (kind !== "predict" || !record.submitted || inStep) return "";
  return (explanation || question.outcome) && "Reveal what happens";
}

// What must be kept with an answer, since it hangs on the picture that is now on show.
function outcomeNow(now, answer, values) {
  if (now.sketch) return judgedSketch(now, values);
  if (now.follows) return { expected: now.right, outcome: now.shown, reply: replyToSlip(now, answer) };
  return now.outcome ? { outcome: now.outcome, matched: answer === now.outcome } : {};
}

function initialize({ model, signal }) {
  const question = model.get("_question");
  const store = new Store(model);
  adopt(store, "answer", question.key, ({ prompt }) => prompt === question.prompt);
  markAgain(store, [question]);
  store.watch(({ items }) => items && markAgain(store, [question]), signal);
  if (question.kind === "task" && !question.cases) tickWhenMet(model, store, signal);
}

function render({ model, el, signal }) {
  const question = model.get("_question");
  const { kind } = question;
  const inStep = model.get("_in_step");
  const store = new Store(model);
  if (question.cases) return renderCall(model, store, el, signal);
  const item = () => store.item("answer", question.key);

  const onInput = (answer, details) => {
    const record = currentAnswer(store, question);
    if (isFinal(record)) return draw();
    const isRetry = record.submitted && kind !== "text";
    change(store, question, isRetry ? { draft: answer } : { answer, submitted: kind === "text", ...details });
    if (kind === "text") remindToSave(store, card, question.key);
  };
  const onSubmit = () => {
    const record = currentAnswer(store, question);
    const answer = isRetrying(record) ? record.draft : record.answer;
    const now = { ...question, ...model.get("_progress") };
    // A wrong number may be right for the picture that the panel shows now.
    if (isFinal(record) || (record.submitted && !isRetrying(record) && !question.follows)) return;
    if (kind === "number" && !readings(answer).length) {
      draw("Type a number, such as 12 or −0.35.");
    } else if (!answer.trim()) {
      const first = question.options?.length ? "Choose an option" : "Write something";
      draw(`${question.sketch ? "Drag on the chart" : first} first.`);
    } else if (question.follows && now.right === undefined && !now.axis) {
      draw(now.problem ?? NO_PICTURE);
    } else {
      const kept = now.evidence ? filedWithVote(store, now) : outcomeNow(now, answer, record.values);
      submit(store, question, answer, { ...kept, ...keptForConcept(store, question) });
      afterSubmitting();
    }
  };
  const afterSubmitting = () => {
    remindToSave(store, card, question.key);
    // Check has gone, and may have had the focus.
    if (kind !== "predict" && send.hidden) feedback.focus({ preventScroll: true });
    if (kind === "predict") (inStep ? made : more.hidden ? feedback : more).focus({ preventScroll: inStep });
    // On a phone the step has just been rearranged, and the task must be what comes into view.
    if (kind === "predict" && inStep && getComputedStyle(el).float === "none") made.scrollIntoView();
  };
  const onSkip = () => {
    change(store, question, { answer: "", values: null, submitted: true, skipped: true });
    afterSubmitting();
  };
  const onMore = () => {
    if (kind === "text" && !currentAnswer(store, question).answer.trim()) {
      draw("Write your own answer first, however rough.");
    } else if (kind === "number" && question.follows && !model.get("_progress").shown) {
      draw(model.get("_progress").problem ?? NO_PICTURE);
    } else {
      const outcome = kind === "number" ? { outcome: question.shown ?? model.get("_progress").shown } : {};
      change(store, question, { revealed: true, ...outcome });
      feedback.focus({ preventScroll: inStep });
    }
  };

  const [inputs, showAnswer] = question.sketch
    ? sketchField(model, onInput, onSubmit, signal)
    : field(question, onInput, onSubmit);
  const skip = button("Skip", onSkip, { class: "pw-action" });
  const showMe = button("Show me", () => demonstrate(model, store), { class: "pw-action" });
  const made = element("p", { class: "pw-made", tabindex: -1 });
  const live = element("p", { class: "pw-live" });
  const send = button(question.evidence ? "Vote" : kind === "predict" ? "Commit" : "Check", onSubmit, { class: "pw-action pw-main" });
  const more = button("", onMore, { class: "pw-action" });
  const note = element("span", { class: "pw-aside", role: "status" });
  const feedback = element("div", { class: "pw-feedback", role: "status", tabindex: -1 });
  const file = question.evidence ? element("ol", { class: "pw-case-file" }) : "";
  const card = element(
    "div",
    { class: "pw-card pw-question", "data-key": question.key, "data-kind": kind },
    element("div", { class: "pw-kind" }, file ? "The case file" : KINDS[question.concept ? "choice" : kind]),
    file,
    inputs,
    made,
    live,
    element("div", { class: "pw-card-row" }, send, skip, more, showMe, note),
    feedback,
  );

  function aside(record) {
    if (page.unsaved.has(item())) return UNSAVED;
    if (kind === "text") return record.answer ? "Saved in this browser." : "";
    if (question.sketch && !inStep) return "This needs a chart: put it in a Step.";
    if (isRetrying(record) && !isFinal(record)) return "Not checked yet, so your last answer still stands.";
    if (kind !== "task") return "";
    if (record.submitted) return inStep ? `${record.shown ? "Shown" : "✓ Done"}. Explore as you like.` : "";
    const { met, own, problem } = model.get("_progress");
    if (met && !own && !beingShown.has(question.key)) return NOT_OWN;
    return problem ?? (inStep ? "" : "Not done yet. It ticks itself when you get there.");
  }

  function draw(nudge = "") {
    const record = currentAnswer(store, question);
    const locked = isFinal(record);
    const isDraft = isRetrying(record) && !locked;
    card.dataset.state = isDraft ? "draft" : standing(record);
    showAnswer(isDraft ? record.draft : record.answer, locked, record);
    inputs.hidden = kind === "predict" && locked && inStep;
    made.hidden = !inputs.hidden;
    if (file) rewrite(file, caseFile(store, question));
    const predicted = record.skipped ? ["You skipped the prediction."]
      : ["You predicted: ", element("b", {}, ...written(question, record.answer))];
    rewrite(made, made.hidden ? [] : predicted);
    rewrite(live, subscripted(model.get("_progress").live ?? ""));
    live.toggleAttribute("data-strayed", record.submitted && !model.get("_progress").met);
    skip.hidden = kind !== "predict" || !inStep || locked;
    showMe.hidden = kind !== "task" || record.submitted || !(inStep || question.solved);
    send.hidden = locked || kind === "text" || kind === "task";
    more.textContent = offer(question, record, inStep);
    more.hidden = !more.textContent;
    // A screen reader speaks these two again whenever they are rewritten.
    setText(note, nudge || aside(record));
    rewrite(feedback, reply(question, record, inStep));
  }

  store.watch((changed) => (file || [item(), null].includes(changed.item)) && draw(), signal);
  model.on("change:_progress", () => draw());
  el.classList.add(kind === "predict" ? "pw-predicts" : "pw-asks");
  draw();
  keepKeys(card);
  el.append(card);
}

export default { initialize, render };
