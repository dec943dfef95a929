// A file chooser that also takes a drop or pasted text, and checks the size before sending.
import { button, element, keepKeys, setText, uniqueId } from "../../kit/browser/dom.js";

function render({ model, el, signal }) {
  const label = model.get("label");
  const most = model.get("most_bytes");
  const chooser = element("input", { type: "file", hidden: "", "aria-label": label });
  const status = element("small", { role: "status" });
  const problem = element("p", { class: "pw-problem", role: "alert" });
  const text = element("textarea", {
    rows: 6, spellcheck: "false", "aria-label": `${label}, pasted`,
    placeholder: "Copy the cells from a spreadsheet,\nwith their headings.",
  });
  const pasting = element("div", { class: "pw-control", hidden: "" }, text,
    button("Read this text", () => send("", new Blob([text.value]))));
  const paste = button("Paste", () => {
    pasting.hidden = !pasting.hidden;
    paste.setAttribute("aria-expanded", !pasting.hidden);
    text.focus();
  }, { "aria-expanded": "false" });
  let asked;

  function showStatus() {
    const inUse = model.get("in_use");
    const offer = `CSV, a workbook or R data, up to ${most / 1e6} MB. You can drop it here.`;
    setText(status, asked ? "Sending…" : inUse ? `In use: ${inUse}` : offer);
    el.toggleAttribute("data-pending", Boolean(asked));
  }

  async function send(name, blob) {
    const called = name ? `“${name}”` : "The text";
    if (blob.size > most) {
      const size = (Math.ceil(blob.size / 1e5) / 10).toLocaleString("en");
      setText(problem, `${called} is ${size} MB, and the limit is ${most / 1e6} MB. `
        + "Save only the rows and columns you need in a new file.");
      return;
    }
    if (blob.size === 0) return setText(problem, `${called} is empty.`);
    try {
      const content = await blob.arrayBuffer();
      setText(problem, "");
      model.send({ id: (asked = uniqueId()), name }, undefined, [content]);
    } catch {
      asked = undefined;
      setText(problem, `${called} could not be sent. If it is open in another program, close it and try again.`);
    }
    showStatus();
  }

  function take(files) {
    if (files.length > 1) setText(problem, "Drop one file at a time.");
    else if (files.length) return send(files[0].name, files[0]);
  }

  chooser.addEventListener("change", async () => {
    await take(chooser.files);
    chooser.value = ""; // so that the same file can be chosen again once it is corrected
  });
  el.addEventListener("dragover", (event) => event.preventDefault());
  el.addEventListener("drop", (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    take(event.dataTransfer.files);
  });
  model.on("change:reply", () => {
    if (model.get("reply").id !== asked) return;
    asked = undefined;
    setText(problem, model.get("reply").problem);
    showStatus();
  });
  model.on("change:in_use", showStatus);

  const choose = button("Choose a file", () => chooser.click(), { class: "pw-button pw-primary" });
  const buttons = element("div", { class: "pw-buttons" }, choose, paste);
  el.classList.add("pw-upload");
  keepKeys(el);
  el.append(
    element("div", { class: "pw-control", role: "group", "aria-label": label },
      element("b", {}, label), buttons, chooser, status),
    pasting, problem,
  );
  showStatus();
}

export default { render };
