// What is kept in the browser, for the questions, the answer sheet and the panels' keepers.
// docs/formats.md describes the records.
import { migrate } from "./migration.js";

export const VERSION = 1;
const PREFIX = "popwidgets.2:";
export const FIRST_PERSON = "first";
export const NOT_SAVING = "This browser is not saving your work: its storage is full or switched off.";
export const UNSAVED = `${NOT_SAVING} Save it to a file, from the answer sheet at the end, before you leave the page.`;

// Each widget runs its own copy of this module, so what they share hangs on the window.
export const page = (globalThis[Symbol.for("popwidgets")] ??= {
  unsaved: new Map(),
  changes: new EventTarget(),
  usedLinks: new Set(),
  // Whose turn it is in each course, as far as this page has heard.
  people: new Map(),
});

export function isObject(value) {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function parsed(text) {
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

// When this tab first showed a page of ours.
export function sittingBegan() {
  page.began ??= new Date().toISOString();
  try {
    return (sessionStorage["popwidgets-began"] ??= page.began);
  } catch {
    return page.began;
  }
}

// Each item whose name is this prefix and a JSON list, with that list.
export function storedItems(prefix) {
  const items = new Set(page.unsaved.keys());
  try {
    for (const item of Object.keys(localStorage)) items.add(item);
  } catch {
    // Blocked storage holds nothing to list.
  }
  return [...items].filter((item) => item.startsWith(prefix)).sort()
    .map((item) => ({ item, parts: parsed(item.slice(item.indexOf(":") + 1)) }))
    .filter(({ parts }) => Array.isArray(parts));
}

// The records of the person whose turn it is in one course. Each has an item to itself, so two tabs
// cannot undo each other's work.
export class Store {
  constructor(model) {
    const place = model.get("_place");
    const { dataset } = document.body;
    this.user = dataset.lead ?? place.user;
    this.course = dataset.course ?? place.course ?? "";
    this.lesson = place.lesson || lessonInAddress();
    this.fleeting = Boolean(place.fleeting);
    this.onBinder = Boolean(place.binder);
    this.former = place.former && { user: place.former.user, lesson: place.former.lesson || lessonInAddress() };
    this.turn = PREFIX + JSON.stringify([this.user, this.course, "", "", "turn", ""]);
    if (!page.people.has(this.turn)) this.open();
    const lessons = dataset.lessons ? parsed(dataset.lessons) : [...(place.lessons ?? []), this.lesson];
    if (page.migrated !== this.turn + lessons) {
      page.migrated = this.turn + lessons;
      migrate(this, lessons);
    }
  }

  open() {
    // Its room is taken now, so that a handover can be stored once the storage is full.
    if (!this.read(this.turn)) this.write(this.turn, { version: VERSION, person: FIRST_PERSON });
    page.people.set(this.turn, this.personInTurn());
    sittingBegan();
    for (const type of ["storage", "pageshow"]) {
      addEventListener(type, () => this.personInTurn() === this.person || this.atOnce(() => {}));
    }
    addEventListener("beforeunload", (event) => page.isAtRisk && page.unsaved.size && event.preventDefault());
  }

  personInTurn() {
    return String(this.read(this.turn)?.person ?? FIRST_PERSON);
  }

  get person() {
    return page.people.get(this.turn);
  }

  // The page hears of it at the end of `atOnce`.
  turnTo(person) {
    this.write(this.turn, { version: VERSION, person });
  }

  // The same store, but of this person whoever's turn it is.
  of(person) {
    return Object.create(this, { person: { value: person } });
  }

  // A store with nothing in it. Every person's name is as long as the first's.
  newcomer() {
    const person = Math.random().toString(36).slice(2).padEnd(5, "0").slice(0, FIRST_PERSON.length);
    return storedItems(this.within(person)).length ? this.newcomer() : this.of(person);
  }

  others() {
    const people = new Set(storedItems(this.within()).map(({ parts }) => parts[2]));
    return [...people].filter((person) => person && person !== this.person).map((person) => this.of(person));
  }

  // How the names begin of this course's items, a person's in it, or theirs in one lesson.
  within(...parts) {
    return `${PREFIX}${JSON.stringify([this.user, this.course, ...parts]).slice(0, -1)},`;
  }

  // Why the student should keep a file of their work, or "" if the browser can be trusted with it.
  get warning() {
    if (this.fleeting) return "Here your work is kept only until the notebook's runtime restarts.";
    // Every browser on an iPad or iPhone is Safari underneath, and gives this vendor.
    if (!navigator.vendor?.startsWith("Apple")) return "";
    return "This browser erases your work if you stay away from this site for seven days.";
  }

  item(kind, key, lesson = this.lesson) {
    return PREFIX + JSON.stringify([this.user, this.course, this.person, lesson, kind, key]);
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
  write(item, record) {
    const text = JSON.stringify(record);
    try {
      localStorage.setItem(item, text);
      page.unsaved.delete(item);
    } catch {
      page.unsaved.set(item, text);
      page.isAtRisk ||= item.includes(',"answer",');
    }
    this.announce({ item });
    return !page.unsaved.has(item);
  }

  remove(item) {
    page.unsaved.delete(item);
    try {
      localStorage.removeItem(item);
    } catch {
      // Blocked storage holds nothing to remove.
    }
    this.announce({ item });
  }

  announce(detail) {
    if (page.gathered) page.gathered.push(detail.item);
    else page.changes.dispatchEvent(new CustomEvent("change", { detail }));
  }

  // Makes several changes, of which nothing hears until all are made. Whatever shows an item whose
  // name begins with `afresh` must start again.
  atOnce(change, afresh = "") {
    if (page.gathered) return change();
    const items = (page.gathered = []);
    try {
      change();
    } finally {
      page.gathered = null;
      const isNewTurn = this.personInTurn() !== this.person;
      page.people.set(this.turn, this.personInTurn());
      this.announce({ item: null, items, afresh: isNewTurn ? this.within() : afresh });
    }
  }

  // Where each of this person's records is, in every lesson.
  list() {
    return storedItems(this.within(this.person))
      .map(({ item, parts }) => ({ item, lesson: parts[3], kind: parts[4], key: parts[5] }));
  }

  // Calls back for each change, in this tab or another, until any `signal` aborts: with {item}, or after
  // `atOnce` with {item: null, items, afresh}.
  watch(callback, signal) {
    page.changes.addEventListener("change", (event) => callback(event.detail), { signal });
    addEventListener("storage", (event) => callback({ item: event.key, isElsewhere: true }), { signal });
  }
}

// For the scripts of a site's own page, which have no widget to tell them where they are.
export const storeOfPage = () => new Store({ get: () => ({ user: document.body.dataset.user }) });
