// What is kept in the browser, for the questions, the answer sheet and the panels' keepers.
// docs/formats.md describes the records.

const VERSION = 1;
const PREFIX = "popwidgets:";
const UNSAVED =
  "This browser is not saving your work: its storage is full or switched off. " +
  "Save it to a file, from the answer sheet at the end, before you close the page.";

// Each widget runs its own copy of this module, so what they share hangs on the window.
const page = (globalThis[Symbol.for("popwidgets")] ??= {
  unsaved: new Map(),
  changes: new EventTarget(),
  usedLinks: new Set(),
});

function isObject(value) {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function parsed(text) {
  try {
    return JSON.parse(text);
  } catch {
    return null;
  }
}

function lessonInAddress() {
  const last = location.pathname.split("/").filter(Boolean).pop() ?? "notebook";
  try {
    return decodeURIComponent(last).replace(/\.ipynb$/, "");
  } catch {
    return last;
  }
}

// One user's records. Each has an item to itself, so two tabs cannot undo each other's work.
class Store {
  constructor(model) {
    const place = model.get("_place");
    this.user = document.body.dataset.lead ?? place.user;
    this.lesson = place.lesson || lessonInAddress();
    this.fleeting = Boolean(place.fleeting);
    this.former = place.former && new Store({ get: () => place.former });
  }

  // Why the student should keep a file of their work, or "" if the browser can be trusted with it.
  get warning() {
    if (this.fleeting) return "Here your work is kept only until the notebook's runtime restarts.";
    // Every browser on an iPad or iPhone is Safari underneath, and gives this vendor.
    if (!navigator.vendor?.startsWith("Apple")) return "";
    return "This browser erases your work if you stay away from this site for seven days.";
  }

  // In VS Code and Colab, records were once kept in one place for all notebooks. This takes over
  // the one for `key`, if `isOurs` knows it.
  adopt(kind, key, isOurs) {
    const record = this.former?.read(this.former.item(kind, key));
    if (!record || !isOurs(record) || this.read(this.item(kind, key))) return;
    const isKept = this.write(this.item(kind, key), record) && !this.fleeting;
    if (isKept) this.former.remove(this.former.item(kind, key));
  }

  item(kind, key, lesson = this.lesson) {
    return PREFIX + JSON.stringify([this.user, lesson, kind, key]);
  }

  // The record, or null if there is none or it is damaged.
  read(item) {
    let text = page.unsaved.get(item);
    try {
      text ??= localStorage.getItem(item);
    } catch {
      // Storage is blocked, which the first write will report.
    }
    const record = parsed(text ?? "null");
    return isObject(record) ? record : null;
  }

  // Returns false if the record will last only as long as the page.
  write(item, record, { loaded = false } = {}) {
    const text = JSON.stringify(record);
    try {
      localStorage.setItem(item, text);
      page.unsaved.delete(item);
    } catch {
      page.unsaved.set(item, text);
    }
    this.announce(item, loaded);
    return !page.unsaved.has(item);
  }

  remove(item) {
    page.unsaved.delete(item);
    try {
      localStorage.removeItem(item);
    } catch {
      // Blocked storage holds nothing to remove.
    }
    this.announce(item, false);
  }

  announce(item, loaded) {
    page.changes.dispatchEvent(new CustomEvent("change", { detail: { item, loaded } }));
  }

  // Where each of this user's records is, in every lesson.
  list() {
    const items = new Set(page.unsaved.keys());
    try {
      for (const item of Object.keys(localStorage)) items.add(item);
    } catch {
      // Blocked storage holds nothing to list.
    }
    return [...items].sort().flatMap((item) => {
      const parts = item.startsWith(PREFIX) ? parsed(item.slice(PREFIX.length)) : null;
      if (!Array.isArray(parts) || parts[0] !== this.user) return [];
      return [{ item, lesson: parts[1], kind: parts[2], key: parts[3] }];
    });
  }

  // Calls back with {item, loaded} for each change, in this tab or another, until `signal` aborts.
  watch(callback, signal) {
    page.changes.addEventListener("change", (event) => callback(event.detail), { signal });
    addEventListener("storage", (event) => callback({ item: event.key }), { signal });
  }
}
