// A panel's keeper. It stores each state that the kernel publishes, and hands the kernel states
// from storage or a link, which the panel checks like any other input.
import { bringIntoView, button, element, keepKeys } from "../browser/dom.js";
import { adopt, isOfACell, rename } from "./migration.js";
import { Store, VERSION, page, parsed } from "./storage.js";

const KERNEL_WAIT_MS = 1500;
// Logging in to a hub nests the address in others, and proxies refuse one of over 8,000 letters.
const LONGEST_QUERY = 3000;
const LINK_FIELDS = ["pw", "panel", "state"];

function encoded(state) {
  const bytes = new TextEncoder().encode(JSON.stringify(state));
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

function decoded(text) {
  try {
    const letters = atob(text.replaceAll("-", "+").replaceAll("_", "/"));
    return parsed(new TextDecoder().decode(Uint8Array.from(letters, (c) => c.charCodeAt(0))));
  } catch {
    return null;
  }
}

// An address that others can open: without this user's token, server or JupyterLab workspace.
function linkTo(place, key, state) {
  const fields = String(new URLSearchParams({ pw: VERSION, panel: key, state: encoded(state) }));
  const fragment = `#${fields}`;
  const path = location.pathname.replace(/\/(lab|doc)\/workspaces\/[^/]+/, "/$1");
  if (!place.prefix || !path.startsWith(place.prefix)) return `${location.protocol}//${location.host}${path}${fragment}`;
  const inner = path.slice(place.prefix.length);
  if (place.binder) return `${place.binder}?urlpath=${encodeURIComponent(inner + fragment)}`;
  // A hub's login keeps a query, but never sees a fragment.
  const settings = fields.length > LONGEST_QUERY ? fragment : `?${fields}`;
  return `${location.origin}${place.hub}hub/user-redirect/${inner}${settings}`;
}

function linkIn(hashOrQuery) {
  const fields = new URLSearchParams(hashOrQuery.slice(1));
  return LINK_FIELDS.map((name) => fields.get(name)).join();
}

// The link that is meant for this panel, if any. It is taken out of the address, so that a reload
// brings back what the student has done since.
function takeLink(key) {
  // JupyterLab rewrites the address long before a cell is run. For a page from a disk, Firefox
  // gives only the name "document".
  const opened = new URL(performance.getEntriesByType("navigation")[0]?.name ?? "", location.href);
  const earlier = [opened.hash, opened.search].filter((part) => !page.usedLinks.has(linkIn(part)));
  for (const part of [location.hash, location.search, ...earlier]) {
    const fields = new URLSearchParams(part.slice(1));
    if (!fields.has("pw") || fields.get("panel") !== key) continue;
    page.usedLinks.add(linkIn(part));
    const rest = new URLSearchParams(location.search);
    if (part === location.search) LINK_FIELDS.forEach((name) => rest.delete(name));
    if (part === location.hash || part === location.search) {
      history.replaceState(history.state, "", location.pathname + (String(rest) && `?${rest}`));
    }
    return { version: Number(fields.get("pw")), state: decoded(fields.get("state") ?? "") };
  }
  return null;
}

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
    addEventListener("hashchange", () => this.followLink(), { signal });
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

  stored(kind) {
    return this.identity.keep ? this.store.read(this.item(kind)) : null;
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

  followLink() {
    const link = takeLink(this.identity.key) ?? takeLink(this.former.key);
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
