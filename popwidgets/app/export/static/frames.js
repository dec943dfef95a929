// Loads a panel's frames as they are needed. frames.py says how they are packed.
import { element } from "../../../kit/browser/dom.js";
import { isObject } from "../../../kit/keeping/storage.js";

const PATIENCE_MS = 20000;

export function merged(base, changes) {
  if (!isObject(base) || !isObject(changes)) return changes;
  const whole = { ...base };
  for (const [key, change] of Object.entries(changes)) {
    if (change === null) delete whole[key];
    else whole[key] = merged(base[key], change);
  }
  return whole;
}

function withTexts(value, texts) {
  if (typeof value === "string") return value.startsWith("#") ? texts[value.slice(1)] : value;
  if (Array.isArray(value)) return value.map((it) => withTexts(it, texts));
  if (!isObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, it]) => [key, withTexts(it, texts)]));
}

// Resolves to what the script hands to popwidgetsTake.
function taken(src) {
  return new Promise((resolve, reject) => {
    const script = element("script", { src, load: reject, error: reject });
    script.take = resolve;
    setTimeout(reject, PATIENCE_MS);
    document.head.append(script);
    for (const end of ["load", "error"]) script.addEventListener(end, () => script.remove());
  });
}

function inflated(text) {
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
}

export class Frames {
  constructor(place, { packets, ready }) {
    Object.assign(this, { place, firsts: packets, loading: new Map(), loaded: [ready] });
  }

  // A frame that has come, or undefined.
  at(number) {
    const packet = this.loaded.find(({ frames }) => number in frames);
    return packet && withTexts(packet.frames[number], packet.texts);
  }

  // The descriptions of the charts of a frame that has come, or of "base".
  async described(number) {
    const packet = this.loaded.find(({ frames }) => number in frames) ?? this.loaded[0];
    return (await (packet.descriptions ??= inflated(packet.described)))[number];
  }

  fetch(number) {
    return this.load(this.firsts.findLastIndex((first) => first <= number));
  }

  // Once a student has begun on a panel, they will want the rest of its frames.
  async fetchBetween(first, last) {
    for (const [index, start] of this.firsts.entries()) {
      const isWanted = start <= last && (this.firsts[index + 1] ?? Infinity) > first;
      if (isWanted) await this.load(index);
    }
  }

  load(index) {
    if (index < 0) return Promise.resolve();
    if (!this.loading.has(index)) {
      const coming = taken(`${document.body.dataset.frames}${this.place}-${index}.js`);
      this.loading.set(index, coming.then((packet) => this.loaded.push(packet), () => {
        this.loading.delete(index);
        throw new Error("The picture could not be loaded. Check your network and try again, or reload the page.");
      }));
    }
    return this.loading.get(index);
  }
}
