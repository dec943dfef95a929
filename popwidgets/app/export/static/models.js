// Stands in for Jupyter's widgets, so that their own scripts run unchanged. states.py is the other end.
import { element } from "../../../kit/browser/dom.js";
import controls from "../../../kit/controls/controls.js";
import keeper from "../../../kit/keeping/keeper.js";
import status from "../../../kit/panels/status.js";
import sheet from "../../../teaching/answer_sheet.js";
import question from "../../../teaching/questions.js";
import recall from "../../../teaching/recall.js";
import prose from "../../../teaching/step.js";
import { listenTo, renderParts } from "./charts.js";

const SCRIPTS = { controls, keeper, prose, question, recall, sheet, status };
// anywidget aborts a script's signal when its widget goes. Here none does.
const FOR_GOOD = new AbortController().signal;
const NEEDS_PYTHON = {
  absent: "This part of the lesson needs Python, so this copy cannot show it.",
  still: "This copy shows the panel with its first settings. Its controls, and any upload, need Python.",
};

// The little of a widget's model that our scripts use. What they send goes to `answer`.
export class Model {
  constructor({ state = {}, ...rest }) {
    const place = { user: "", lesson: document.body.dataset.lesson.replace(/\.ipynb$/, "") };
    Object.assign(this, rest, { listeners: [], answer() {} });
    this.state = { ...state, _place: place };
  }

  get(name) {
    return this.state[name];
  }

  on(event, listener) {
    this.listeners.push({ event, listener });
  }

  off(event, listener) {
    this.listeners = this.listeners.filter((it) => it.event !== event || it.listener !== listener);
  }

  emit(event, ...details) {
    for (const it of [...this.listeners]) if (it.event === event) it.listener(...details);
  }

  // Later, as a kernel would be.
  send(message) {
    queueMicrotask(() => this.answer(message));
  }

  update(news) {
    const differs = ([name, value]) =>
      value !== this.state[name] && (name === "parts" || JSON.stringify(value) !== JSON.stringify(this.state[name]));
    const changed = Object.entries(news).filter(differs);
    Object.assign(this.state, news);
    for (const [name] of changed) this.emit(`change:${name}`);
  }
}

export function needsPython(words) {
  const { live } = document.body.dataset;
  const link = live ? [" ", element("a", { href: live, target: "_blank" }, "Open the live lesson"), "."] : [];
  return element("p", { class: "site-needs-python", role: "status" }, words, ...link);
}

function renderScript(model, el) {
  const exported = SCRIPTS[model.view];
  if (!model.widget) {
    model.widget = typeof exported === "function" ? exported() : exported;
    model.widget.initialize?.({ model, signal: FOR_GOOD });
  }
  model.widget.render({ model, el, signal: FOR_GOOD });
}

function renderHtml(model, el) {
  const content = el.appendChild(element("div", { class: "widget-html-content" }));
  listenTo(model, "value", () => (content.innerHTML = model.get("value")));
}

// Draws a model at the end of `parent`, which must be in the page.
export function mount(models, name, parent) {
  const model = models[name];
  const el = parent.appendChild(element("div", { class: `jupyter-widgets ${model.classes}` }));
  model.el = el;
  for (const child of model.children ?? []) mount(models, child, el);
  if (model.children) el.classList.add("widget-box");
  if (model.view in SCRIPTS) renderScript(model, el);
  if (model.view === "html") renderHtml(model, el);
  if (model.view === "parts") renderParts(model, el);
  if (model.view === "still") el.classList.add("site-still");
  if (model.view in NEEDS_PYTHON) (el.querySelector(".pw-foot") ?? el).append(needsPython(NEEDS_PYTHON[model.view]));
}
