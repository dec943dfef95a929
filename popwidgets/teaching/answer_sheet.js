// The card at the end of a lesson.

const NO_ID = "It has no ID. If it is to be marked, add your ID or e-mail and download it again.";

function counted(count, noun) {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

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
  const step = card?.closest(".pw-step");
  (step ?? card)?.scrollIntoView({ block: step ? "start" : "center" });
  card?.querySelector("input:enabled, textarea, button:not([hidden])")?.focus();
}

function render({ model, el }) {
  const store = new Store(model);
  const nameItem = store.item("name", "", "");
  const closing = new AbortController();
  const id = uniqueId();
  const say = (text) => (message.textContent = text);
  const name = () => nameBox.value.trim();
  const saveStudent = (name, id) => store.write(nameItem, { version: VERSION, name, id });
  const onTyping = () => saveStudent(nameBox.value, idBox.value);

  function downloadSheet() {
    if (!name()) {
      say("Type your name first, so that your instructor knows whose sheet this is.");
      nameBox.focus();
      return;
    }
    const questions = model.get("_questions");
    const html = sheetPage(lessonWork(store, questions), lessonTitle(el, store), questions.length);
    const typedId = idBox.value.trim();
    const file = download([store.lesson, name(), typedId], "html", html);
    say(`Downloaded ${file}. ${typedId ? "Hand that file in." : NO_ID}`);
  }

  function saveWork() {
    say(downloadWork(store));
  }

  async function loadWork() {
    const [file] = chooser.files;
    if (!file) return;
    try {
      const work = await readWork(file);
      const { answer, panel, newer } = mergeWork(store, work);
      // So that a lesson's page restores the panels that it has not drawn yet.
      dispatchEvent(new CustomEvent("popwidgets:loaded", { detail: [...page.unsaved.keys()] }));
      if (!name() || name() === work.name) saveStudent(work.name, idBox.value || (work.id ?? ""));
      const kept = newer ? ` Kept ${counted(newer, "newer one")} from this browser.` : "";
      say(`Loaded ${counted(answer, "answer")} and the settings of ${counted(panel, "panel")}.${kept}`);
    } catch (error) {
      say(`${file.name} was not loaded: ${error.message}. Nothing has changed.`);
    }
    chooser.value = "";
  }

  function clearLesson() {
    if (!confirm("Remove your name and ID, and this lesson's answers and settings, from this browser?")) {
      return;
    }
    for (const { item, lesson } of store.list()) {
      if (lesson === store.lesson || item === nameItem) store.remove(item);
    }
    say("Cleared. The panels go back to their first settings when you reload.");
  }

  const tally = element("p", { class: "pw-prompt" });
  const meter = element("progress", { "aria-label": "Questions answered" });
  const list = element("ol", { class: "pw-answers" });
  const past = element("details", {}, element("summary", {}, EARLIER), element("ol", { class: "pw-answers" }));
  const nameBox = element("input", {
    id,
    type: "text",
    autocomplete: "name",
    maxlength: 200,
    input: onTyping,
  });
  const idBox = element("input", { type: "text", autocomplete: "off", autocapitalize: "none", spellcheck: "false", maxlength: 200, input: onTyping });
  const { login } = student(store);
  idBox.readOnly = Boolean(login);
  const chooser = element("input", { type: "file", accept: ".json,.html,.htm", hidden: "", change: loadWork });
  const keeping = element("p", { class: "pw-aside" });
  const message = element("div", { class: "pw-feedback", role: "status" });
  const card = element(
    "div",
    { class: "pw-card pw-sheet" },
    element("div", { class: "pw-kind" }, "Answer sheet"),
    tally,
    meter,
    element("details", {}, element("summary", {}, "Question by question"), list),
    past,
    element(
      "div",
      { class: "pw-card-row pw-student" },
      element("label", { for: id }, "Your name", nameBox),
      element("label", {}, login ? "Your login" : "Student ID or e-mail", idBox),
      button("Download answer sheet", downloadSheet, { class: "pw-action pw-main" }),
    ),
    keeping,
    element(
      "div",
      { class: "pw-card-row" },
      button("Save to a file", saveWork, { class: "pw-action" }),
      button("Load from a file", () => chooser.click(), { class: "pw-action" }),
      button("Clear this lesson", clearLesson, { class: "pw-action" }),
      chooser,
    ),
    message,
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
    past.hidden = !earlier.length;
    past.lastChild.replaceChildren(...earlier.map(sheetRow));
    const known = student(store);
    if (nameBox.value !== known.name) nameBox.value = known.name;
    if (idBox.value !== known.id) idBox.value = known.id;
    keeping.textContent = page.unsaved.size
      ? UNSAVED
      : store.warning
        ? `${store.warning} Save it to a file before you leave, and load that file to carry on.`
        : "Your work is kept in this browser as you go. To carry on at another computer" +
          `${model.get("_place").binder ? ", or in a new Binder session" : ""}, save it to a file and load it there.`;
  }

  store.watch(draw, closing.signal);
  model.on("change:_questions", draw);
  draw();
  keepKeys(card);
  el.append(card);
  return () => closing.abort();
}

export default { render };
