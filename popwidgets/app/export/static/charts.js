// Puts a frame's charts and tables on the page. They were drawn in Python, by kit/charts/svg.py.
// Only a student's sketch is drawn here.
import { element } from "../../../kit/browser/dom.js";
import { shareOf } from "../../../teaching/sketch.js";

// The same boxes and classes as bqplot's, so that one style sheet lays out both.
const CHART = `<div class="pw-caption"></div><div class="bqplot figure"><div class="site-plot">
  <svg class="site-area"><g></g><svg><g></g><g></g><g></g></svg></svg></div></div>`;

export function listenTo(model, trait, draw) {
  model.on(`change:${trait}`, draw);
  draw();
}

function setMarkup(target, markup) {
  if (target.markup !== markup) target.innerHTML = target.markup = markup;
}

function keepSoMany(parent, count, make) {
  while (parent.children.length > count) parent.lastChild.remove();
  while (parent.children.length < count) parent.append(make());
  return [...parent.children];
}

// `values` are from the browser's storage, so may be amiss.
function sketched({ x, y }, { at, values }) {
  if (!Array.isArray(values) || values.length !== Math.max(at.length, 1)) return "";
  const points = at.length
    ? at.map((place, index) => [shareOf(x, place), 1 - shareOf(y, values[index])])
    : [0, 1].map((end) => [shareOf(x, values[0]), end]);
  if (!values.every(Number.isFinite) || !points.flat().every(Number.isFinite)) return "";
  const rings = at.length ? points.map(([across, down]) => `<circle cx="${100 * across}%" cy="${100 * down}%" r="4.7"/>`) : [];
  const line = `<svg viewBox="0 0 1 1" preserveAspectRatio="none"><polyline points="${points.join(" ")}"/></svg>`;
  return `<g class="site-sketch">${line}${rings.join("")}</g>`;
}

function withEntry(caption, other) {
  const legend = other.slice(other.indexOf("<ul"));
  return caption.endsWith("</ul>") ? caption.slice(0, -"</ul>".length) + legend.slice(legend.indexOf("<li")) : caption + legend;
}

function drawChart(box, chart, sketch, seen) {
  setMarkup(box, CHART);
  const [caption, figure] = box.children;
  const [axes, plot] = figure.querySelector(".site-area").children;
  const [lasting, layers, own] = plot.children;
  const drawing = sketch?.chart === chart.name ? sketched(chart, sketch) : "";
  setMarkup(caption, drawing ? withEntry(chart.caption, sketch.caption) : chart.caption);
  figure.style.height = `${chart.height}px`;
  figure.firstChild.style.padding = chart.padding;
  setMarkup(axes, chart.axes);
  for (const piece of chart.lasting) seen.add(piece);
  setMarkup(lasting, [...seen].join(""));
  const marks = Object.values(chart.layers);
  keepSoMany(layers, marks.length, () => own.cloneNode()).forEach((group, index) => setMarkup(group, marks[index]));
  setMarkup(own, drawing);
}

export function renderParts(model, el) {
  const draw = () => {
    const parts = Object.values(model.get("parts"));
    keepSoMany(el, parts.length, () => element("div")).forEach((box, index) => {
      const part = parts[index];
      const classes = `jupyter-widgets ${part.classes}`;
      if (box.className !== classes) box.className = classes;
      if ("html" in part) return setMarkup(box, `<div class="widget-html-content">${part.html}</div>`);
      drawChart(box, part, model.get("sketch"), ((model.seen ??= {})[part.name] ??= new Set()));
    });
  };
  model.on("change:sketch", draw);
  listenTo(model, "parts", draw);
}
