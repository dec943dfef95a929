// @ts-check
// A glossary's term, whose definition opens over the page. The box is a child of the body, so no
// card clips it, no label takes its clicks, and the lecture view's transform does not move it.
import { element } from "../kit/browser/dom.js";

const MARGIN = 8;
// Here and not in a style sheet, since a page, a step and a question share none.
const RULES = `
.pw-term { cursor: help; text-decoration: underline dotted; text-decoration-thickness: 0.09em; text-underline-offset: 0.2em; border-radius: 2px; }
.pw-term:is(:hover, [aria-expanded="true"]) { background: #8883; }
.pw-term:focus-visible { outline: 2px solid; outline-offset: 1px; }
.pw-definition {
  position: fixed; inset: 0 auto auto 0; z-index: 2147483647; box-sizing: border-box; width: max-content;
  max-width: min(26em, 100% - ${2 * MARGIN}px); max-height: calc(100% - ${2 * MARGIN}px); overflow: auto; margin: 0; padding: 0.6em 0.85em;
  border: 1px solid #888; border-radius: 0.5em; box-shadow: 0 0.25em 1.2em #0004; overflow-wrap: break-word;
  background: var(--jp-layout-color1, #fff); color: var(--jp-ui-font-color0, #111);
  font: 15px/1.45 var(--site-sans, var(--jp-ui-font-family, system-ui, sans-serif));
}
.pw-definition:empty { padding: 0; border: 0; box-shadow: none; }
.pw-definition > b { display: block; }
.pw-definition math { font-family: "Cambria Math", "STIX Two Math", "DejaVu Math TeX Gyre", math; }
.pw-definition sub { font-size: 0.75em; line-height: 0; }
@media print { .pw-definition { display: none; } }`;

/** Each widget has its own copy of this script, and they share one box. It is there from the
 * start, since a screen reader speaks only a status that it already knows. */
function theBox() {
  const made = document.querySelector(".pw-definition");
  if (made instanceof HTMLElement) return made;
  document.head.append(element("style", {}, RULES));
  const box = element("div", { class: "pw-definition", role: "status", "data-in-lecture": "" });
  return /** @type {HTMLElement} */ (document.body.appendChild(box));
}

/** Below the term, or above it where there is more room. @param {HTMLElement} box @param {HTMLElement} term */
function place(box, term) {
  const at = term.getBoundingClientRect();
  const { width, height } = box.getBoundingClientRect();
  const [across, down] = [document.documentElement.clientWidth, innerHeight];
  const isAbove = at.bottom + height + 2 * MARGIN > down && at.top > down - at.bottom;
  /** @type {(wanted: number, spare: number) => string} */
  const within = (wanted, spare) => `${Math.max(MARGIN, Math.min(wanted, spare - MARGIN))}px`;
  box.style.left = within(at.left, across - width);
  box.style.top = within(isAbove ? at.top - height - MARGIN : at.bottom + MARGIN, down - height);
}

/** As large as the term's own type looks, which the lecture view enlarges. @param {HTMLElement} term */
function typeSize(term) {
  if (!term.closest("[data-lecture]")) return "";
  const { fontSize } = getComputedStyle(term);
  return `calc(${fontSize} * var(--pw-zoom, 1))`;
}

/** @param {HTMLElement} term @param {(Node | string)[]} definition @returns {() => void} What closes it. */
function open(term, definition) {
  const box = theBox();
  const life = new AbortController();
  const close = () => {
    if (life.signal.aborted) return;
    life.abort();
    term.setAttribute("aria-expanded", "false");
    box.replaceChildren();
    box.removeAttribute("popover");
  };
  box.dispatchEvent(new Event("popwidgets:term"));
  term.setAttribute("aria-expanded", "true");
  box.style.fontSize = typeSize(term);
  box.replaceChildren(element("b", {}, term.dataset.term ?? ""), " ", ...definition);
  // In JupyterLab a slide is a popover, and only another can lie over it.
  if (term.closest("[popover]")) Object.assign(box, { popover: "manual" }).showPopover();

  const until = { capture: true, signal: life.signal };
  /** @param {Event} event */
  const closeIfElsewhere = ({ target }) => {
    if (!(target instanceof Node && (term.contains(target) || box.contains(target)))) close();
  };
  box.addEventListener("popwidgets:term", close, until);
  addEventListener("popwidgets:lecture", close, until);
  for (const type of ["pointerdown", "click", "focusin"]) addEventListener(type, closeIfElsewhere, until);
  addEventListener("keydown", (event) => {
    if (event.key !== "Escape") return;
    event.stopPropagation();
    close();
  }, until);
  // The term may be scrolled, moved by a figure that arrives, or taken away with its reply.
  const follow = () => {
    if (life.signal.aborted) return;
    const { top, bottom, width } = term.getBoundingClientRect();
    if (!width || bottom < 0 || top > innerHeight) return close();
    place(box, term);
    requestAnimationFrame(follow);
  };
  follow();
  return close;
}

/** It stays a span, since a button cannot break across lines.
 * @param {HTMLElement} term @param {() => (Node | string)[]} definition */
export function makeTerm(term, definition) {
  let close = () => {};
  /** @param {Event} event */
  const toggle = (event) => {
    // Or else a label would tick its option, and Space would scroll.
    event.preventDefault();
    event.stopPropagation();
    if (term.getAttribute("aria-expanded") === "true") close();
    else close = open(term, definition());
  };
  theBox();
  term.classList.add("pw-term");
  term.tabIndex = 0;
  term.setAttribute("role", "button");
  term.setAttribute("aria-expanded", "false");
  term.addEventListener("click", toggle);
  term.addEventListener("keydown", (event) => ["Enter", " "].includes(event.key) && toggle(event));
  return term;
}
