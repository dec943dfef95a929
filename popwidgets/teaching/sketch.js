// A prediction that is drawn on a chart. Until it is committed it lives in handles that lie over
// the chart, so drawing never waits for the kernel. Sliders out of sight serve the keyboard.
import { element } from "../kit/browser/dom.js";
import { written } from "./markup.js";

const SVG = "http://www.w3.org/2000/svg";
const KEY_STEPS = 50;

export function shareOf({ low, high, log }, value) {
  return log ? Math.log(value / low) / Math.log(high / low) : (value - low) / (high - low);
}

export function exactlyAt({ low, high, log }, share) {
  return log ? low * (high / low) ** share : low + share * (high - low);
}

// To as many digits as a hand can mean.
function rounded({ low, high, log }, value) {
  if (log) return Number(value.toPrecision(2));
  const grain = 10 ** Math.floor(Math.log10(Math.abs(high - low) / 50));
  return Number((Math.round(value / grain) * grain).toPrecision(12));
}

function valueAt(axis, share) {
  return rounded(axis, exactlyAt(axis, Math.min(1, Math.max(0, share))));
}

function inWords({ axis, places }, values) {
  const shown = (value) => (axis.percent ? `${Math.round(100 * value)}%` : String(rounded(axis, value)));
  const texts = values.map((value) => axis.named + shown(value).replace("-", "−"));
  return texts.map((text, index) => (places.length ? `${text} at ${places[index]}` : text)).join("; ");
}

function startingValues({ axis, outcome }, values) {
  const areSound = Array.isArray(values) && values.length === outcome.length
    && values.every((value) => Number.isFinite(value) && Number.isFinite(shareOf(axis, value)));
  return areSound ? [...values] : outcome.map(() => valueAt(axis, 0.5));
}

export function judgedSketch(now, values) {
  const { axis, places, outcome, tolerance } = now;
  const sides = places.length ? ["low", "high"] : ["far left", "far right"];
  const misses = startingValues(now, values).flatMap((value, index) => {
    const gap = shareOf(axis, value) - shareOf(axis, outcome[index]);
    const where = places.length ? ` at ${places[index]}` : "";
    return Math.abs(gap) <= tolerance ? [] : [`too ${sides[Number(gap > 0)]}${where}`];
  });
  const happened = inWords(now, outcome);
  const amiss = misses.length ? `You were ${new Intl.ListFormat("en-GB").format(misses)}. ` : "";
  const reply = `${amiss}The outcome: ${happened}.`;
  return { outcome: happened, matched: !misses.length, reply };
}

export function sketchField(model, onInput, onEnter, signal) {
  const question = model.get("_question");
  const sliders = element("div", { class: "pw-unseen" });
  const prompt = element("p", { class: "pw-prompt" }, ...written(question, question.prompt));
  const field = element("div", {}, prompt, sliders);
  const pad = element("div", { class: "pw-sketch", "aria-hidden": "true" });
  const path = document.createElementNS(SVG, "polyline");
  const picture = document.createElementNS(SVG, "svg");
  picture.setAttribute("viewBox", "0 0 1 1");
  picture.setAttribute("preserveAspectRatio", "none");
  picture.append(path);
  let record = {};
  let isLocked = false;
  let handles = [];
  let watched;
  const resized = new ResizeObserver(layOver);

  const scale = () => model.get("_progress");
  const values = () => startingValues(scale(), record.values);

  function set(index, share) {
    const moved = values();
    moved[index] = valueAt(scale().axis, share);
    onInput(inWords(scale(), moved), { values: moved });
  }

  function makeHandles({ axis, places, outcome }) {
    handles = outcome.map(() => element("span", { class: "pw-handle" }));
    pad.replaceChildren(picture, ...handles, element("p", {}, `Drag the ${handles.length > 1 ? "rings" : "ring"}`));
    sliders.replaceChildren(...handles.map((handle, index) => element("input", {
      type: "range",
      max: KEY_STEPS,
      "aria-label": places.length ? `${axis.label}, at ${places[index]}` : axis.label,
      input: ({ target }) => set(index, target.value / KEY_STEPS),
      keydown: ({ key }) => key === "Enter" && onEnter(),
      focus: () => handle.classList.add("pw-focused"),
      blur: () => handle.classList.remove("pw-focused"),
    })));
  }

  // The chart is drawn later than this card, and may be drawn again or change its size.
  function layOver() {
    const chart = field.closest(".pw-step")?.querySelectorAll(".pw-chart")[scale().chart];
    const area = chart?.querySelector(".plotarea_background");
    const plot = area?.getBoundingClientRect();
    if (isLocked || !plot?.width) return pad.remove();
    if (area !== watched) resized.observe((watched = area));
    if (pad.parentNode !== chart) chart.append(pad);
    const origin = chart.getBoundingClientRect();
    const box = { left: plot.left - origin.left, top: plot.top - origin.top, width: plot.width, height: plot.height };
    // The lecture view enlarges the chart.
    const zoom = origin.width / chart.offsetWidth;
    for (const [side, pixels] of Object.entries(box)) pad.style[side] = `${pixels / zoom}px`;
  }

  function draw() {
    if (!scale().axis) return;
    const { axis, across } = scale();
    if (!handles.length) makeHandles(scale());
    const points = values().map((value, index) => {
      const share = shareOf(axis, value);
      const slider = sliders.children[index];
      if (valueAt(axis, slider.value / KEY_STEPS) !== value) slider.value = share * KEY_STEPS;
      slider.setAttribute("aria-valuetext", value);
      const [x, y] = across.length ? [across[index], 1 - share] : [share, 0.5];
      Object.assign(handles[index].style, { left: `${100 * x}%`, top: `${100 * y}%` });
      handles[index].dataset.value = record.answer ? String(value).replace("-", "−") : "";
      return [x, y];
    });
    path.setAttribute("points", across.length ? points.join(" ") : `${points[0][0]},0 ${points[0][0]},1`);
    layOver();
  }

  // A stroke across the chart sets each handle that it passes.
  function follow(event) {
    const { left, bottom, width, height } = pad.getBoundingClientRect();
    const [x, y] = [(event.clientX - left) / width, (bottom - event.clientY) / height];
    const gaps = scale().across.map((share) => Math.abs(share - x));
    if (!gaps.length) set(0, x);
    else if (event.type === "pointerdown" || Math.min(...gaps) < 0.06) set(gaps.indexOf(Math.min(...gaps)), y);
  }

  pad.addEventListener("pointerdown", (event) => {
    pad.setPointerCapture(event.pointerId);
    follow(event);
  });
  pad.addEventListener("pointermove", (event) => pad.hasPointerCapture(event.pointerId) && follow(event));
  const timer = setInterval(() => isLocked || layOver(), 250);
  signal.addEventListener("abort", () => (clearInterval(timer), resized.disconnect(), pad.remove()));

  return [field, (_answer, locked, latest) => {
    [isLocked, record] = [locked, latest];
    draw();
  }];
}
