// @ts-check
// Whose work this is, and the buttons for all of it. The answer sheet and a site's header share it.
import { button, counted, element, setText } from "../kit/browser/dom.js";
import { NOT_SAVING, page, sittingBegan } from "../kit/keeping/storage.js";
import { student } from "./answers.js";
import { OwnerActions } from "./owner_actions.js";
import { describe, earlierSelf, inherited, nameAs, unclaimed } from "./owners.js";
import { downloadWork } from "./work_file.js";
/** @import { Store } from "../kit/keeping/storage.js" */

const FIELDS = /** @type {const} */ (["name", "id"]);
const NOT_YOU = "If this is not you, press “Hand over to the next student”.";

export class OwnerForm {
  /**
   * @param {Store} store
   * @param {AbortSignal} signal
   */
  constructor(store, signal) {
    this.store = store;
    this.actions = new OwnerActions(store, (question, ...choices) => this.ask(question, choices));
    /** @type {((choice: number) => void) | null} Answers the question that is on show. */
    this.answer = null;
    /** @type {Set<string>} Details that have been given are fixed, or a name could be typed over. */
    this.beingTyped = new Set();
    this.isNamesake = false;
    const { login } = student(store);
    this.name = this.box("name", {});
    this.id = this.box("id", { autocapitalize: "none", spellcheck: "false" });
    this.fields = this.row(
      element("label", {}, "Your name", this.name),
      element("label", {}, login ? "Your login" : "Student ID or e-mail", this.id),
    );
    this.fields.classList.add("pw-student");

    this.returning = this.row(
      element("span", {}, "You have worked here before."),
      this.button("Open my earlier work", () => this.actions.resume(earlierSelf(store, student(store))), "pw-action pw-main"),
      this.button("That was not me", () => ((this.isNamesake = true), "")),
    );
    this.doubting = this.row(
      element("span"),
      this.button("No, put it away", () => this.actions.disown()),
      this.button("Yes, it is mine", () => (nameAs(store, { since: "" }), "")),
    );
    this.keeping = element("p", { class: "pw-aside" });
    const load = () => {
      const [file] = chooser.files;
      if (file) this.act(() => this.unsettled(this.doubting) || this.actions.load(file)).then(() => (chooser.value = ""));
    };
    const chooser = element("input", { type: "file", accept: ".json,.html,.htm", hidden: "", change: load });
    const buttons = this.row(
      this.button("Save to a file", () => this.unsettled() || downloadWork(store)),
      button("Load from a file", () => chooser.click(), { class: "pw-action" }),
      login ? "" : this.button("Hand over to the next student", () => this.actions.handOver()),
      chooser,
    );
    this.message = element("div", { class: "pw-feedback", role: "status", tabindex: -1 });
    this.unnamed = element("details", {}, element("summary", {}, "Left your work here without a name?"), element("div"));
    this.correcting = this.button("Correct my name or ID", () => this.correct(), "pw-quiet");
    this.extras = this.row(this.correcting, this.button("Erase all my work", () => this.unsettled() || this.actions.erase(), "pw-quiet"));
    this.parts = [this.fields, this.returning, this.doubting, this.keeping, buttons, this.message, this.unnamed, this.extras];

    store.watch((/** @type {{item: string | null, afresh?: string}} */ { item, afresh }) => {
      if (afresh) this.forget();
      if (!item?.includes(',"panel",') || page.unsaved.size) this.draw();
    }, signal);
    signal.addEventListener("abort", () => this.answer?.(-1));
    this.draw();
  }

  /** @param {(Node | string)[]} parts */
  row(...parts) {
    return element("div", { class: "pw-card-row" }, ...parts);
  }

  /**
   * @param {"name" | "id"} field
   * @param {object} attributes
   */
  box(field, attributes) {
    const box = element("input", {
      type: "text",
      maxlength: 200,
      autocomplete: "off",
      focus: () => box.readOnly || this.beingTyped.add(field),
      input: () => {
        const isFirst = !describe(student(this.store));
        this.say("");
        nameAs(this.store, { [field]: box.value, ...(isFirst && { since: sittingBegan() }) });
      },
      click: () => box.readOnly && !student(this.store).login && this.say(NOT_YOU),
      blur: (/** @type {FocusEvent} */ { relatedTarget }) => {
        // It stays the active element while the student fetches their ID from another window.
        if ([this.name, this.id].includes(relatedTarget) || document.activeElement === box) return;
        this.beingTyped.clear();
        this.draw();
      },
      ...attributes,
    });
    return box;
  }

  correct() {
    this.beingTyped = new Set(FIELDS);
    this.draw();
    this.name.focus();
    return student(this.store).login ? "" : `The work on this page will go with what you type. ${NOT_YOU}`;
  }

  /**
   * What to say in place of acting, while it is in doubt which work is this student's.
   * @param {HTMLElement[]} rows
   */
  unsettled(...rows) {
    const open = (rows.length ? rows : [this.returning, this.doubting]).find((it) => !it.hidden);
    open?.querySelector("button")?.focus();
    return open ? "First say whether the earlier work is yours, with the buttons under your name." : "";
  }

  /**
   * @param {string} label
   * @param {() => string | Promise<string>} action Gives what to tell the student.
   */
  button(label, action, look = "pw-action") {
    return button(label, () => this.act(action), { class: look });
  }

  /** @param {() => string | Promise<string>} action */
  async act(action) {
    this.say("");
    const said = await action();
    // A lesson's page that reloads for the next person says this again afterwards.
    if (!this.answer) this.say((page.said = said));
    this.draw();
  }

  // What was asked, said or typed was about the last person.
  forget() {
    this.say("");
    this.beingTyped.clear();
    this.isNamesake = false;
  }

  /** @param {string} text */
  say(text) {
    this.answer?.(-1);
    this.message.textContent = text;
  }

  /**
   * @param {string} question
   * @param {string[]} choices
   * @returns {Promise<number>}
   */
  ask(question, choices) {
    return new Promise((resolve) => {
      const answer = (this.answer = (choice) => {
        this.answer = null;
        resolve(choice);
      });
      const buttons = [...choices, "Cancel"].map((label, index) => button(label, () => {
        this.message.focus();
        answer(index < choices.length ? index : -1);
      }, { class: "pw-action" }));
      this.message.replaceChildren(question, this.row(...buttons));
      this.message.focus();
    });
  }

  draw() {
    const { store } = this;
    const known = student(store);
    for (const field of FIELDS) {
      const box = this[field];
      if (box.value !== known[field]) box.value = known[field];
      box.readOnly = Boolean(field === "id" && known.login) || (Boolean(known[field].trim()) && !this.beingTyped.has(field));
    }
    this.correcting.hidden = !describe(known);
    this.returning.hidden = Boolean(known.login) || this.isNamesake || !earlierSelf(store, known);
    const older = inherited(store);
    this.doubting.hidden = !older || !this.returning.hidden;
    setText(this.doubting.firstChild, `This browser already held work with no name: ${counted(older, "answer")}. Is it yours?`);
    setText(this.keeping, page.unsaved.size ? `${NOT_SAVING} Save it to a file before you leave the page.`
      : store.warning ? `${store.warning} Save it to a file before you leave, and load that file to carry on.`
      : `Your work is kept in this browser as you go. To carry on at another computer${
        store.onBinder ? ", or in a new Binder session" : ""}, save it to a file and load it there.`);

    const left = unclaimed(store);
    this.unnamed.hidden = !left.length;
    this.unnamed.lastChild.replaceChildren(...left.map(({ other, answers, time }) => {
      const when = new Date(time).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });
      const claim = this.button("This is mine", () => this.actions.resume(other));
      return this.row(element("span", {}, `${counted(answers, "answer")}, left on ${when}`), claim);
    }));
  }
}
