// Draws a static lesson's outputs, the first at once and the others in turn.
// The body's data-cells is running, and then run.
import { NEAR_THE_SCREEN, element, pause } from "../../../kit/browser/dom.js";
import { announcePanels } from "../../../kit/keeping/links.js";
import { Model, mount } from "./models.js";
import { Replay } from "./replay.js";

const UNDRAWN = "This part of the lesson could not be drawn. Reload the page, or try another browser.";

function drawCell(number, outputs, models) {
  const cell = document.getElementById(`site-cell-${number}`);
  for (const { html, model } of outputs) {
    const place = cell.appendChild(element("div", { "data-state": "drawn" }));
    try {
      if (model) mount(models, model, place);
      else place.innerHTML = html;
    } catch (error) {
      // One output that fails must not cost the rest of the lesson.
      console.error(error);
      place.replaceChildren(element("p", { class: "site-problem", role: "alert" }, UNDRAWN));
    }
    place.classList.toggle("site-plain", !model);
  }
  if (cell.querySelector(".pw-step, .pw-question")) cell.dataset.slide = "";
  cell.classList.remove("site-pending");
}

function prepareWhenNear(replays, models) {
  for (const replay of replays) {
    const near = new IntersectionObserver((entries) => {
      if (entries.some((it) => it.isIntersecting)) replay.prepare();
    }, { rootMargin: NEAR_THE_SCREEN });
    const { el } = models[replay.parts];
    if (el) near.observe(el);
  }
}

async function drawLesson({ cells, models: described, replays: recordings }) {
  if (document.body.dataset.connection === "unsupported") return;
  const models = Object.fromEntries(Object.entries(described).map(([name, it]) => [name, new Model(it)]));
  const replays = recordings.map((recording, place) => new Replay(place, recording, models));
  for (const [number, outputs] of Object.entries(cells)) {
    drawCell(number, outputs, models);
    // So that the first figure is painted before the rest are made.
    if (outputs.length) await pause(0);
  }
  prepareWhenNear(replays, models);
  announcePanels(Object.values(models).filter(({ view }) => view === "keeper").flatMap(({ state: { _identity, _state } }) =>
    [_identity, _identity.former ?? _identity].map(({ key }) => ({ key, kind: _state.panel, in_step: _identity.in_step }))));
  document.body.dataset.cells = "run";
}

globalThis.popwidgetsTake = (content) => (document.currentScript.take ?? drawLesson)(content);
