// Makes up for the time limits and the needs of the widget libraries, on a slow or an old browser.
// Every widget's bundle exports `mend` for loader.js, and a lesson's page uses the parts of it.
import { pause } from "./dom.js";

export const WIDGET_VIEW = "application/vnd.jupyter.widget-view+json";

// anywidget needs this, and Safari has it only from 17.4.
AbortSignal.any ??= (signals) => {
  const combined = new AbortController();
  for (const signal of signals) {
    const follow = () => combined.abort(signal.reason);
    if (signal.aborted) follow();
    signal.addEventListener("abort", follow, { signal: combined.signal });
  }
  return combined.signal;
};

// If its script takes over 2 s to start, an anywidget drops every later message from the kernel,
// and there is no setting for that. This hands them to the model's base class instead.
// Resolves to whether the script was late.
export function keepListening(model) {
  const nothing = { content: { data: {} } };
  const late = model._handle_comm_msg(nothing).then(() => false, () => true);
  const { _handle_comm_msg: handle } = Object.getPrototypeOf(model.constructor.prototype);
  model.comm.on_msg((message) => late.then(() => handle.call(model, message)));
  return late;
}

// A view that fails leaves its model's queue broken, and with it every later update and view.
function unblock(model) {
  model.state_change = Promise.resolve();
  model.comm?.send({ method: "request_state" }, {});
}

// Has this manager try a second time for any view that fails. Some versions reject such a view, and
// some give an error box with a model of its own. `onFailure` hears of a second failure.
export function retryViews(manager, onFailure = () => {}) {
  if (manager.popwidgetsRetries) return;
  manager.popwidgetsRetries = true;
  const create = manager.create_view.bind(manager);
  manager.create_view = async (model, options) => {
    const first = create(model, options);
    if (await isSound(model, first)) return first;
    unblock(model);
    await pause(300);
    const second = create(model, options);
    if (!(await isSound(model, second))) {
      unblock(model);
      onFailure(model, options);
    }
    return second;
  };
}

function isSound(model, pendingView) {
  return pendingView.then((view) => view.model === model, () => false);
}

// Has JupyterLab draw again those of its widget outputs for whose model `isWanted` is true.
async function redrawOutputs(manager, isWanted) {
  for (const { outputs } of manager.context?.model?.cells ?? []) {
    for (let index = 0; index < (outputs?.length ?? 0); index += 1) {
      const output = outputs.get(index);
      const id = output.data[WIDGET_VIEW]?.model_id;
      if (id && manager.has_model(id) && isWanted(await manager.get_model(id))) {
        output.setData({ data: { ...output.data } });
      }
    }
  }
}

// When a notebook is reopened, JupyterLab waits 2 s for each output's model, and may give up on
// one that has come meanwhile.
function redrawMissedOutputs(manager) {
  if (!manager.context || manager.popwidgetsWatches) return;
  manager.popwidgetsWatches = true;
  const isMissed = (it) => !it.childElementCount && it.textContent.endsWith("model not found");
  const redraw = () => {
    if (![...document.querySelectorAll(".jp-OutputArea-output")].some(isMissed)) return;
    redrawOutputs(manager, (model) => Object.keys(model.views).length === 0);
  };
  // Its wait may end well after the restoring has.
  const lookSoon = () => [0, 3000, 10000, 30000].forEach((delay) => setTimeout(redraw, delay));
  manager.restored.connect(lookSoon);
  if (manager.restoredStatus) lookSoon();
}

// For views that failed before this file was loaded, as the first ones do in Safari 16.
async function redrawIfFailed(model) {
  const views = Object.values(model.views).map((view) => isSound(model, view));
  if ((await Promise.all(views)).every(Boolean)) return;
  unblock(model);
  // Several of one output's views fail together, and it should be drawn again only once.
  const manager = model.widget_manager;
  const failed = (manager.popwidgetsFailed ??= new Set());
  if (failed.add(model).size > 1) return;
  setTimeout(() => {
    manager.popwidgetsFailed = null;
    const holdsOne = (it) => failed.has(it) || Boolean(it.get("children")?.some(holdsOne));
    redrawOutputs(manager, holdsOne);
  }, 300);
}

export function mend(proxy) {
  // anywidget shows a script only a few methods of its model, but `set` returns the whole.
  const model = proxy.set({});
  if (!model?.comm) return;
  keepListening(model).then((late) => late && model.comm?.send({ method: "request_state" }, {}));
  retryViews(model.widget_manager);
  redrawIfFailed(model);
  redrawMissedOutputs(model.widget_manager);
}
