// @ts-check
// The parts that every kind of question's card may have.
import { button, element, uniqueId } from "../kit/browser/dom.js";
import { page } from "../kit/keeping/storage.js";
import { LONGEST_ANSWER } from "./answers.js";
import { written } from "./markup.js";
import { downloadWork } from "./work_file.js";
/** @import { Store } from "../kit/keeping/storage.js" */

const REMIND_EVERY = 5;

/**
 * The prompt with its inputs, and a function that makes them show an answer.
 * @param {any} question
 * @param {(value: string) => void} onInput
 * @param {() => void} onEnter
 * @returns {[HTMLElement, (answer: string, locked: boolean) => void]}
 */
export function field(question, onInput, onEnter) {
  const id = uniqueId();
  const prompt = written(question, question.prompt);
  const keydown = (/** @type {KeyboardEvent} */ event) => event.key === "Enter" && onEnter();
  const input = (/** @type {any} */ event) => onInput(event.target.value);
  if (question.kind === "task") {
    return [element("p", { class: "pw-prompt" }, ...prompt), () => {}];
  }
  if (question.options?.length) {
    /** @type {HTMLInputElement[]} */
    const radios = question.options.map((/** @type {string} */ value) =>
      element("input", { type: "radio", name: id, value, change: input, keydown }),
    );
    const group = element(
      "fieldset",
      {},
      element("legend", { class: "pw-prompt" }, ...prompt),
      ...radios.map((radio) =>
        element(
          "label",
          { class: "pw-option" },
          radio,
          element("span", {}, ...written(question, radio.value)),
        ),
      ),
    );
    const show = (/** @type {string} */ answer, /** @type {boolean} */ locked) => {
      for (const radio of radios) {
        radio.checked = radio.value === answer;
        radio.disabled = locked && !radio.checked;
      }
    };
    return [group, show];
  }
  // A text input, since a number input has no minus key on some phones and refuses "0,5".
  const box =
    question.kind === "number"
      ? element("input", { id, type: "text", autocomplete: "off", maxlength: 40, input, keydown })
      : element("textarea", { id, rows: 3, maxlength: LONGEST_ANSWER, input });
  const label = element("label", { class: "pw-prompt", for: id }, ...prompt);
  const show = (/** @type {string} */ answer, /** @type {boolean} */ locked) => {
    if (box.value !== answer) box.value = answer;
    box.readOnly = locked;
  };
  return [element("div", {}, label, box), show];
}

/**
 * Where the browser cannot be trusted with the work, every few answers bring a prompt to save it.
 * @param {Store} store
 * @param {HTMLElement} card
 * @param {string} key
 */
export function remindToSave(store, card, key) {
  const answered = (page.answered ??= new Set());
  if (!store.warning || answered.has(key) || answered.add(key).size % REMIND_EVERY !== 1) return;
  const text = element("span", { class: "pw-aside", role: "status" },
    `${store.warning} Save it before you leave. The answer sheet at the end can load it again.`);
  const saveWork = () => {
    text.textContent = downloadWork(store);
  };
  card.append(element("div", { class: "pw-card-row pw-reminder" }, text,
    button("Save to a file", saveWork, { class: "pw-action" })));
}
