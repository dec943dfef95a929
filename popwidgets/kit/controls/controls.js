// Native, labelled controls for a list of settings. Each maker returns its row and a `show(value)`.
import { Channel } from "../browser/channel.js";
import { button, element, keepKeys, setText, subscripted, uniqueId } from "../browser/dom.js";

const SLIDER_POSITIONS = 200;
const FRAME_MS = 450;

function shown(value) {
  const size = Math.abs(value);
  if (Number.isInteger(value) && size < 1e10) return String(value);
  if (size >= 1e10 || size < 1e-5) return value.toExponential(2).replace("e+", "e");
  return String(size >= 1000 ? Math.round(value) : Number(value.toPrecision(4)));
}

// Text that is no number goes to the kernel as it is, which then says what is wrong with it.
function typed(text) {
  const plain = text.replaceAll("−", "-").replace(/\s/g, "");
  const grouped = /^-?[1-9]\d{0,2}(,\d{3})+(\.\d+)?$/.test(plain);
  const value = Number(plain.replaceAll(",", grouped ? "" : "."));
  return plain && Number.isFinite(value) ? value : text;
}

// On a static page, a control has `stops`: the only values for which there are pictures.
function stopAtOrAbove(stops, value) {
  return value >= stops.at(-1) ? stops.length - 1 : stops.findIndex((stop) => stop >= value);
}

// A slider moves over whole positions, which fall on round values.
function scaleOf({ low, high, log, step, whole, stops }) {
  if (stops) return { position: (value) => stopAtOrAbove(stops, value), value: (position) => stops[position] };
  const within = (value) => Math.min(high, Math.max(low, value));
  if (log) {
    const perDecade = Math.max(1, Math.round(SLIDER_POSITIONS / Math.log10(high / low)));
    const tidy = (value) => (whole ? Math.round(value) : value);
    return {
      position: (value) => Math.log10(Math.max(value, low)) * perDecade,
      value: (position) => within(tidy(Number((10 ** (position / perDecade)).toPrecision(3)))),
    };
  }
  const rough = (high - low) / SLIDER_POSITIONS || 1;
  const decade = 10 ** Math.floor(Math.log10(rough));
  const size = step ?? (whole ? 1 : [1, 2, 5, 10].find((m) => m * decade >= rough * 0.999) * decade);
  return {
    position: (value) => value / size,
    value: (position) => within(Number((position * size).toPrecision(12))),
  };
}

function labelFor(control, id) {
  return element("label", { for: id }, element("span", {}, ...subscripted(control.label)));
}

// What is being typed is never overwritten.
function textField(field, onEnter, format) {
  let editing = false;
  field.addEventListener("input", () => (editing = true));
  field.addEventListener("blur", () => (editing = false));
  field.addEventListener("change", () => {
    editing = false;
    onEnter(field.value);
  });
  return (value) => {
    const text = format(value);
    if (!editing && field.value !== text) field.value = text;
  };
}

function numberField(control, id, set) {
  const field = element("input", { id, type: "text", class: "pw-field", autocomplete: "off" });
  const isSeed = control.kind === "seed";
  if (control.low >= 0 && !isSeed) field.inputMode = control.whole ? "numeric" : "decimal";
  const show = textField(field, (text) => set(isSeed && typed(text) > control.high ? text : typed(text)), shown);
  return { parts: [labelFor(control, id), field], show };
}

function numberSlider(control, id, set) {
  const field = numberField(control, id, set);
  const scale = scaleOf(control);
  const slider = element("input", {
    type: "range",
    min: Math.floor(scale.position(control.stops?.[0] ?? control.low) + 1e-6),
    max: Math.ceil(scale.position(control.stops?.at(-1) ?? control.high) - 1e-6),
    "aria-label": control.label,
  });
  const describe = (value) => {
    field.show(value);
    slider.setAttribute("aria-valuetext", shown(value));
  };
  slider.addEventListener("input", () => {
    const value = scale.value(slider.valueAsNumber);
    describe(value);
    set(value);
  });
  function show(value) {
    describe(value);
    // Several positions may round to one value, and the arrow keys must get past them.
    if (scale.value(slider.valueAsNumber) !== value) slider.value = Math.round(scale.position(value));
  }
  return { parts: [...field.parts, slider], show };
}

// Frames come slowly at first and then ever faster. One that the kernel has no time for is skipped.
function player(control, id, set, signal) {
  let frame = control.low;
  let timer = null;
  const pause = () => {
    clearTimeout(timer);
    timer = null;
    play.textContent = "Play";
  };
  const slider = numberSlider(control, id, (value) => {
    pause();
    set(value);
    if (Number.isFinite(value)) frame = value;
  });
  const go = (value) => {
    frame = control.stops?.[stopAtOrAbove(control.stops, value)] ?? Math.min(control.high, value);
    slider.show(frame);
    set(frame);
  };
  const tick = () => {
    const done = frame - control.low;
    go(frame + 1 + Math.floor(done / 30));
    if (frame >= control.high) pause();
    else timer = setTimeout(tick, Math.max(80, FRAME_MS * 0.9 ** done));
  };
  const play = button("Play", () => {
    if (timer) return pause();
    if (frame >= control.high) frame = control.low - 1;
    play.textContent = "Pause";
    tick();
  }, { class: "pw-button pw-primary" });
  const jump = (text, target) => button(text, () => (pause(), go(target())));
  const buttons = element("div", { class: "pw-buttons" }, play,
    jump("Step", () => frame + 1), jump("Rewind", () => control.low), jump("End", () => control.high));
  signal.addEventListener("abort", pause);
  return { parts: [...slider.parts, buttons], show: (value) => slider.show((frame = value)) };
}

function seed(control, id, set) {
  let current = 0;
  const field = numberField(control, id, set);
  const next = button(control.button, () => set((current = (current + 1) % (control.high + 1))));
  return { parts: [...field.parts, next], show: (value) => field.show((current = value)) };
}

function choice(control, id, set) {
  const options = control.options.map(([value, text]) => element("option", { value }, text));
  const menu = element("select", { id }, ...options);
  menu.addEventListener("change", () => set(menu.value));
  const show = (value) => menu.value !== value && (menu.value = value);
  return { parts: [labelFor(control, id), menu], show };
}

function toggle(control, id, set) {
  const box = element("input", { id, type: "checkbox" });
  box.addEventListener("change", () => set(box.checked));
  return { parts: [box, labelFor(control, id)], show: (value) => (box.checked = value) };
}

function text(control, id, set) {
  const attributes = { id, placeholder: control.placeholder, spellcheck: "false", autocomplete: "off" };
  const field = control.lines > 1
    ? element("textarea", { ...attributes, rows: control.lines })
    : element("input", { ...attributes, type: "text" });
  if (control.live) field.addEventListener("input", () => set(field.value));
  const format = (value) => (Array.isArray(value) ? value.join(", ") : value);
  return { parts: [labelFor(control, id), field], show: textField(field, set, format) };
}

function press(control, _id, set) {
  return { parts: [button(control.label, () => set())], show() {} };
}

const MAKERS = {
  number: numberSlider, field: numberField, player, seed, choice, switch: toggle, text, action: press,
};

// Buttons that follow one another share a line.
function placeFor(control, list) {
  if (control.kind !== "action") return list;
  if (!list.lastChild?.matches(".pw-actions")) list.append(element("div", { class: "pw-actions" }));
  return list.lastChild;
}

function render({ model, el, signal }) {
  const problem = element("p", { class: "pw-problem", role: "alert" });
  const rows = new Map();
  const groups = new Map();
  const fields = (row) => [...row.querySelectorAll("input, select, textarea, button")];
  let asker;
  const channel = new Channel(model, el, signal, (message) => {
    setText(problem, message);
    if (message) rows.get(asker)?.row.after(problem);
    showValues();
  });

  function makeRow(control) {
    const { name, kind } = control;
    const set = (value) => {
      asker = name;
      if (kind === "action") channel.send({ action: name });
      else channel.send({ name, value }, name);
    };
    const life = new AbortController();
    signal.addEventListener("abort", () => life.abort(), { signal: life.signal });
    const { parts, show } = MAKERS[kind](control, uniqueId(), set, life.signal);
    const row = element("div", { class: `pw-control pw-control-${kind}`, "data-name": name }, ...parts);
    if (control.hint) row.append(element("small", {}, control.hint));
    return { row, show, life, set };
  }

  function groupFor(name) {
    if (!groups.has(name)) {
      const list = element("div", { class: "pw-rows" });
      const group = element(name ? "details" : "div", { class: "pw-group" }, list);
      if (name) group.prepend(element("summary", {}, name));
      group.open = !model.get("folded").includes(name);
      groups.set(name, { group, list });
      problem.parentNode === el ? problem.before(group) : el.append(group);
    }
    return groups.get(name);
  }

  // A row is rebuilt only if it has changed, so that the one in use keeps the focus.
  function showControls() {
    const inUse = new Set();
    for (const { hidden, disabled, ...control } of model.get("controls")) {
      const look = JSON.stringify(control);
      const old = rows.get(control.name);
      const { list } = groupFor(control.group);
      if (old?.look !== look) {
        const made = { ...makeRow(control), look };
        const focused = old ? fields(old.row).indexOf(document.activeElement) : -1;
        old?.life.abort();
        old ? old.row.replaceWith(made.row) : placeFor(control, list).append(made.row);
        fields(made.row)[focused]?.focus();
        rows.set(control.name, made);
      }
      const { row } = rows.get(control.name);
      row.hidden = Boolean(hidden);
      for (const part of fields(row)) part.disabled = Boolean(disabled);
      if (!hidden) inUse.add(control.group);
    }
    for (const [name, { group }] of groups) group.hidden = !inUse.has(name);
    showValues();
  }

  function showValues() {
    const values = model.get("values");
    for (const [name, { show }] of rows) {
      if (name in values && !channel.holds(name)) show(values[name]);
    }
  }

  // A button in the panel's picture can stand for a control: it gives one value, or those ticked beside it.
  document.addEventListener("click", (event) => {
    const pressed = event.target.closest?.("button[data-set]");
    const control = pressed?.closest(".pw-panel") === el.closest(".pw-panel") && rows.get(pressed?.dataset.set);
    if (!control) return;
    const ticked = [...(pressed.closest(".pw-set")?.querySelectorAll(":checked") ?? [])].map((box) => box.value);
    control.set(pressed.dataset.to ?? ticked.join(pressed.dataset.joint));
    // The button is about to go, and a keyboard must not lose its place.
    if (!event.detail) control.row.querySelector("input, select")?.focus();
  }, { signal });

  el.classList.add("pw-controls");
  keepKeys(el);
  el.append(problem);
  model.on("change:controls", showControls);
  model.on("change:values", showValues);
  showControls();
}

export default { render };
