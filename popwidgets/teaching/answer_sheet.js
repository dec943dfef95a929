// The card at the end of a lesson.
import { button, counted, element, keepKeys, subscripted, unfold } from "../kit/browser/dom.js";
import { Store, VERSION } from "../kit/keeping/storage.js";
import { standing } from "./answers.js";
import { OwnerForm } from "./owner_form.js";
import { EARLIER, RECALLED, download, lessonWork, sheetPage, sheetRow } from "./work_file.js";

const NO_ID = "It has no ID. If it is to be marked, add your ID or e-mail and download it again.";

function lessonTitle(el, store) {
  const heading = (el.closest(".jp-Notebook") ?? document).querySelector("h1");
  return heading?.textContent.replace("¶", "").trim() || store.lesson;
}

async function goTo(el, key) {
  // A lesson's page may not have drawn the question yet.
  const wanted = { key };
  dispatchEvent(new CustomEvent("popwidgets:question", { detail: wanted }));
  await wanted.drawn;
  await new Promise(requestAnimationFrame);
  const cards = (el.closest(".jp-Notebook") ?? document).querySelectorAll(".pw-question");
  const card = [...cards].find((candidate) => candidate.dataset.key === key);
  unfold(card);
  const step = card?.closest(".pw-step");
  (step ?? card)?.scrollIntoView({ block: step ? "start" : "center" });
  card?.querySelector("input:enabled, textarea, button:not([hidden])")?.focus();
}

function render({ model, el, signal }) {
  const store = new Store(model);
  const form = new OwnerForm(store, signal);

  function downloadSheet() {
    const questions = model.get("_questions");
    const work = lessonWork(store, questions);
    if (!work.name) {
      form.name.focus();
      return "Type your name first, so that your instructor knows whose sheet this is.";
    }
    const file = download([store.lesson, work.name, work.id], "html", sheetPage(work, lessonTitle(el, store), questions.length));
    store.write(store.item("sheet", ""), { version: VERSION, time: work.saved, name: work.name, id: work.id });
    return `Downloaded ${file}. ${work.id ? "Hand that file in." : NO_ID}`;
  }

  const tally = element("p", { class: "pw-prompt" });
  const meter = element("progress", { "aria-label": "Questions answered" });
  const list = element("ol", { class: "pw-answers" });
  const [recalls, past] = [RECALLED, EARLIER].map((heading) =>
    element("details", {}, element("summary", {}, heading), element("ol", { class: "pw-answers" })));
  form.fields.append(form.button("Download answer sheet", () => form.unsettled() || downloadSheet(), "pw-action pw-main"));
  form.correcting.after(form.button("Clear this lesson", () => form.actions.clearLesson(), "pw-quiet"));
  const card = element(
    "div",
    { class: "pw-card pw-sheet" },
    element("div", { class: "pw-kind" }, "Answer sheet"),
    tally,
    meter,
    element("details", {}, element("summary", {}, "Question by question"), list),
    recalls,
    past,
    ...form.parts,
  );

  function draw() {
    const { answers } = lessonWork(store, model.get("_questions"));
    const earlier = answers.splice(model.get("_questions").length);
    const done = answers.filter((record) => !["open", "draft"].includes(standing(record))).length;
    tally.textContent = `You have answered ${done} of ${counted(answers.length, "question")}.`;
    Object.assign(meter, { max: answers.length || 1, value: done });
    list.replaceChildren(
      ...answers.map((record) =>
        element(
          "li",
          { "data-state": standing(record) },
          button(element("span", {}, ...subscripted(record.prompt)), () => goTo(el, record.key), { class: "pw-jump" }),
          element("div", { class: "pw-aside" }, ...[...sheetRow(record).childNodes].slice(1)),
        ),
      ),
    );
    for (const part of [recalls, past]) {
      const records = earlier.filter(({ recalled }) => Boolean(recalled) === (part === recalls));
      part.hidden = !records.length;
      part.lastChild.replaceChildren(...records.map(sheetRow));
    }
  }

  store.watch(draw, signal);
  model.on("change:_questions", draw);
  draw();
  keepKeys(card);
  el.append(card);
}

export default { render };
