// Under the figures: what they show, and the toolbar. This view also watches its whole panel, to
// say when it comes near the screen and where its charts are clicked.
import { Channel } from "../browser/channel.js";
import { NEAR_THE_SCREEN, button, element, keepKeys, setText, subscripted } from "../browser/dom.js";
import { lectureButton } from "../browser/lecture.js";
import { describer } from "../charts/description/descriptions.js";

const CLICK_SLACK = 5;

function chartsOf(panel) {
  return [...panel.querySelectorAll(".pw-chart")].filter((it) => it.closest(".pw-panel") === panel);
}

function watchPointer(panel, channel, signal) {
  panel.addEventListener("pointerdown", (down) => {
    const chart = down.target.closest(".pw-click, .pw-drag, .pw-select");
    const index = chartsOf(panel).indexOf(chart);
    if (index < 0 || down.button !== 0 || down.target.closest(".pw-describer")) return;
    const plot = chart.querySelector(".plotarea_background");
    const can = (way) => chart.classList.contains(`pw-${way}`);
    const place = (event) => {
      const { left, bottom, width, height } = plot.getBoundingClientRect();
      return [(event.clientX - left) / width, (bottom - event.clientY) / height];
    };
    if (!plot || place(down).some((share) => share < -0.03 || share > 1.03)) return;
    const send = (way, ...events) => {
      const { width, height } = plot.getBoundingClientRect();
      const request = { pointer: way, chart: index, at: events.map(place), size: [width, height] };
      channel.send(request, way === "drag" ? way : undefined);
    };
    const moved = (event) => Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) > CLICK_SLACK;
    const box = element("div", { class: "pw-selection" });
    const held = new AbortController();
    const until = { signal: held.signal };
    const release = () => (held.abort(), box.remove());

    if (can("drag") && !can("click")) send("drag", down);
    addEventListener("pointermove", (event) => {
      if (can("drag") && (moved(event) || !can("click"))) send("drag", event);
      if (!can("select") || !moved(event)) return;
      const origin = chart.getBoundingClientRect();
      const zoom = origin.width / chart.offsetWidth;
      Object.assign(box.style, {
        left: `${(Math.min(down.clientX, event.clientX) - origin.left) / zoom}px`,
        top: `${(Math.min(down.clientY, event.clientY) - origin.top) / zoom}px`,
        width: `${Math.abs(event.clientX - down.clientX) / zoom}px`,
        height: `${Math.abs(event.clientY - down.clientY) / zoom}px`,
      });
      chart.append(box);
    }, until);
    addEventListener("pointerup", (event) => {
      if (can("select") && moved(event)) send("select", down, event);
      else if (can("click") && !moved(event)) send("click", down);
      release();
    }, until);
    addEventListener("pointercancel", release, until);
  }, { signal });
}

function render({ model, el, signal }) {
  const progress = element("progress", { max: 1, "aria-label": "Progress" });
  const sentence = element("p", { class: "pw-sentence", role: "status" });
  const error = element("p", { class: "pw-problem", role: "alert" });
  const notes = element("ul", { class: "pw-notes" });
  const line = element("div", { class: "pw-status" }, progress, sentence, error, notes);
  const code = element("textarea", { class: "pw-code", readonly: "", "aria-label": "Python for this panel" });
  let refusal = "";
  let written = {};
  let panel;
  const describeCharts = describer(model, () => (panel ? chartsOf(panel) : []), signal);

  const channel = new Channel(model, el, signal, (problem) => {
    refusal = problem;
    draw();
  });
  const exporter = (kind) =>
    button(kind.toUpperCase(), () => channel.send({ export: kind }), { title: `Download as ${kind.toUpperCase()}` });
  const [png, svg, csv] = ["png", "svg", "csv"].map(exporter);
  const python = button("Python", () => {
    code.hidden = !code.hidden;
    python.setAttribute("aria-expanded", !code.hidden);
    channel.send({ code: !code.hidden });
  }, { title: "Show the Python that rebuilds this panel", "aria-expanded": "false" });
  const reset = button("Reset", () => channel.send({ reset: true }), { title: "Go back to the first settings" });
  const toolbar = element("div", { class: "pw-toolbar" }, reset, element("span", {}, "Export"), png, svg, csv, python);

  const opener = button("", () => channel.send({ open_out: !model.get("opened_out") }), { class: "pw-button pw-opener" });

  function showTitle() {
    panel?.setAttribute("aria-label", model.get("title"));
    if (panel) panel.dataset.title = model.get("title");
  }

  function showOpener() {
    opener.textContent = model.get("opened_out") ? "Show less" : "Explore everything";
    opener.setAttribute("aria-expanded", model.get("opened_out"));
    panel?.toggleAttribute("data-whole", model.get("opened_out"));
    if (document.activeElement === opener && el.closest(".pw-step")) {
      (model.get("opened_out") ? panel : el.closest(".pw-step")).scrollIntoView({ block: "start" });
    }
  }

  function draw() {
    const status = model.get("status");
    const waiting = status.state === "waiting";
    Object.assign(line.dataset, { state: status.state, paints: status.paints ?? 0 });
    progress.value = status.share ?? 0;
    const text = status.sentence ?? (status.state === "error" ? "" : "Getting ready…");
    if (written.sentence !== text) sentence.replaceChildren(...subscripted(text));
    if (written.notes !== String(status.notes)) {
      notes.replaceChildren(...(status.notes ?? []).map((note) => element("li", {}, ...subscripted(note))));
    }
    written = { sentence: text, notes: String(status.notes) };
    setText(error, refusal || status.error || "");
    toolbar.hidden = waiting;
    opener.hidden = waiting || !model.get("can_open_out");
    png.hidden = svg.hidden = !status.charts;
    describeCharts();
  }

  function showCode() {
    code.value = model.get("code");
    code.rows = Math.min(14, code.value.split("\n").length);
  }

  // The view is made before it is put in its panel.
  const placed = new ResizeObserver(() => {
    if (panel || !(panel = el.closest(".pw-panel"))) return;
    panel.setAttribute("role", "group");
    showTitle();
    watchPointer(panel, channel, signal);
    showOpener();
    // In a step, the panel has no box of its own.
    const box = panel.closest(".pw-step") ?? panel;
    if (box === panel) el.append(lectureButton());
    near.observe(box);
    grown.observe(box);
  });
  const grown = new ResizeObserver(describeCharts);
  const near = new IntersectionObserver((entries) => {
    if (!entries.some((entry) => entry.isIntersecting)) return;
    near.disconnect();
    if (model.get("status").state === "waiting") channel.send({ seen: true });
  }, { rootMargin: NEAR_THE_SCREEN, scrollMargin: NEAR_THE_SCREEN });

  code.hidden = true;
  el.classList.add("pw-foot");
  keepKeys(el);
  el.append(line, toolbar, code, opener);
  placed.observe(line);
  model.on("change:title", showTitle);
  model.on("change:opened_out", showOpener);
  model.on("change:status", () => ((refusal = ""), draw()));
  model.on("change:can_open_out", draw);
  model.on("change:code", showCode);
  draw();
  showOpener();
  showCode();
  return () => [placed, grown, near].forEach((it) => it.disconnect());
}

export default { render };
