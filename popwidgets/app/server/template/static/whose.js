// @ts-check
// Names in the header the person whose work the page holds, and opens the form that changes that.
import { button, counted, element, setText } from "../../../../kit/browser/dom.js";
import { page, storeOfPage } from "../../../../kit/keeping/storage.js";
import { student } from "../../../../teaching/answers.js";
import { OwnerForm } from "../../../../teaching/owner_form.js";
import { describe, extentOf } from "../../../../teaching/owners.js";

const SAID = "popwidgets-said";
const badge = /** @type {HTMLElement | null} */ (document.querySelector(".site-whose"));
const store = storeOfPage();
let person = store.person;

function open(said = "") {
  const life = new AbortController();
  const form = new OwnerForm(store, life.signal);
  const heading = element("h2", { id: "site-whose-heading" }, "Whose work is this?");
  const dialog = element("dialog", { class: "pw-card pw-sheet site-dialog", "aria-labelledby": heading.id },
    element("header", {}, heading, button("Close", () => dialog.close(), { class: "pw-action", autofocus: "" })), ...form.parts);
  dialog.addEventListener("close", () => (life.abort(), dialog.remove()));
  document.body.append(dialog);
  dialog.showModal();
  form.say(said);
}

function draw() {
  const who = student(store);
  const { answers } = extentOf(store);
  if (badge) {
    setText(badge, who.name.trim() || who.id.trim() || (answers ? `No name · ${counted(answers, "answer")}` : "No name yet"));
    badge.title = `This browser holds ${counted(answers, "answer")} ${describe(who) ? `by ${describe(who)}` : "with no name"}.`;
  }
  setText(document.querySelector(".site-kept"), page.unsaved.size
    ? "This browser is not saving your work."
    : "Your answers and settings are kept in this browser.");
}

// Only a new page is sure to hold nothing of the last person's, such as an upload.
function startAfresh() {
  if (page.unsaved.size) return;
  if (page.said && !document.hidden) sessionStorage.setItem(SAID, page.said);
  location.replace(location.pathname + location.search);
}

store.watch((/** @type {{item: string | null}} */ { item }) => {
  if (store.person !== person) {
    [person, page.said] = [store.person, ""];
    setTimeout(startAfresh);
  }
  if (!item?.includes(',"panel",') || page.unsaved.size) draw();
});
badge?.addEventListener("click", () => open());
draw();
try {
  const said = sessionStorage.getItem(SAID);
  sessionStorage.removeItem(SAID);
  if (said) open(said);
} catch {
  // With storage off, the page was not reloaded.
}
