// A task is ticked when the student's own move takes its panel there, or is done by Show me.
import { pause } from "../kit/browser/dom.js";
import { change, currentAnswer, submit } from "./marking.js";

// A task must stay met for this long, so that dragging a slider past the answer does not count.
const SETTLE_MS = 600;
const FRAMES = 12;
const FRAME_MS = 90;
// A kernel that is busy or gone must not keep the explanation shut.
const KERNEL_WAIT_MS = 4000;
const NO_RESULT = "The explanation";

export const beingShown = new Set();

// This needs no view, so a task counts while JupyterLab has its cell off the screen.
export function tickWhenMet(model, store, signal) {
  const question = model.get("_question");
  let timer;
  const tick = () => {
    if (beingShown.has(question.key)) return;
    const { submitted, shown, answer } = currentAnswer(store, question);
    const { own, answer: found } = model.get("_progress");
    if (!submitted && own) submit(store, question, found, { shown: false });
    // Show me stopped waiting for a slow kernel, whose result has now come.
    else if (submitted && shown && answer === NO_RESULT) change(store, question, { answer: found, first: found });
  };
  const settle = () => {
    clearTimeout(timer);
    if (model.get("_progress").met) timer = setTimeout(tick, SETTLE_MS);
  };
  model.on("change:_progress", settle);
  // A lesson's page first hears of a distant task when it is met. A notebook's may be met by
  // whoever used its kernel last.
  if (document.body.dataset.lesson) settle();
  store.watch(({ afresh }) => {
    if (!afresh || !store.item("answer", question.key).startsWith(afresh)) return;
    clearTimeout(timer);
    beingShown.delete(question.key);
  }, signal);
  signal.addEventListener("abort", () => clearTimeout(timer));
}

// Resolves to whether the model's event came in time.
export async function heard(model, event) {
  let listener;
  const came = new Promise((resolve) => model.on(event, (listener = () => resolve(true))));
  const inTime = await Promise.race([came, pause(KERNEL_WAIT_MS)]);
  model.off(event, listener);
  return inTime;
}

// Moves the controls to the task's solution, for as long as that `isWanted`.
export async function glide(model, isWanted = () => true) {
  const frames = matchMedia("(prefers-reduced-motion: reduce)").matches ? 1 : FRAMES;
  for (let frame = 1; frame <= frames && isWanted(); frame += 1) {
    model.send({ share: frame / frames, afresh: frame === 1 });
    const [answered] = await Promise.all([heard(model, "msg:custom"), pause(FRAME_MS)]);
    if (!answered && frame < frames) return model.send({ share: 1 });
  }
}

export async function demonstrate(model, store) {
  const question = model.get("_question");
  if (beingShown.has(question.key)) return;
  beingShown.add(question.key);
  if (question.solved) await glide(model, () => beingShown.has(question.key));
  // Long work ends after the reply.
  if (question.solved && !model.get("_progress").met) await heard(model, "change:_progress");
  // Meanwhile the lesson may have been cleared or handed over, or the task done in another tab.
  if (!beingShown.delete(question.key) || currentAnswer(store, question).submitted) return;
  submit(store, question, model.get("_progress").answer ?? NO_RESULT, { shown: true });
}
