// Printing a lesson prints its handout, which headless/handout.py makes. It must be in the page
// beforehand, since a browser does not wait. The body's data-printable is waiting, ready or failed.
const AHEAD_AFTER_MS = 2500;
const { body } = document;
const paper = document.querySelector(".site-paper");
const button = document.querySelector(".site-print");
let coming;
body.dataset.printable = "waiting";

// A closed root keeps the handout's styles, headings and ids apart from the page's.
const root = paper.attachShadow({ mode: "closed" });
root.innerHTML = "<p>The handout is not ready yet. Close this, and press Print at the top of the lesson.</p>";

async function putOnPaper(html) {
  root.innerHTML = html;
  // The handout brings its own script, which innerHTML does not run.
  document.head.append(Object.assign(document.createElement("script"), { text: root.querySelector("script").text }));
  await Promise.allSettled([...root.querySelectorAll("img")].map((it) => it.decode()));
  // It has no size while it is hidden. Nothing is painted before it is hidden again.
  paper.style.display = "block";
  globalThis.popwidgetsCutIntoPages(root.querySelector(".pw-handout"));
  paper.style.display = "";
}

function fetchHandout() {
  coming ??= new Promise((resolve) => {
    const script = Object.assign(document.createElement("script"), { src: body.dataset.handout });
    const end = async (html) => {
      if (html) await putOnPaper(html);
      else coming = null;
      body.dataset.printable = html ? "ready" : "failed";
      resolve();
    };
    globalThis.popwidgetsHandout = end;
    script.onerror = () => end("");
    document.head.append(script);
  });
  return coming;
}

async function printWhenReady() {
  if (button.hasAttribute("aria-busy")) return;
  button.textContent = "Preparing…";
  button.setAttribute("aria-busy", "true");
  await fetchHandout();
  button.textContent = "Print";
  button.removeAttribute("aria-busy");
  if (body.dataset.printable === "ready") print();
  else alert("The handout could not be made. Check your network, and try again.");
}

button.addEventListener("click", printWhenReady);
addEventListener("beforeprint", fetchHandout);
addEventListener("keydown", (event) => {
  if (event.key !== "p" || !(event.ctrlKey || event.metaKey) || body.dataset.printable === "ready") return;
  event.preventDefault();
  printWhenReady();
});
if ("printAhead" in body.dataset) {
  const watcher = new MutationObserver(() => setTimeout(fetchHandout, AHEAD_AFTER_MS));
  watcher.observe(body, { attributeFilter: ["data-cells"] });
}
