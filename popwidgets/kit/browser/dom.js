// How close a panel comes before it is made ready, as an IntersectionObserver's margin.
export const NEAR_THE_SCREEN = "700px";

export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

// An attribute that is a function is a listener. Strings become text nodes, never markup.
export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") made.addEventListener(name, value);
    else made.setAttribute(name, value);
  }
  made.append(...children);
  return made;
}

export function button(label, click, attributes = {}) {
  return element("button", { type: "button", class: "pw-button", click, ...attributes }, label);
}

export function setText(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

export function counted(count, noun) {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

export function uniqueId() {
  return `pw-${Math.random().toString(36).slice(2)}`;
}

// JupyterLab would otherwise take keys such as the arrows and Enter for its own shortcuts.
export function keepKeys(el) {
  el.dataset.lmSuppressShortcuts = "true";
  // A notebook's shortcuts match whatever has the focus, before any ancestor is consulted.
  el.addEventListener("focusin", ({ target }) => (target.dataset.lmSuppressShortcuts = "true"));
}

// Text as nodes, with r_m and the like set as subscripts.
export function subscripted(text) {
  return text
    .split(/(^|[^\p{L}\d_])(\p{L})_([a-zA-Z\d]{1,3})(?!\w)/u)
    .map((part, index) => (index % 4 === 3 ? element("sub", {}, part) : part));
}

export function save(name, bytes) {
  const address = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
  element("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60000);
}

// Opens the folded section that it is in, if any.
export function unfold(target) {
  target?.closest("details")?.setAttribute("open", "");
  // JupyterLab hides the cells that follow a collapsed heading.
  let cell = target?.closest(".jp-Cell.lm-mod-hidden");
  while (cell?.matches(".lm-mod-hidden")) cell = cell.previousElementSibling;
  cell?.querySelector(".jp-showHiddenCellsButton")?.click();
}

const HOLD_IN_VIEW_MS = 15000;

// The page goes on growing as panels are built, so follow the target until the user takes over.
export function bringIntoView(target) {
  const done = new AbortController();
  const scroll = () => target.scrollIntoView({ block: "start", behavior: "instant" });
  const timer = setInterval(scroll, 250);
  done.signal.addEventListener("abort", () => clearInterval(timer));
  for (const type of ["wheel", "keydown", "pointerdown", "focusin", "hashchange"]) {
    addEventListener(type, () => done.abort(), { capture: true, signal: done.signal });
  }
  setTimeout(() => done.abort(), HOLD_IN_VIEW_MS);
  scroll();
}
