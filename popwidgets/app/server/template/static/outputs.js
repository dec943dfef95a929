// Fetches the cells' outputs, draws each widget when it comes near the screen, and draws it again
// if that fails. kernels/on_demand.py is the other end.
// An output's data-state is waiting, drawing, drawn or failed.
import { NEAR_THE_SCREEN, pause } from "../../../../kit/browser/dom.js";
import { WIDGET_VIEW, keepListening, retryViews } from "../../../../kit/browser/mend.js";

const REDRAW_AFTER_MS = [300, 3000];
const MATHS_WAITS_MS = 1500;

const nextFrame = () => new Promise(requestAnimationFrame);
// A tab in the background has no frames.
const painted = () => Promise.race([nextFrame().then(nextFrame), pause(1000)]);

// Voilà would load MathJax at the very moment that the first figure needs the processor.
async function postponeMaths(app, until) {
  const { rendermime } = await app.widgetManagerPromise.promise;
  const mathJax = rendermime.latexTypesetter;
  if (mathJax) rendermime.latexTypesetter = { typeset: (text) => until.then(() => mathJax.typeset(text)) };
}

// Calls back once for each element that is given to the function returned.
function whenNear(callback) {
  const observer = new IntersectionObserver((entries) => {
    for (const { target, isIntersecting } of entries) {
      if (!isIntersecting) continue;
      observer.unobserve(target);
      callback(target);
    }
  }, { rootMargin: NEAR_THE_SCREEN });
  return (element) => observer.observe(element);
}

// Asks the kernel for something, and again if the connection drops meanwhile.
class KernelLine {
  constructor(kernel) {
    this.kernel = kernel;
    this.comm = kernel.createComm("popwidgets.page");
    this.comm.open();
  }

  // Messages are handled in order, so by the end of this every model that was sent has been made.
  async ask(request) {
    const never = new Promise(() => {});
    for (;;) {
      // The page is being left, or says that it has lost its connection.
      if (this.comm.isDisposed || this.kernel.status === "dead" || this.kernel.isDisposed) return never;
      let reply, interrupt;
      const future = this.comm.send(request);
      future.onIOPub = ({ content }) => {
        if (content.comm_id === this.comm.commId) reply = content.data;
      };
      // Until there is a connection, the request waits in a queue and cannot be lost.
      let hasLeft = this.kernel.connectionStatus === "connected";
      const reconnected = new Promise((resolve) => {
        interrupt = (_kernel, status) => {
          if (status !== "connected") return;
          if (hasLeft) resolve(null);
          hasLeft = true;
        };
        this.kernel.connectionStatusChanged.connect(interrupt);
      });
      const ended = future.done.then(() => ({ reply }), () => never);
      const outcome = await Promise.race([ended, reconnected]);
      this.kernel.connectionStatusChanged.disconnect(interrupt);
      if (outcome) return outcome.reply;
    }
  }
}

export class Outputs {
  // `started` resolves to the widget manager. `onFailure` is told when there is nothing left to try.
  constructor(address, started, onFailure) {
    this.onFailure = onFailure;
    // For each output that is a widget: its element, data, model's id, renderer and failed tries.
    this.widgets = [];
    this.cellsPlaced = 0;
    // Pictures and tables take up room, which decides what is near.
    this.laidOut = Promise.resolve();
    this.ready = started.then((manager) => this.connect(manager));
    this.drawWhenNear = whenNear((place) => this.draw(this.widgets.find((it) => it.place === place)));
    // Both resolve to whether the kernel lasted: until it would answer, and until the last cell.
    this.answering = this.fetchUntil("paused", `${address}?`);
    const opened = this.answering.then(() => this.firstPanel).then(painted);
    this.allRun = this.answering.then(async (lasted) => {
      if (!lasted || this.haveAllRun) return lasted;
      await opened;
      return this.fetchUntil("finished", `${address}?go_on&`);
    });
    const mathsMayStart = Promise.race([opened, started.then(() => pause(MATHS_WAITS_MS))]);
    addEventListener("popwidgets:starting", ({ detail }) => postponeMaths(detail, mathsMayStart));
    const typesetWhenNear = whenNear((text) => this.typeset(text));
    document.querySelectorAll(".site-maths").forEach(typesetWhenNear);
  }

  connect(manager) {
    this.manager = manager;
    // For an instructor's own anywidgets. Ours see to it themselves, on any page.
    manager.modelRegistered.connect(async (_manager, id) => {
      const model = await manager.get_model(id).catch(() => null);
      if (model?.comm && model.get("_model_module") === "anywidget") keepListening(model);
    });
    retryViews(manager, (model, options) => {
      let root = { model, options };
      while (root.options?.parent) root = root.options.parent;
      for (const output of this.widgets.filter(({ id }) => id === root.model.model_id)) {
        output.lostAView = true;
        this.check(output);
      }
    });
    this.line = new KernelLine(manager.kernel);
  }

  async typeset(text) {
    await this.ready;
    if (!text.classList.contains("site-maths")) return;
    text.classList.remove("site-maths");
    this.manager.rendermime.latexTypesetter?.typeset(text);
  }

  async fetchUntil(stage, address) {
    for (;;) {
      const reply = await fetch(`${address}after=${this.cellsPlaced}`).catch(() => null);
      if (reply?.status === 404) return false;
      const news = reply?.ok && (await reply.json().catch(() => null));
      if (!news) {
        await pause(2000);
        continue;
      }
      for (const [number, html] of news.cells) this.place(number, html);
      this.cellsPlaced += news.cells.length;
      this.haveAllRun = news.finished;
      if (news.finished || news[stage]) return true;
    }
  }

  place(number, html) {
    const cell = document.getElementById(`site-cell-${number}`);
    cell.classList.remove("site-pending");
    cell.innerHTML = html.trim();
    for (const script of cell.querySelectorAll("script")) {
      const { data, metadata } = JSON.parse(script.textContent);
      const output = { place: script.parentElement, data, metadata, tries: 0 };
      script.remove();
      output.id = data[WIDGET_VIEW]?.model_id;
      if (!output.id) {
        const drawn = this.ready.then(() => this.render(output)).catch((error) => console.error(error));
        this.laidOut = Promise.all([this.laidOut, drawn]);
        continue;
      }
      this.widgets.push(output);
      output.place.dataset.state = "waiting";
      // So that Tab stops here, which brings it into view, and does not skip to the page's end.
      output.place.tabIndex = 0;
      if (data[WIDGET_VIEW].first_panel) this.firstPanel = this.draw(output);
      else this.laidOut.then(() => this.drawWhenNear(output.place));
    }
  }

  draw(output) {
    output.drawn ??= (async () => {
      output.place.dataset.state = "drawing";
      await this.ready;
      await Promise.race([this.line.ask({ send: [output.id] }), this.doWithoutKernel(output)]);
      new MutationObserver(() => this.check(output)).observe(output.place, { childList: true, subtree: true });
      await this.show(output);
    })();
    return output.drawn;
  }

  // Once the connection is down, makes an output's models from `spares`, if it can do without.
  async doWithoutKernel({ id, place }) {
    const isDown = () => ["reconnecting", "lost"].includes(document.body.dataset.connection);
    while (!(isDown() && this.spares?.outputs[id])) {
      await pause(250);
      if (place.dataset.state !== "drawing") return;
    }
    for (const part of this.spares.outputs[id]) {
      if (this.manager.has_model(part)) continue;
      const state = this.spares.states[part];
      const { _model_name: model_name, _model_module: model_module } = state;
      const options = { model_id: part, model_name, model_module, model_module_version: state._model_module_version };
      // Or its view would be marked as disconnected.
      (await this.manager.new_model(options, state)).comm_live = true;
    }
  }

  async show(output) {
    output.lostAView = false;
    try {
      await this.render(output);
    } catch (error) {
      console.error(error);
    }
    output.place.dataset.state = "drawn";
    if (document.activeElement === output.place) output.place.tabIndex = -1;
    else output.place.removeAttribute("tabindex");
    this.check(output);
  }

  async render(output) {
    const { rendermime } = this.manager;
    const type = rendermime.preferredMimeType(output.data, "any");
    if (!type) return;
    output.renderer?.dispose();
    const renderer = (output.renderer = rendermime.createRenderer(type));
    renderer.addClass("jp-OutputArea-output");
    // A copy, since the renderer blanks the id of a widget that it is done with.
    const data = structuredClone(output.data);
    try {
      await renderer.renderModel({ data, metadata: output.metadata, trusted: true, setData() {} });
    } finally {
      output.place.replaceChildren();
      renderer.constructor.attach(renderer, output.place);
    }
  }

  hasFailed({ place, renderer, lostAView }) {
    // A renderer whose widget the kernel has closed is hidden.
    const isEmpty = !renderer?.node.childElementCount && !renderer?.isHidden;
    return lostAView || isEmpty || place.getElementsByClassName("jupyter-widgets-error-widget").length > 0;
  }

  async check(output) {
    if (output.place.dataset.state !== "drawn" || !this.hasFailed(output)) return;
    if (output.tries === REDRAW_AFTER_MS.length) {
      output.place.dataset.state = "failed";
      this.onFailure();
      return;
    }
    output.place.dataset.state = "drawing";
    await pause(REDRAW_AFTER_MS[output.tries++]);
    // One at a time, since outputs may share the models that are replaced.
    this.mending = Promise.resolve(this.mending).then(async () => {
      await this.line.ask({ send_again: [output.id], sound: await this.soundModels() });
      await this.show(output);
    });
  }

  async soundModels() {
    const ids = [...this.manager.registeredModels].filter((id) => this.manager.has_model(id));
    const models = await Promise.all(ids.map((id) => this.manager.get_model(id).catch(() => null)));
    // A model that could not be made is stood in for by one with no line to the kernel.
    return ids.filter((_id, index) => models[index]?.comm);
  }
}
