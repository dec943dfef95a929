// The opening of a step, and its explanation. The step's data-stage is predict, try or explain,
// and follows from the stored answers alone.
import { button, element, keepKeys, setText } from "../kit/browser/dom.js";
import { lectureButton } from "../kit/browser/lecture.js";
import { Store } from "../kit/keeping/storage.js";
import { isSettled } from "./answers.js";
import { replyToCall } from "./call.js";
import { change, compared, currentAnswer } from "./marking.js";
import { built, rewrite, written } from "./markup.js";
import { ownSeed } from "./own_sample.js";
import { fillTheScreen } from "./step_size.js";

function stageOf(store, { predict, task }) {
  const record = task && currentAnswer(store, task);
  // Free text counts from its first letter, which is too soon to explain.
  if (task && (task.kind === "text" ? record.revealed : isSettled(record))) return "explain";
  if (predict && !currentAnswer(store, predict).submitted) return "predict";
  return task ? "try" : "explain";
}

// Sends the kernel each kind of news only when it has changed.
function teller(model) {
  const told = { class: JSON.stringify({ class: null }) };
  return (kind, news) => {
    if (told[kind] !== JSON.stringify(news)) model.send(news);
    told[kind] = JSON.stringify(news);
  };
}

function opening(model, el, store, signal) {
  const step = model.get("_step");
  const number = element("span", { class: "pw-step-number" });
  const heading = element("h2", {}, number, " ", element("span", {}, ...written(step, step.title)));
  el.classList.add("pw-step-opening");
  el.append(heading, lectureButton(), element("div", { class: "pw-prose" }, ...built(step.text)));
  const tell = teller(model);
  let before;
  // Work that is loaded, or another person's, comes with its own settings.
  store.watch(({ items }) => items && (before = undefined), signal);
  // From the instructor's page, which names the step in hand.
  addEventListener("popwidgets:class", ({ detail }) => {
    const view = detail.key === step.key ? detail.view : null;
    el.closest(".pw-step")?.toggleAttribute("data-class", Boolean(view));
    tell("class", { class: view });
  }, { signal });

  return () => {
    const keys = model.get("_steps").map(({ key }) => key);
    // A lesson's page knows how many steps it has before their cells have run.
    const total = Math.max(keys.length, Number(document.body.dataset.steps ?? 0));
    setText(number, `${keys.indexOf(step.key) + 1} of ${total}`);
    const stage = stageOf(store, step);
    Object.assign(el.closest(".pw-step")?.dataset ?? {}, { stage, key: step.key, slide: "" });
    if (step.samples) tell("sample", { sample: ownSeed(store, step) });
    if (step.cloud && stage !== "predict") {
      const detail = { key: step.key, values: model.get("_estimate") };
      dispatchEvent(new CustomEvent("popwidgets:estimate", { detail }));
    }
    // Only as it opens, so that a reload keeps whatever the student has set since.
    if (before === "try" && stage === "explain") model.send({ explained: true });
    before = stage;
    if (!step.predict) return;
    const { submitted, revealed, values } = currentAnswer(store, step.predict);
    tell("stage", { withhold: stage === "predict", sketched: (submitted && values) || null });
    if ((stage === "explain" || step.at_once) && submitted && !revealed) change(store, step.predict, { revealed: true });
  };
}

function closing(model, el, store) {
  const step = model.get("_step");
  const { predict, task } = step;
  const explanation = element("div", { class: "pw-prose", role: "status" });
  const goOn = () => el.dispatchEvent(new CustomEvent("popwidgets:next", { bubbles: true }));
  el.classList.add("pw-step-closing");
  el.append(explanation, button("Next ↓", goOn, { class: "pw-next" }));
  const paragraph = (nodes) => (nodes?.some(Boolean) ? [element("p", {}, ...nodes)] : []);
  const outcome = () => {
    const marked = compared(predict, currentAnswer(store, predict));
    return [...(marked ? [...marked, " "] : []), ...written(predict, predict.explanation)];
  };

  return () => {
    const stage = stageOf(store, step);
    const isOpen = stage === "explain";
    // A prediction that is answered at once is about the figure as it starts, which the task then moves.
    const isAnswered = predict && stage === (step.at_once && task ? "try" : "explain");
    el.toggleAttribute("data-outcome", Boolean(isAnswered) && !isOpen);
    rewrite(explanation, [
      ...paragraph(isAnswered ? outcome() : null),
      ...paragraph(task?.cases && replyToCall(task, currentAnswer(store, task))),
      ...paragraph(isOpen && task && task.kind !== "text" ? written(task, task.explanation) : null),
      ...(isOpen ? built(step.text) : []),
    ]);
  };
}

function render({ model, el, signal }) {
  const store = new Store(model);
  const draw = ("title" in model.get("_step") ? opening : closing)(model, el, store, signal);
  // The view is made before it is put in its step.
  const placed = new ResizeObserver(draw);
  placed.observe(el);
  store.watch(({ item }) => item?.includes(',"panel",') || draw(), signal);
  model.on("change:_steps", draw);
  model.on("change:_estimate", draw);
  keepKeys(el);
  if (!("title" in model.get("_step"))) fillTheScreen(el, signal);
  draw();
  return () => placed.disconnect();
}

export default { render };
