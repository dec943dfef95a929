// How far the student has got, on a lesson's page and on the landing page's cards. It all follows
// from the stored answers. This is the end of a bundle that starts with the widgets' own storage.
/* global Store, answerFault, bringIntoView, element, isSettled, subscripted */
(() => {
  const store = new Store({ get: () => ({ user: document.body.dataset.user }) });
  const anchor = ({ key }) => `step-${key}`;

  // Each step with whether it is done, and the one to go on with: the next open one after the latest.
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
    const next = latest && (open.find(({ number }) => number > latest.number) ?? open[0]);
    return { steps, asking, latest, next, tally: `${done.length} of ${asking.length} steps done` };
  }

  function bar({ asking, tally }) {
    const parts = asking.map(({ time }) => element("i", time ? { class: "site-done" } : {}));
    return element("span", { class: "site-bar", role: "img", "aria-label": tally }, ...parts);
  }

  function drawLanding() {
    const begun = [];
    for (const card of document.querySelectorAll(".site-card")) {
      const progress = progressOf(card);
      const { latest, next, tally } = progress;
      const link = card.querySelector("a");
      link.hash = next ? anchor(next) : "";
      if (!next) link.href = link.href.replace(/#$/, "");
      card.querySelector(".site-progress").replaceChildren(...(latest ? [bar(progress), tally] : []));
      if (latest) begun.push({ ...progress, link, card });
    }
    const last = begun.sort((one, other) => one.latest.time.localeCompare(other.latest.time)).at(-1);
    const start = document.querySelector(".site-hero .site-button");
    const link = last?.next ? last.link : last?.card.nextElementSibling?.querySelector("a");
    if (!start || !link) return;
    start.href = link.href;
    start.textContent = `${last.next ? `Continue at step ${last.next.number} of` : "Go on to"} “${link.textContent}”`;
  }

  function goTo(cell) {
    cell.closest("details")?.setAttribute("open", "");
    cell.tabIndex = -1;
    cell.focus({ preventScroll: true });
    cell.scrollIntoView();
  }

  // Not by following the link: the address may hold a panel's settings.
  function linkTo(step, ...label) {
    const click = (event) => {
      event.preventDefault();
      document.querySelector(".site-menu").open = false;
      goTo(document.getElementById(`site-cell-${step.cell}`));
    };
    return element("a", { href: `#${anchor(step)}`, click }, ...label);
  }

  function drawLesson() {
    const progress = progressOf(document.body);
    const { steps, asking, next } = progress;
    document.querySelector(".site-header .site-progress").replaceChildren(asking.length ? bar(progress) : "");
    document.querySelector(".site-resume").replaceChildren(next ? linkTo(next, `Continue at step ${next.number}`) : "");
    document.querySelector(".site-steps")?.replaceChildren(...steps.map((step) =>
      element("li", {}, linkTo(step, `${step.number}. `, ...subscripted(step.title), step.time ? " ✓" : ""))));
    return steps;
  }

  const draw = document.body.dataset.lesson ? drawLesson : drawLanding;
  const steps = draw();
  store.watch(({ item }) => item?.includes(',"panel",') || draw(), new AbortController().signal);
  addEventListener("pageshow", ({ persisted }) => persisted && draw());
  if (!steps) return;

  const wanted = steps.find((step) => new URL(`#${anchor(step)}`, location).hash === location.hash);
  if (wanted) {
    // Or a reload would come back here, however far the student had gone on.
    history.replaceState(history.state, "", location.pathname + location.search);
    bringIntoView(document.getElementById(`site-cell-${wanted.cell}`));
  }
  addEventListener("popwidgets:next", ({ target }) => {
    let next = target.closest(".site-output").nextElementSibling;
    while (next && !next.offsetHeight) next = next.nextElementSibling;
    if (next) goTo(next);
  });
})();
