// @ts-check
// What a student can do with the work as a whole. Each action asks before it could join two people's.
import { counted } from "../kit/browser/dom.js";
import { page } from "../kit/keeping/storage.js";
import { student } from "./answers.js";
import { mergeWork } from "./merging.js";
import { describe, earlierSelf, erase, extentOf, kinship, nameAs, recordsOf, turnTo } from "./owners.js";
import { allWork, downloadWork, readWork } from "./work_file.js";
/** @import { Store } from "../kit/keeping/storage.js" */
/** @import { Student } from "./owners.js" */

const PUT_AWAY = "The last student’s work has been put away. They can open it again here, with the same name and ID.";
const UNCHANGED = "Nothing has changed.";

/** Each action resolves to what to tell the student. */
export class OwnerActions {
  /**
   * @param {Store} store
   * @param {(question: string, ...choices: string[]) => Promise<number>} ask
   *   Resolves to the number of the choice, from 0, or to -1 for Cancel.
   */
  constructor(store, ask) {
    this.store = store;
    this.ask = ask;
  }

  /**
   * @param {Store | undefined} other
   * @param {(next: Store) => void} [prepare]
   * @returns {string} What became of any work that this browser could not store.
   */
  turnTo(other, prepare) {
    const isAtRisk = page.isAtRisk && this.store.list().some(({ item }) => page.unsaved.has(item));
    if (isAtRisk) downloadWork(this.store);
    turnTo(this.store, other, prepare);
    return isAtRisk ? "This browser could not store the last student’s work, so it has been downloaded as a file for them. " : "";
  }

  handOver() {
    return this.turnTo(undefined) || PUT_AWAY;
  }

  async erase() {
    const question = "Erase your name, and your answers and settings in every lesson, from this browser? This cannot be undone.";
    if (await this.ask(question, "Erase them")) return UNCHANGED;
    const { store } = this;
    store.atOnce(() => {
      erase(store);
      turnTo(store, undefined);
    });
    return "Erased.";
  }

  async clearLesson() {
    if (await this.ask("Erase your answers and settings in this lesson? This cannot be undone.", "Erase them")) return UNCHANGED;
    const { store } = this;
    store.atOnce(() => {
      for (const { item, lesson, kind } of store.list()) if (lesson === store.lesson || kind === "sample") store.remove(item);
    }, store.within(store.person, store.lesson));
    return "Cleared. Your name and your other lessons are still here, so hand over before someone else carries on.";
  }

  // The student takes their name, and what they have done since they sat down.
  disown() {
    const { store } = this;
    const { name, id, since } = store.read(store.item("name", "", ""));
    const own = recordsOf(store).filter(({ record }) => record?.time >= since);
    const saved = this.turnTo(undefined, (next) => {
      for (const { item, kind, key, lesson, record } of own) {
        store.remove(item);
        next.write(next.item(kind, key, lesson), record);
      }
      nameAs(store, { name: "", id: "" });
      nameAs(next, { name, id });
    });
    return `${saved}The earlier answers have been put away. Yours are still here.`;
  }

  /** @param {Store | undefined} earlier */
  async resume(earlier) {
    const { store } = this;
    const { answers } = extentOf(store);
    const choice = !answers ? 0 : await this.ask(
      `This browser also holds ${counted(answers, "other answer")}. Is that work yours too?`,
      "Yes, join them",
      "No, open only my earlier work",
    );
    if (choice < 0) return UNCHANGED;
    const work = allWork(store);
    const own = answers && choice === 0 ? work : { ...work, answers: [], panels: [] };
    const saved = this.turnTo(earlier, (next) => {
      mergeWork(next, { ...own, seed: null });
      if (choice === 0) erase(store);
      else nameAs(store, { name: "", id: "" });
    });
    return `${saved}Your earlier work is open again.`;
  }

  /** @param {File} file */
  async load(file) {
    const { store } = this;
    let work;
    try {
      work = await readWork(file);
    } catch (error) {
      return `${file.name} was not loaded: ${/** @type {Error} */ (error).message}. ${UNCHANGED}`;
    }
    const isStray = work.course && store.course && work.course !== store.course;
    if (isStray && await this.ask("This file was saved in another course, or another copy of this one. Load it here?", "Load it")) {
      return UNCHANGED;
    }
    const theirs = { name: work.name, id: work.id ?? "" };
    const isSame = await this.isOwnerOf(theirs);
    if (isSame === null) return UNCHANGED;
    if (!isSame && student(store).login) return `That is not the work of ${describe(student(store))}, who is logged in. ${UNCHANGED}`;

    let counts = { answer: 0, panel: 0, kept: 0 };
    const merge = (/** @type {Store} */ into) => (counts = mergeWork(into, work));
    const earlier = isSame && extentOf(store).answers ? undefined : earlierSelf(store, theirs);
    const saved = isSame && !earlier ? (store.atOnce(() => merge(store)), "") : this.turnTo(earlier, merge);
    const kept = counts.kept ? ` For ${counted(counts.kept, "question")}, the answer in this browser was later or better, and stays.` : "";
    return `${saved}Loaded ${counted(counts.answer, "answer")} and the settings of ${counted(counts.panel, "panel")}.${kept}`;
  }

  /**
   * Resolves to whether a file's owner is the person whose work is open, or to null for Cancel.
   * @param {Student} theirs
   */
  async isOwnerOf(theirs) {
    const here = student(this.store);
    const { answers } = extentOf(this.store);
    const relation = kinship(here, theirs);
    if (relation === "same" || (!describe(here) && !answers)) return true;
    const held = describe(here) ? `the work of ${describe(here)}` : `${counted(answers, "answer")} with no name`;
    const both = `This browser holds ${held}. The file ${describe(theirs) ? `is from ${describe(theirs)}` : "has no name"}.`;
    if (relation === "unknown") {
      const apart = here.login ? [] : ["No, put this work away and open the file"];
      const choice = await this.ask(`${both} Are both yours?`, "Yes, join them", ...apart);
      return choice < 0 ? null : choice === 0;
    }
    if (here.login) return false;
    const question = `${both} Two people’s work is never joined. If both are yours, cancel and correct your details first.`;
    return (await this.ask(question, "Put this work away and open the file")) ? null : false;
  }
}
