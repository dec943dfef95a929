import { button, element, keepKeys, save, setText, uniqueId } from "../../kit/browser/dom.js";

function render({ model, el, signal }) {
  const problem = element("p", { class: "pw-problem", role: "alert" });
  const tabs = Object.entries(model.get("options")).map(([name, text]) =>
    button(text, () => model.send({ chosen: name, id: uniqueId() }), { role: "tab", class: "pw-tab", "data-name": name }),
  );
  const list = element("div", { role: "tablist", "aria-label": model.get("label") }, ...tabs);
  const about = element("p", { class: "pw-about" });
  let asked;

  // A report on a long series takes a while, so this waits for as long as it must.
  const download = button(model.get("download"), () => {
    if (asked) return;
    model.send({ download: true, id: (asked = uniqueId()) });
    download.textContent = "Writing it…";
  }, { class: "pw-button pw-primary" });
  model.on("msg:custom", (message, buffers) => {
    if (message.download && asked) save(message.download, buffers[0]);
  });
  model.on("change:reply", () => {
    setText(problem, model.get("reply").problem);
    if (model.get("reply").id !== asked) return;
    asked = undefined;
    download.textContent = model.get("download");
  });

  list.addEventListener("keydown", (event) => {
    const step = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
    if (step) tabs.at((tabs.indexOf(event.target) + step) % tabs.length).focus();
  });

  function draw() {
    setText(about, model.get("about"));
    for (const tab of tabs) tab.setAttribute("aria-selected", tab.dataset.name === model.get("chosen"));
  }

  download.hidden = !model.get("download");
  el.classList.add("pw-tabs");
  keepKeys(el);
  el.append(about, list, download, problem);
  model.on("change:chosen", draw);
  model.on("change:about", draw);
  draw();
}

export default { render };
