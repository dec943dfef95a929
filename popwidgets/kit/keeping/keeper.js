// A panel's keeper. It stores each state that the kernel publishes, and hands the kernel states
// from storage or a link, which the panel checks like any other input.
import { bringIntoView, button, element, keepKeys, unfold } from "../browser/dom.js";
import { homeOf, isOfAnotherClass, linkTo, takeLink } from "./links.js";
import { adopt, isOfACell, rename } from "./migration.js";
import { Store, VERSION, page } from "./storage.js";

const KERNEL_WAIT_MS = 1500;

class Keeper extends EventTarget {
  constructor(model, signal) {
    super();
    this.model = model;
    this.store = new Store(model);
    this.asked = 0;
    // The stored record could not be restored, so it must be set aside before the next write.
    this.refused = false;
    this.linked = false;
    model.on("change:_identity", () => this.open());
    model.on("change:_state", () => this.save(model.get("_state")));
    model.on("msg:custom", (reply) => this.hear(reply));
    model.on("change:_panels", () => this.followLink());
    for (const type of ["hashchange", "popwidgets:panels"]) addEventListener(type, () => this.followLink(), { signal });
    this.store.watch(({ item, items, afresh, isElsewhere }) => {
      const isClearedElsewhere = isElsewhere && item === this.item("panel") && !this.store.read(item);
      const isAfresh = isClearedElsewhere || (afresh && this.item("panel").startsWith(afresh));
      if (isAfresh) this.ask("afresh");
      const isLoaded = [this.identity, this.former].some(({ key }) => items?.includes(this.store.item("panel", key)));
      if (isLoaded) rename(this.store, this.former.key, this.identity.key);
      if (isAfresh || isLoaded) this.restoreStored();
      this.dispatchEvent(new Event("change"));
    }, signal);
    this.open();
  }

  get identity() {
    return this.model.get("_identity");
  }

  get former() {
    return this.identity.former ?? this.identity;
  }

  item(kind) {
    return this.store.item(kind, this.identity.key);
  }

  // What was stored while the key was another class's is left as it is, until this panel is moved.
  stored(kind) {
    const record = this.identity.keep ? this.store.read(this.item(kind)) : null;
    return isOfAnotherClass(record?.state, this.model.get("_state").panel) ? null : record;
  }

  // The record that is waiting for another try, and where it is.
  get held() {
    return this.refused ? ["stored", this.stored("panel")] : ["aside", this.stored("aside")];
  }

  open() {
    if (!this.identity.key) return;
    this.known = JSON.stringify(this.model.get("_state"));
    adopt(this.store, "panel", this.identity.key, ({ start }) => start === this.former.start);
    rename(this.store, this.former.key, this.identity.key);
    const record = this.stored("panel");
    // A notebook's kernel outlives its page, and may still hold the last student's settings.
    const isInherited = !document.body.dataset.lesson && this.model.get("_moved") && this.store.others().length > 0;
    if (isInherited) this.ask("afresh");
    this.restoreStored(true);
    this.followLink();
    this.opened = true;
    // A lesson's page first hears of a distant panel when something else has changed it.
    if (!record && !isInherited && this.model.get("_moved")) {
      this.known = null;
      this.save(this.model.get("_state"));
    }
  }

  restoreStored(opening = false) {
    const record = this.stored("panel");
    // A record with another start dates from before the panel was changed. A step takes
    // from it what it can.
    const stale = record?.version === VERSION && !isOfACell(record.start) && record.start !== this.identity.start;
    if (record && (!stale || record.loaded || this.identity.in_step)) this.ask("stored", record, opening);
  }

  isHomeOf(link) {
    const keys = [this.identity.key, this.former.key];
    const { notebook } = this.identity;
    const isNamed = keys.includes(link.key);
    if (isNamed && !isOfAnotherClass(link.state, this.model.get("_state").panel)) return true;
    if (document.body.dataset.lesson) return keys.includes(homeOf(link, page.panels ?? [])?.key);
    // JupyterLab may have other notebooks open, which the link is not for.
    const isForNotebook = notebook && decodeURIComponent(link.path).endsWith(`/${notebook}`);
    return isForNotebook ? keys.includes(homeOf(link, this.model.get("_panels"))?.key) : isNamed;
  }

  followLink() {
    const link = this.identity.key && takeLink((it) => this.isHomeOf(it));
    if (!link) return;
    this.linked = true;
    this.ask("link", link);
    this.dispatchEvent(new Event("change"));
  }

  ask(origin, record, opening = false) {
    this.asked += 1;
    this.model.send({ origin, opening, version: record?.version, start: record?.start, state: record?.state });
  }

  hear({ origin, restored, state }) {
    if (origin === "copy") {
      this.onState?.(state);
      return;
    }
    // Every tab that shows this kernel hears the reply.
    if (this.asked === 0) return;
    this.asked -= 1;
    if (origin === "afresh") {
      this.refused = false;
      this.known = JSON.stringify(state);
    } else if (origin === "stored") {
      this.refused = !restored;
      this.known = JSON.stringify(state);
      const record = this.stored("panel");
      if (restored && record && !this.identity.in_step) {
        this.store.write(this.item("panel"), { ...record, start: this.identity.start, loaded: undefined });
      }
    } else if (restored) {
      if (origin === "aside") this.store.remove(this.item("aside"));
      this.save(state, true);
    }
    this.dispatchEvent(new Event("change"));
  }

  save(state, moved = this.model.get("_moved")) {
    const text = JSON.stringify(state);
    if (!this.opened || !this.identity.keep || this.asked || text === this.known) return;
    // Being given a sample is not work, and must not outrank the work in a file.
    if (!moved && !this.stored("panel")) return;
    this.known = text;
    if (this.refused) {
      this.refused = false;
      if (!this.store.write(this.item("aside"), this.stored("panel"))) {
        // With no room for both, the old record stays where it is.
        this.refused = true;
        return;
      }
    }
    const time = new Date().toISOString();
    this.store.write(this.item("panel"), { version: VERSION, start: this.identity.start, time, state });
  }

  discard() {
    const kind = this.refused ? "panel" : "aside";
    this.refused = false;
    this.store.remove(this.item(kind));
  }

  // Asks the kernel, since a value typed just before the click is still on its way there.
  async link() {
    const state = await new Promise((resolve) => {
      this.onState = resolve;
      this.model.send({ origin: "copy" });
      setTimeout(() => resolve(this.model.get("_state")), KERNEL_WAIT_MS);
    });
    return linkTo(this.model.get("_place"), this.identity.key, state);
  }
}

function renderKeeper(keeper, el, signal) {
  const status = element("span", { role: "status" });
  const box = element("input", { readonly: "", "aria-label": "Link to these settings" });
  const retry = button("Restore saved settings", () => keeper.ask(...keeper.held));
  const discard = button("Discard them", () => keeper.discard());
  const show = (part, shown) => (part.style.display = shown ? "" : "none");
  let timer;

  const copy = button("Copy link", async () => {
    box.value = await keeper.link();
    clearTimeout(timer);
    try {
      await navigator.clipboard.writeText(box.value);
      status.textContent = "Copied";
      timer = setTimeout(() => (status.textContent = ""), 4000);
    } catch {
      // A page on plain http, as on a classroom's own network, has no clipboard API.
      show(box, true);
      box.select();
      status.textContent = document.execCommand("copy") ? "Copied" : "Copy this link";
    }
  });
  copy.title = "Copy a link that opens this panel with these settings";

  function draw() {
    const held = Boolean(keeper.held[1]);
    show(retry, held);
    show(discard, held);
    if (page.unsaved.has(keeper.item("panel"))) {
      status.textContent = "This browser is not saving your settings.";
    }
    if (keeper.linked) {
      keeper.linked = false;
      unfold(el);
      requestAnimationFrame(() =>
        bringIntoView(el.closest(".pw-step") ?? el.closest(".pw-panel") ?? el.closest(".jp-OutputArea-output") ?? el),
      );
    }
  }

  show(box, false);
  el.classList.add("pw-keeper");
  el.style.cssText += "display:flex;flex-wrap:wrap;align-items:center;gap:6px;max-width:100%";
  el.append(copy, retry, discard, box, status);
  keepKeys(el);
  keeper.addEventListener("change", draw, { signal });
  draw();
}

export default () => {
  let keeper;
  return {
    initialize({ model, signal }) {
      keeper = new Keeper(model, signal);
    },
    render: ({ el, signal }) => renderKeeper(keeper, el, signal),
  };
};
