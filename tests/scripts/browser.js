// @ts-check
// As much of a browser as storage and marking use.
import { readFileSync } from "node:fs";
import { Store, page } from "../../popwidgets/kit/keeping/storage.js";

/** @typedef {Record<string, string>} Items */
/** @typedef {{user?: string, course?: string, lesson?: string, lessons?: string[], former?: object}} Place */

const AS_LOADED = Object.entries(page).map(([name, it]) => [name, it.constructor]);

/** @type {(name: string, get: () => unknown) => void} */
const define = (name, get) => void Object.defineProperty(globalThis, name, { get, configurable: true });

// Node.js has it from version 19.
if (!globalThis.CustomEvent) {
  define("CustomEvent", () => class extends Event {
    constructor(/** @type {string} */ type, /** @type {CustomEventInit} */ { detail }) {
      super(type);
      this.detail = detail;
    }
  });
}

export class Browser {
  /** @type {"working" | "full" | "blocked"} */
  storage = "working";
  window = new EventTarget();

  /** @param {Items} items */
  constructor(items = {}) {
    /** @type {Items} The methods are inherited, so that only the items are listed. */
    this.items = Object.assign(Object.create({
      getItem: (/** @type {string} */ name) => this.items[name] ?? null,
      removeItem: (/** @type {string} */ name) => delete this.items[name],
      setItem: (/** @type {string} */ name, /** @type {string} */ text) => {
        const grows = text.length > (this.items[name]?.length ?? 0);
        if (this.storage === "full" && grows) throw new DOMException("Full", "QuotaExceededError");
        this.items[name] = text;
      },
    }), items);
  }

  /** Loads a new page, which knows only what was stored. */
  open(/** @type {Place} */ place = {}) {
    for (const name of Object.keys(page)) delete page[name];
    for (const [name, Kind] of AS_LOADED) page[name] = new Kind();
    this.window = new EventTarget();
    define("addEventListener", () => this.window.addEventListener.bind(this.window));
    define("document", () => ({ body: { dataset: {} } }));
    define("sessionStorage", () => ({}));
    define("localStorage", () => {
      if (this.storage === "blocked") throw new DOMException("Blocked", "SecurityError");
      return this.items;
    });
    return new Store({ get: () => ({ user: "", course: "eco", lesson: "lesson", ...place }) });
  }

  /** @type {(item: string, record: object) => void} */
  storeInAnotherTab(item, record) {
    this.items[item] = JSON.stringify(record);
    this.window.dispatchEvent(Object.assign(new Event("storage"), { key: item }));
  }

  /** Whether the page would have the browser ask before it is closed. */
  get asksBeforeClosing() {
    return !this.window.dispatchEvent(new Event("beforeunload", { cancelable: true }));
  }
}

/** @param {string} path From tests/. */
export const sample = (path) => readFileSync(new URL(`../${path}`, import.meta.url), "utf8");

/** @param {string[]} parts The user, course, person, lesson, kind and key. */
export const itemOf = (...parts) => `popwidgets.2:${JSON.stringify(parts)}`;

/** A submitted answer with each field that docs/formats.md requires. */
export const answer = (fields = {}) => ({
  version: 1,
  kind: "number",
  prompt: "How many?",
  answer: "1",
  first: "1",
  submitted: true,
  correct: false,
  attempts: 1,
  revealed: false,
  time: "2027-01-01T10:00:00.000Z",
  ...fields,
});
