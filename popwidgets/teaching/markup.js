// Nodes for an author's text, from the trees of markup.py. Nothing here parses HTML.
import { element, subscripted } from "../kit/browser/dom.js";
import { makeTerm } from "./terms.js";

const MATHML = "http://www.w3.org/1998/Math/MathML";

// A line must not end in the middle of "K = 300".
function unbroken(text) {
  return subscripted(text.replaceAll(" = ", "\u00a0=\u00a0"));
}

// An element that markdown.py has marked as a term of the glossary.
export function enlivened(term) {
  return makeTerm(term, () => built(JSON.parse(term.dataset.definition)));
}

export function built(nodes, within = "") {
  return nodes.flatMap((node) => {
    if (typeof node === "string") return within ? [node] : unbroken(node);
    const [tag, attributes, ...children] = node;
    if (tag !== "math" && within !== "math") {
      const made = element(tag, attributes, ...built(children, tag === "code" ? tag : within));
      return ["data-term" in attributes ? enlivened(made) : made];
    }
    const made = document.createElementNS(MATHML, tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    made.append(...built(children, "math"));
    return [made];
  });
}

// One of the texts of a question or a step, with its markup if it has any.
export function written({ rich = {} }, text) {
  return Object.hasOwn(rich, text) ? built(rich[text]) : unbroken(text);
}

// Only if the words differ, since a screen reader speaks a status again whenever it is rewritten.
export function rewrite(target, nodes) {
  const said = element("div", {}, ...nodes);
  if (target.textContent !== said.textContent) target.replaceChildren(...said.childNodes);
}
