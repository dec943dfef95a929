// How far the student has got, on a lesson's page and on the landing page's cards. It all follows
// from the stored answers.
import { bringIntoView, element, subscripted } from "../../../../kit/browser/dom.js";
import { storeOfPage } from "../../../../kit/keeping/storage.js";
import { answerFault, isSettled, student } from "../../../../teaching/answers.js";
import { goTo, linkTo } from "./jumping.js";

(() => {
  const store = storeOfPage();
  const anchor = ({ key }) => `step-${key}`;
  const cellAt = (number) => document.getElementById(`site-cell-${number}`);

  // Each step with whether it is done, and the one to go on with: the next open one after the latest.
  // After the steps come the other questions, and then the answer sheet.
  function progressOf({ dataset }) {
    const lesson = dataset.lesson.replace(/\.ipynb$/, "");
    const timeOf = (key) => {
      const record = store.read(store.item("answer", key, lesson));
      return !answerFault(record) && isSettled(record) ? record.time : "";
    };
    const steps = JSON.parse(dataset.outline).map((step, index) =>
      ({ ...step, number: index + 1, time: timeOf(step.last_question) }));
    const asking = steps.filter((step) => step.last_question);
    const done = asking.filter(({ time }) => time).sort((one, other) => one.time.localeCompare(other.time));
    const open = asking.filter(({ time }) => !time);
    const latest = done.at(-1);
    const step = open.find(({ number }) => number > latest?.number) ?? open[0];
    const closing = JSON.parse(dataset.closing).map(([cell, key]) => ({ cell, time: timeOf(key) }));
    const question = closing.find(({ time }) => !time);
    const time = [...asking, ...closing].map((it) => it.time).sort().at(-1) ?? "";
    const [sheet, { name, id }] = [store.read(store.item("sheet", "", lesson)), student(store)];
    const needsSheet = Number(dataset.sheet) && !(sheet?.time >= time && sheet.name === name.trim() && sheet.id === id.trim());
    const next = step ? { cell: step.cell, hash: anchor(step), label: `Continue at step ${step.number}` }
      : question ? { cell: question.cell, label: steps.length ? "Finish the closing questions" : "Finish the questions" }
      : needsSheet ? { cell: dataset.sheet, label: "Download the answer sheet" } : null;
    const tally = `${done.length} of ${asking.length} steps done`;
    // A lesson that asks nothing can be neither begun nor finished.
    return { steps, asking, time, next: time && next, tally, isFinished: Boolean(time) && !next };
  }

  function bar({ asking, tally }) {
    const parts = asking.map(({ time }) => element("i", time ? { class: "site-done" } : {}));
    return element("span", { class: "site-bar", role: "img", "aria-label": tally }, ...parts);
  }

  function drawLanding() {
    const lessons = [...document.querySelectorAll(".site-card")].map((card) => {
      const progress = progressOf(card);
      const { asking, time, next, tally, isFinished } = progress;
      const link = card.querySelector("a");
      link.href = link.href.replace(/#.*/, "") + (next ? `#${next.hash ?? `site-cell-${next.cell}`}` : "");
      const words = isFinished ? "✓ Finished" : next?.hash ? tally : next?.label;
      card.querySelector(".site-progress").replaceChildren(...(time ? [asking.length ? bar(progress) : "", words] : []));
      return { ...progress, link, isNumbered: !card.matches(".site-unnumbered") };
    });
    const start = document.querySelector(".site-hero .site-button");
    if (!start) return;
    const last = lessons.filter(({ time }) => time).sort((one, other) => one.time.localeCompare(other.time)).at(-1);
    // A page with no number is offered only in its turn: nobody is sent back to a check that opens the course.
    const numbered = lessons.filter(({ isNumbered }) => isNumbered);
    const ahead = last ? lessons.slice(lessons.indexOf(last)) : [];
    const lesson = [...ahead, ...numbered].find(({ isFinished }) => !isFinished);
    start.href = (lesson ?? numbered[0]).link.href;
    start.textContent = !last ? "Start the first lesson"
      : !lesson ? "You have finished every lesson. Look back at the first"
      : `${lesson.next ? `${lesson.next.label} of` : "Go on to"} “${lesson.link.textContent}”`;
  }

  function drawLesson() {
    const progress = progressOf(document.body);
    const { steps, asking, next } = progress;
    document.querySelector(".site-header .site-progress").replaceChildren(asking.length ? bar(progress) : "");
    document.querySelector(".site-resume").replaceChildren(next ? linkTo(cellAt(next.cell), next.label) : "");
    document.querySelector(".site-steps")?.replaceChildren(...steps.map((step) =>
      element("li", {}, linkTo(cellAt(step.cell), `${step.number}. `, ...subscripted(step.title), step.time ? " ✓" : ""))));
    return steps;
  }

  const draw = document.body.dataset.lesson ? drawLesson : drawLanding;
  const steps = draw();
  store.watch(({ item }) => item?.includes(',"panel",') || draw());
  addEventListener("pageshow", ({ persisted }) => persisted && draw());
  if (!steps) return;

  function followAddress() {
    const step = steps.find((it) => new URL(`#${anchor(it)}`, location).hash === location.hash);
    const wanted = step?.cell ?? location.hash.match(/^#site-cell-(\d+)$/)?.[1];
    if (!cellAt(wanted)) return;
    // Or a reload would come back here, however far the student had gone on.
    history.replaceState(history.state, "", location.pathname + location.search);
    bringIntoView(cellAt(wanted));
  }
  followAddress();
  addEventListener("hashchange", followAddress);
  addEventListener("popwidgets:next", ({ target }) => {
    let next = target.closest(".site-output").nextElementSibling;
    while (next && !next.offsetHeight) next = next.nextElementSibling;
    if (next) goTo(next);
  });
})();
