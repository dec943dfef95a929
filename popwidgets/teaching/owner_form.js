// @ts-check
// Whose work this is, and the buttons for all of it. The answer sheet and a site's header share it.
/* global OwnerActions, UNSAVED, button, comparable, counted, describe, downloadWork, earlierSelf */
/* global element, extentOf, nameAs, page, setText, student, unclaimed */
/* exported OwnerForm */

class OwnerForm {
  /**
   * @param {Store} store
   * @param {AbortSignal} signal
   */
  constructor(store, signal) {
    this.store = store;
    this.actions = new OwnerActions(store, (question, ...choices) => this.ask(question, choices));
    /** @type {((choice: number) => void) | null} Answers the question that is on show. */
    this.answer = null;
    /** @type {HTMLInputElement | null} The box whose change is not yet known to be a correction. */
    this.doubted = null;
    // The person, if any, who had no name until it was typed in this form.
    this.namedHere = "";
    const { login } = student(store);
    this.name = this.box("name", { autocomplete: "off" });
    this.id = this.box("id", { autocomplete: "off", autocapitalize: "none", spellcheck: "false" });
    this.id.readOnly = Boolean(login);
    this.fields = element("div", { class: "pw-card-row pw-student" },
      element("label", {}, "Your name", this.name),
      element("label", {}, login ? "Your login" : "Student ID or e-mail", this.id));

    const load = () => {
      const [file] = chooser.files;
      if (file) this.act(() => this.actions.load(file)).then(() => (chooser.value = ""));
    };
    const chooser = element("input", { type: "file", accept: ".json,.html,.htm", hidden: "", change: load });
    this.resuming = this.button("Open my earlier work", () => {
      const earlier = earlierSelf(store, student(store));
      return earlier ? this.actions.resume(earlier) : "";
    }, "pw-action pw-main");
    this.returning = element("div", { class: "pw-card-row" }, element("span", {}, "You have worked here before."), this.resuming);
    this.keeping = element("p", { class: "pw-aside" });
    this.unnamed = element("details", {}, element("summary", {}, "Left your work here without a name?"), element("div"));
    this.erasing = element("div", { class: "pw-card-row" }, this.button("Erase all my work", () => this.actions.erase(), "pw-quiet"));
    this.message = element("div", { class: "pw-feedback", role: "status", tabindex: -1 });
    const buttons = element("div", { class: "pw-card-row" },
      this.button("Save to a file", () => downloadWork(store)),
      button("Load from a file", () => chooser.click(), { class: "pw-action" }),
      login ? "" : this.button("Hand over to the next student", () => this.actions.handOver()),
      chooser);
    this.parts = [this.fields, this.returning, this.keeping, buttons, this.message, this.unnamed, this.erasing];

    store.watch((/** @type {{item: string | null, afresh?: string}} */ { item, afresh }) => {
      // What was asked or said was about the last person.
      if (afresh) this.say("");
      if (!item?.includes(',"panel",') || page.unsaved.size) this.draw();
    }, signal);
    signal.addEventListener("abort", () => this.answer?.(-1));
    this.draw();
  }

  /**
   * The first details are kept as they are typed. Any later change may mean another person.
   * @param {"name" | "id"} field
   * @param {object} attributes
   */
  box(field, attributes) {
    let isFirst = false;
    const focus = () => {
      const known = student(this.store);
      if (!describe(known)) this.namedHere = this.store.person;
      isFirst = this.namedHere === this.store.person && !comparable(known[field]) && !this.doubted;
    };
    const typed = () => ({ ...student(this.store), [field]: box.value });
    const box = element("input", {
      type: "text",
      maxlength: 200,
      focus,
      input: () => (isFirst ? nameAs(this.store, typed()) : (this.doubted = box)),
      blur: () => this.doubted === box && this.act(async () => {
        this.doubted = box;
        const said = await this.actions.rename({ name: this.name.value, id: this.id.value });
        if (this.doubted === box && !this.answer) this.doubted = null;
        return said;
      }),
      keydown: (/** @type {KeyboardEvent} */ { key }) => key === "Enter" && box.blur(),
      ...attributes,
    });
    return box;
  }

  /**
   * A button that does nothing while it is in doubt who is pressing it.
   * @param {string} label
   * @param {() => string | Promise<string>} action
   */
  button(label, action, look = "pw-action") {
    return button(label, () => (this.doubted && this.answer ? this.message.focus() : this.act(action)), { class: look });
  }

  /** @param {() => string | Promise<string>} action */
  async act(action) {
    this.say("");
    const said = await action();
    // A lesson's page that reloads for the next person says this again afterwards.
    if (!this.answer) this.say((page.said = said));
    this.draw();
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
      this.message.replaceChildren(question, element("div", { class: "pw-card-row" }, ...buttons));
      this.message.focus();
    });
  }

  draw() {
    const { store } = this;
    const known = student(store);
    for (const field of /** @type {const} */ (["name", "id"])) {
      if (!this.doubted && this[field].value !== known[field]) this[field].value = known[field];
    }
    this.returning.hidden = Boolean(known.login) || !earlierSelf(store, known);
    setText(this.keeping, page.unsaved.size ? UNSAVED
      : store.warning ? `${store.warning} Save it to a file before you leave, and load that file to carry on.`
      : `Your work is kept in this browser as you go. To carry on at another computer${
        store.onBinder ? ", or in a new Binder session" : ""}, save it to a file and load it there.`);

    const left = unclaimed(store);
    this.unnamed.hidden = !left.length || extentOf(store).answers > 0;
    this.unnamed.lastChild.replaceChildren(...left.map(({ other, answers, time }) => {
      const when = new Date(time).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });
      return element("div", { class: "pw-card-row" }, element("span", {}, `${counted(answers, "answer")}, left on ${when}`),
        this.button("This is mine", () => this.actions.resume(other)));
    }));
  }
}
