// The lecture view. A slide is a step, a question or a panel, which is laid out as for a laptop and
// then enlarged to fill the screen. It stays where it is in the page, so its widgets are untouched.
// The slide on show has data-lecture, and "popwidgets:lecture" is dispatched when that changes.
import { button, element } from "./dom.js";

const SLIDE = "[data-slide]";
// The least room that a slide is laid out in, before it is enlarged.
const SLIDE_WIDTH = 960;
const SLIDE_HEIGHT = 720;
const CHART_HEIGHTS = { least: 240, most: 560, slack: 32 };
const TYPE_SIZES = [20, 19, 18, 17, 16, 15, 14];
const TURNS = { PageDown: 1, PageUp: -1, ArrowRight: 1, ArrowLeft: -1 };
// Each widget has its own copy of this script, and there is only one screen.
const ON_SCREEN = Symbol.for("popwidgets.lecture");

class Lecture {
  constructor() {
    this.life = new AbortController();
    this.opener = document.activeElement;
    this.benched = [];
    this.back = button("←", () => this.turn(-1), { "aria-label": "Previous step", title: "Previous (←)" });
    this.forward = button("→", () => this.turn(1), { "aria-label": "Next step", title: "Next (→)" });
    this.enlarge = button("Full screen", () => this.fillScreen());
    this.bar = element("div", { class: "pw-lecture-bar", role: "group", "aria-label": "Lecture view", "data-in-lecture": "" },
      this.enlarge, this.back, this.forward, button("Close", () => this.close(), { title: "Close (Esc)" }));
    document.body.append(this.bar);
    const until = { capture: true, signal: this.life.signal };
    addEventListener("keydown", (event) => this.onKey(event), until);
    addEventListener("resize", () => this.fit(), until);
    addEventListener("popwidgets:next", (event) => (event.stopPropagation(), this.turn(1)), until);
    // A browser keeps Esc to itself while it is full screen.
    document.addEventListener("fullscreenchange", () => document.fullscreenElement || this.close(), until);
    this.timer = setInterval(() => (this.slide.isConnected ? this.fit() : this.close()), 250);
  }

  async fillScreen() {
    // An iPhone or an embedded page may not allow it, and then the window is filled.
    await document.documentElement.requestFullscreen?.().catch(() => {});
    this.slide?.focus({ preventScroll: true });
  }

  show(slide) {
    this.leaveSlide();
    // Behind the slide, so that the next one is drawn in time.
    slide.scrollIntoView();
    this.slide = slide;
    slide.toggleAttribute("data-lecture", true);
    this.fit();
    // JupyterLab confines whatever is fixed to the notebook's own box, but not a popover.
    for (const part of slide.closest(".jp-Notebook") && slide.showPopover ? [slide, this.bar] : []) {
      part.popover = "manual";
      part.showPopover();
    }
    for (let part = slide; part !== document.body; part = part.parentElement) {
      const others = [...part.parentElement.children].filter((it) => it !== part);
      this.benched.push(...others.filter((it) => !it.inert && !it.matches("[data-in-lecture]")));
    }
    for (const part of this.benched) part.inert = true;
    slide.tabIndex = -1;
    slide.focus({ preventScroll: true });
    dispatchEvent(new Event("popwidgets:lecture"));
  }

  leaveSlide() {
    for (const part of this.benched.splice(0)) part.inert = false;
    for (const part of [this.slide, this.bar]) part?.removeAttribute("popover");
    this.slide?.removeAttribute("data-lecture");
  }

  neighbour(way) {
    const side = way > 0 ? Node.DOCUMENT_POSITION_FOLLOWING : Node.DOCUMENT_POSITION_PRECEDING;
    const slides = [...(this.slide.closest(".jp-Notebook") ?? document).querySelectorAll(SLIDE)]
      .filter((it) => !it.parentElement.closest(`${SLIDE}, details:not([open])`));
    return slides.filter((it) => this.slide.compareDocumentPosition(it) === side).at(way > 0 ? 0 : -1);
  }

  turn(way) {
    const slide = this.neighbour(way);
    if (slide) this.show(slide);
  }

  // A clicker sends Page Up and Page Down, which must work even while a slider has the focus.
  onKey(event) {
    const { key, target } = event;
    const isPlain = !(event.altKey || event.ctrlKey || event.metaKey || event.shiftKey);
    const isForField = key.startsWith("Arrow") && target.closest?.("input, select, textarea");
    const isForTerm = key === "Escape" && document.querySelector(".pw-definition:not(:empty)");
    if (!isPlain || isForField || isForTerm || !(key in TURNS || key === "Escape" || key === "F5")) return;
    event.preventDefault();
    event.stopPropagation();
    if (key === "Escape") this.close();
    // A clicker's "start the show" button, which would otherwise reload the page.
    else if (key === "F5") this.fillScreen();
    else this.turn(TURNS[key]);
  }

  fit() {
    const zoom = Math.min(innerWidth / SLIDE_WIDTH, innerHeight / SLIDE_HEIGHT);
    document.documentElement.style.setProperty("--pw-zoom", zoom);
    document.documentElement.toggleAttribute("data-lecturing", true);
    this.enlarge.hidden = Boolean(document.fullscreenElement) || !document.fullscreenEnabled;
    this.back.disabled = !this.neighbour(-1);
    this.forward.disabled = !this.neighbour(1);
    this.fitType(zoom);
    this.fitCharts(zoom);
  }

  // How far the lowest of these parts is above the foot of the slide, before enlarging.
  roomBelow(parts, zoom) {
    const bottoms = [...this.slide.querySelectorAll(parts)].map((it) => it.getBoundingClientRect().bottom);
    return (this.slide.getBoundingClientRect().bottom - Math.max(0, ...bottoms)) / zoom - this.slide.scrollTop;
  }

  // The largest type in which a step's words and controls fit. Within a stage it only ever shrinks.
  fitType(zoom) {
    const words = ".pw-step-opening > *, .pw-stages > :not(.pw-step-closing, .pw-panel), .pw-stages > :not([data-whole]) > .pw-side";
    const step = this.slide.matches(".pw-step") ? this.slide : this.slide.querySelector(".pw-step");
    const setting = [step?.dataset.key, step?.dataset.stage, innerWidth, innerHeight].join();
    if (setting !== this.setting) [this.setting, this.sizes] = [setting, [...TYPE_SIZES]];
    for (;;) {
      this.slide.style.setProperty("--pw-lecture-type", `${this.sizes[0]}px`);
      if (this.sizes.length === 1 || this.roomBelow(words, zoom) >= 12) return;
      this.sizes.shift();
    }
  }

  // The charts take what the words leave, but hold still if a sentence gains or loses a line.
  fitCharts(zoom) {
    const figure = this.slide.querySelector(".pw-chart > .figure");
    if (!figure?.offsetHeight) return;
    const rows = new Set([...this.slide.querySelectorAll(".pw-chart")].map((it) => it.offsetTop)).size;
    const spare = this.roomBelow(".pw-status, .pw-toolbar, .pw-step-closing", zoom);
    const { least, most, slack } = CHART_HEIGHTS;
    if (spare >= 12 && spare < 2.5 * slack) return;
    const height = Math.min(most, Math.max(least, figure.offsetHeight + (spare - slack) / rows));
    this.slide.style.setProperty("--pw-lecture-chart", `${Math.round(height)}px`);
  }

  close() {
    this.life.abort();
    clearInterval(this.timer);
    delete globalThis[ON_SCREEN];
    this.leaveSlide();
    this.bar.remove();
    document.documentElement.removeAttribute("data-lecturing");
    document.documentElement.style.removeProperty("--pw-zoom");
    if (document.fullscreenElement) document.exitFullscreen().catch(() => {});
    this.slide.scrollIntoView();
    (this.slide.contains(this.opener) ? this.opener : this.slide).focus({ preventScroll: true });
    dispatchEvent(new Event("popwidgets:lecture"));
  }
}

export function present(slide) {
  const lecture = (globalThis[ON_SCREEN] ??= new Lecture());
  lecture.show(slide);
  return lecture;
}

// A button that shows the outermost slide that it is in, or else its panel.
export function lectureButton() {
  const open = ({ currentTarget }) => {
    const inner = currentTarget.closest(`${SLIDE}, .pw-panel`);
    present(inner.parentElement.closest(SLIDE) ?? inner).fillScreen();
  };
  return button("Lecture view", open, { class: "pw-button pw-lecture-button", title: "Fill the screen, in large type" });
}
