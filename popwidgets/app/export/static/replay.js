// Takes the kernel's place for one panel: answers its widgets with frames that recording.py made.
// A cell is the stop at which each side of the grid stands.
import { element } from "../../../kit/browser/dom.js";
import { Frames, merged } from "./frames.js";
import { needsPython } from "./models.js";
import { effectOf } from "./pointers.js";
import { stopFor, toggledStop } from "./stops.js";

const WHOLE_PANEL = "The whole panel has too many controls to work out in advance, so this copy does not have it.";
// An answer from when a site had this many samples holds a large number, and had its remainder's.
const EARLIER_SAMPLES = 30;
const LINK_WAITS = "The link’s settings will be shown once you have finished this step.";
const ANSWERS = { controls: "onControl", status: "onStatus", prose: "onStage", question: "onTask", keeper: "onRestore" };

export class Replay {
  constructor(place, recording, models) {
    Object.assign(this, recording, { frames: new Frames(place, recording), paints: 0, queue: Promise.resolve() });
    this.models = Object.fromEntries(recording.models.map((name) => [name, models[name]]));
    this.base = Object.fromEntries(Object.entries(this.models).map(([name, it]) => [name, { ...it.state }]));
    this.status = Object.values(this.models).find(({ view }) => view === "status");
    this.variant = this.variants[0];
    this.cell = this.variant.start;
    this.isWithheld = "withheld" in this.variant;
    for (const [name, model] of Object.entries(this.models)) {
      const answer = this[ANSWERS[model.view]]?.bind(this, model, name);
      // In turn, since one may have to wait for its frame.
      if (answer) model.answer = (message) => (this.queue = this.queue.then(() => answer(message)).catch(console.error));
    }
    this.show(this.isWithheld ? this.variant.withheld : "base");
  }

  numberOf(cell) {
    const { first, stops, withheld, veiled } = this.variant;
    const place = cell.reduce((sum, stop, side) => sum * stops[side].length + stop, 0);
    return !this.isWithheld ? first + place : veiled === undefined ? withheld : veiled + place;
  }

  // For a panel that has come near the screen.
  prepare() {
    this.frames.fetch(this.numberOf(this.cell)).catch(() => {});
  }

  // Resolves to what went wrong, or "". Until the frame has come, the last one stays with its values.
  async go(cell, isOwnMove = false) {
    const number = this.numberOf(cell);
    const isFirst = !this.isWithheld && this.variant === this.variants[0] && String(cell) === String(this.variant.start);
    try {
      if (!isFirst && !this.frames.at(number)) await this.frames.fetch(number);
    } catch ({ message }) {
      this.status.update({ status: { ...this.status.get("status"), error: message } });
      return message;
    }
    if (String(cell) !== String(this.cell)) {
      const { first, stops, veiled = first } = this.variant;
      this.frames.fetchBetween(first, veiled + stops.reduce((all, it) => all * it.length, 1)).catch(() => {});
    }
    this.isOwnMove = isOwnMove && (this.isOwnMove || String(cell) !== String(this.cell));
    this.cell = cell;
    this.show(isFirst ? "base" : number);
    return "";
  }

  show(number) {
    const states = merged(this.base, this.frames.at(number) ?? {});
    this.shown = number;
    this.paints += 1;
    // The status is last, since it describes the charts.
    const inOrder = Object.entries(this.models).sort(([, one], [, other]) => (one === this.status) - (other === this.status));
    for (const [name, model] of inOrder) {
      const state = { ...states[name] };
      if (model === this.status) state.status = { ...state.status, paints: this.paints, charts: 0 };
      if (model.view === "controls") state.controls = state.controls.map((it) => this.withStops(name, it));
      if (state._progress?.met) state._progress = { ...state._progress, own: Boolean(this.isOwnMove) };
      model.update(state);
    }
  }

  withStops(model, control) {
    const side = this.sides.findIndex((it) => it.model === model && it.name === control.name);
    if (side < 0) return { ...control, disabled: true, hint: "This needs the live lesson." };
    const hint = this.sides[side].kind === "seed" ? "" : control.hint;
    return this.sides[side].kind === "scale" ? { ...control, stops: this.variant.stops[side] } : { ...control, hint };
  }

  // The present cell, but with these stops where they are given.
  moved(stops, from = this.cell) {
    return from.map((stop, side) => stops[side] ?? stop);
  }

  async onControl(model, modelName, { id, name, value }) {
    const side = this.sides.findIndex((it) => it.model === modelName && it.name === name);
    const { stop, remark = "" } = stopFor(this.sides[side], this.variant.stops[side], value);
    await this.go(this.moved({ [side]: stop }), true);
    model.update({ reply: { id, problem: remark } });
  }

  holdLink(cell) {
    this.linked = cell;
    this.linkNote ??= this.status.el.querySelector(".pw-status").appendChild(element("p", { class: "site-needs-python" }, LINK_WAITS));
  }

  forgetLink() {
    this.linkNote?.remove();
    this.linked = this.linkNote = undefined;
  }

  reset() {
    this.forgetLink();
    this.models[this.parts].seen = {};
    return this.go(this.variant.start);
  }

  async onStatus(model, _name, request) {
    if (request.describe) return model.emit("msg:custom", { described: await this.descriptions() });
    let problem = "";
    if (request.pointer) problem = await this.point(request);
    if (request.reset) await this.reset();
    if (request.open_out) {
      const notice = (this.notice ??= model.el.querySelector(".pw-status").appendChild(needsPython(WHOLE_PANEL)));
      notice.scrollIntoView({ block: "nearest" });
    }
    model.update({ reply: { id: request.id, problem } });
  }

  // Safari before 16.4 cannot unpack them. It has the panel's sentence.
  descriptions() {
    if (globalThis.DecompressionStream) return this.frames.described(this.shown);
    const words = [this.status.get("status").sentence, "A fuller description needs a newer browser."];
    return Object.values(this.models[this.parts].state.parts).map(() => ({ words, tables: [] }));
  }

  async point({ pointer, chart, at }) {
    const chartsOf = ({ parts }) => Object.values(parts).filter((it) => it.axes);
    const now = chartsOf(this.models[this.parts].state)[chart];
    const first = chartsOf(this.base[this.parts]).find(({ name }) => name === now.name);
    const found = effectOf(this.pointers[now.name][pointer], this.patches, first, now, at[0]).map((value, side) => {
      const stops = this.variant.stops[side];
      if (value === null) return {};
      if (this.sides[side].kind === "set") return toggledStop(this.sides[side], stops, stops[this.cell[side]], value);
      return { stop: stopFor(this.sides[side], stops, value).stop };
    });
    await this.go(this.moved(found.map(({ stop }) => stop)), true);
    return found.find(({ remark }) => remark)?.remark ?? "";
  }

  async onStage(_model, _name, news) {
    if (news.explained) {
      await this.go(this.linked ?? this.variant.ending.reduce((cell, move) => this.moved(move, cell), this.cell));
      return this.forgetLink();
    }
    if ("sample" in news) {
      const count = this.variants.length;
      const variant = this.variants[(news.sample <= count ? news.sample - 1 : news.sample % EARLIER_SAMPLES) % count];
      if (variant === this.variant) return;
      [this.variant, this.cell] = [variant, variant.start];
    } else if ("withhold" in news) {
      this.isWithheld = news.withhold;
      this.models[this.parts].update({ sketch: this.sketch && { ...this.sketch, values: news.sketched } });
    } else return;
    return this.go(this.cell);
  }

  async onTask(model, name, request) {
    if (!("case" in request)) return this.onShowMe(model, name, request);
    const [before, variant] = [this.variant, this.variants[request.case % this.variants.length]];
    const kept = this.cell.map((stop, side) => (stop === before.start[side] ? null
      : stopFor(this.sides[side], variant.stops[side], before.stops[side][stop]).stop));
    [this.variant, this.isWithheld] = [variant, request.phase === "open"];
    if (variant !== before) this.cell = request.afresh ? variant.start : this.moved(kept, variant.start);
    return this.go(this.cell);
  }

  // One move glides, and several are made in turn.
  async onShowMe(model, name, { share, afresh }) {
    const moves = this.variant.solutions[name] ?? [];
    const after = (count) => moves.slice(0, count).reduce((cell, move) => this.moved(move, cell), this.variant.start);
    if (afresh || !this.showing) this.showing = { from: this.cell, made: 0 };
    const { showing } = this;
    if (moves.length === 1) {
      const partWay = (stop, side) => Math.round(showing.from[side] + share * (stop - showing.from[side]));
      await this.go(after(1).map((stop, side) => (this.sides[side].kind === "scale" ? partWay(stop, side) : stop)));
    } else {
      while (showing.made < Math.round(share * moves.length)) await this.go(after((showing.made += 1)));
    }
    model.emit("msg:custom", { share });
  }

  // Stored settings, or those in a link. They may be from the live lesson, whose sliders are finer.
  async onRestore(model, _name, { origin, version, state: given }) {
    const restored = origin !== "copy" && version === 1 && given?.panel === model.get("_state").panel;
    // What was tried in a step's whole panel is not the student's setting for the step.
    const isAside = origin !== "link" && model.get("_identity").in_step && given?.data?.opened_out;
    const state = isAside ? given.data.left : given;
    if (origin === "afresh") await this.reset();
    if (restored) {
      const stops = this.sides.map((side, index) => {
        const value = side.path.reduce((inner, key) => inner?.[key], state);
        return value === undefined || value === null ? null : stopFor(side, this.variant.stops[index], value).stop;
      });
      const cell = this.moved(stops, this.variant.start);
      // With no whole panel to open, a link would leave the task a nudge from done.
      if (origin === "link" && this.status.el.closest('.pw-step:not([data-stage="explain"])')) this.holdLink(cell);
      else await this.go(cell);
    }
    model.emit("msg:custom", { origin, restored, state: model.get("_state") });
  }
}
