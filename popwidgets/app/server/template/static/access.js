// What ipywidgets, MathJax and Markdown leave undone for a keyboard or a screen reader.
const UNNAMED = ":not([aria-label], [aria-labelledby])";
const CONTROLS = `:is(.noUi-handle, .widget-readout[contenteditable], .progress-bar)${UNNAMED}`;
const SCROLLERS = ".site-text table, mjx-container[display], .jp-RenderedHTMLCommon";
let due = false;

function mend() {
  due = false;
  for (const control of document.querySelectorAll(CONTROLS)) {
    const label = control.closest(".jupyter-widgets")?.querySelector(".widget-label");
    const name = label?.textContent.trim();
    if (name) control.setAttribute("aria-label", name);
  }
  for (const box of document.querySelectorAll(`:is(${SCROLLERS}):not([tabindex])`)) {
    if (box.scrollWidth > box.clientWidth) box.tabIndex = 0;
  }
}

// Not at once: a figure that is being dragged changes many times a second.
function mendSoon() {
  if (!due) setTimeout(mend, 250);
  due = true;
}

new MutationObserver(mendSoon).observe(document.querySelector("main"), {
  childList: true,
  subtree: true,
});
addEventListener("resize", mend);
mendSoon();
