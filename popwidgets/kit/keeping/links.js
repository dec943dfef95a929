// @ts-check
// Links to a panel's settings: how they are written and read, and which panel opens each.
import { VERSION, page, parsed } from "./storage.js";

// Logging in to a hub nests the address in others, and proxies refuse one of over 8,000 letters.
const LONGEST_QUERY = 3000;
const LINK_FIELDS = ["pw", "panel", "state"];

/** @typedef {{id: string, key: string | null, version: number, state: any, path: string}} Link */
/** @typedef {{key: string, kind: string, in_step: boolean}} Listed A panel, under one of its keys. */

/** @param {unknown} state */
function encoded(state) {
  const bytes = new TextEncoder().encode(JSON.stringify(state));
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** @param {string} text */
function decoded(text) {
  try {
    const letters = atob(text.replaceAll("-", "+").replaceAll("_", "/"));
    return parsed(new TextDecoder().decode(Uint8Array.from(letters, (c) => c.charCodeAt(0))));
  } catch {
    return null;
  }
}

/**
 * An address that others can open: without this user's token, server or JupyterLab workspace.
 * @param {{prefix: string, hub: string, binder: string}} place
 * @param {string} key
 * @param {unknown} state
 */
export function linkTo(place, key, state) {
  const fields = String(new URLSearchParams({ pw: String(VERSION), panel: key, state: encoded(state) }));
  const fragment = `#${fields}`;
  const path = location.pathname.replace(/\/(lab|doc)\/workspaces\/[^/]+/, "/$1");
  if (!place.prefix || !path.startsWith(place.prefix)) return `${location.protocol}//${location.host}${path}${fragment}`;
  const inner = path.slice(place.prefix.length);
  if (place.binder) return `${place.binder}?urlpath=${encodeURIComponent(inner + fragment)}`;
  // A hub's login keeps a query, but never sees a fragment.
  const settings = fields.length > LONGEST_QUERY ? fragment : `?${fields}`;
  return `${location.origin}${place.hub}hub/user-redirect/${inner}${settings}`;
}

/** @param {string} hashOrQuery @param {string} path @returns {Link[]} */
function linkIn(hashOrQuery, path) {
  const fields = new URLSearchParams(hashOrQuery.slice(1));
  if (!fields.has("pw")) return [];
  const id = LINK_FIELDS.map((name) => fields.get(name)).join();
  return [{ id, key: fields.get("panel"), version: Number(fields.get("pw")), state: decoded(fields.get("state") ?? ""), path }];
}

/** @param {string} address */
export function linksAt(address) {
  const { hash, search, pathname } = new URL(address, location.href);
  return [hash, search].flatMap((part) => linkIn(part, pathname));
}

/**
 * The first link that is wanted, if any. It is taken out of the address, so that a reload brings
 * back what the student has done since.
 * @param {(link: Link) => boolean} isWanted
 */
export function takeLink(isWanted) {
  // JupyterLab rewrites the address long before a cell is run. For a page from a disk, Firefox
  // gives only the name "document".
  const earlier = linksAt(performance.getEntriesByType("navigation")[0]?.name ?? "");
  const link = [...linksAt(location.href), ...earlier.filter(({ id }) => !page.usedLinks.has(id))].find(isWanted);
  if (!link) return null;
  page.usedLinks.add(link.id);
  const [isInHash, isInQuery] = [location.hash, location.search].map((part) => linkIn(part, "")[0]?.id === link.id);
  const rest = new URLSearchParams(location.search);
  if (isInQuery) LINK_FIELDS.forEach((name) => rest.delete(name));
  if (isInHash || isInQuery) history.replaceState(history.state, "", location.pathname + (String(rest) && `?${rest}`));
  return link;
}

/**
 * A damaged state is of no other class, so that its panel says what is wrong with it.
 * @param {any} state
 * @param {string} kind
 */
export const isOfAnotherClass = (state, kind) => typeof state?.panel === "string" && state.panel !== kind;

/**
 * The panel that opens a link, though the lesson may have been rewritten since the link was made.
 * @template {Listed} Panel
 * @param {Link} link
 * @param {Panel[]} panels All of the lesson's, in order.
 */
export function homeOf({ key, state }, panels) {
  const named = panels.filter((it) => it.key === key);
  const alike = panels.filter(({ kind }) => kind === state?.panel);
  return named.find(({ kind }) => !isOfAnotherClass(state, kind)) ?? alike.find((it) => !it.in_step) ?? alike[0] ?? named[0];
}

/** For a lesson's page, once it knows them all. @param {Listed[]} panels */
export function announcePanels(panels) {
  page.panels = panels;
  dispatchEvent(new Event("popwidgets:panels"));
}
