// @ts-check
// The card that opens a lesson with questions from earlier ones, one at a time.
import { button, element, subscripted } from "../kit/browser/dom.js";
import { Store } from "../kit/keeping/storage.js";
import { isSettled, storedAnswer } from "./answers.js";
import { currentAnswer, markAgain } from "./marking.js";
import question from "./questions.js";
import { chosen } from "./recalling.js";

/** @param {{model: any, el: HTMLElement, signal?: AbortSignal}} context */
function render({ model, el, signal }) {
  const store = new Store(model);
  /** @type {ReturnType<typeof chosen>} */
  let asked = [];
  let showing = new AbortController();

  // From the first pick on, nothing that is done in other lessons changes the questions.
  function pin() {
    asked.forEach((it, place) => {
      const record = storedAnswer(store, it);
      if (record.recalled !== place + 1) store.write(store.item("answer", it.key), { ...record, recalled: place + 1 });
    });
  }

  /** @param {number} place */
  function show(place) {
    showing.abort();
    showing = new AbortController();
    el.replaceChildren();
    const now = asked[place];
    if (!now) return;
    /** @type {Record<string, unknown>} */
    const state = { _question: now, _progress: {}, _place: model.get("_place") };
    question.render({ model: { get: (/** @type {string} */ name) => state[name], on() {} }, el, signal: showing.signal });
    const card = /** @type {HTMLElement} */ (el.firstElementChild);
    card.classList.add("pw-recalled");
    card.addEventListener("change", pin);
    card.querySelector(".pw-kind")?.replaceChildren(
      asked.length > 1 ? `Recall ${place + 1} of ${asked.length} ` : "Recall ",
      element("span", { class: "pw-aside" }, "from “", ...subscripted(now.title), "”"),
    );
    if (asked.length < 2) return;
    const next = (place + 1) % asked.length;
    const turn = button(next ? "Next question" : "Previous question", () => {
      show(next);
      const legend = el.querySelector("legend");
      legend?.setAttribute("tabindex", "-1");
      legend?.focus();
    });
    const stress = () => {
      turn.className = next && isSettled(currentAnswer(store, now)) ? "pw-action pw-main" : "pw-quiet";
    };
    card.append(element("div", { class: "pw-card-row pw-turn" }, turn));
    store.watch(stress, showing.signal);
    stress();
  }

  /** @param {boolean} afresh */
  function choose(afresh) {
    const now = chosen(store, model.get("_pool"));
    if (!afresh && now.every(({ key }, place) => key === asked[place]?.key)) return;
    asked = now;
    markAgain(store, asked);
    show(Math.max(0, asked.findIndex((it) => !isSettled(currentAnswer(store, it)))));
  }

  choose(true);
  store.watch((/** @type {any} */ { item, afresh }) => item?.includes(',"panel",') || choose(Boolean(afresh)), signal);
  signal?.addEventListener("abort", () => showing.abort());
}

export default { render };
