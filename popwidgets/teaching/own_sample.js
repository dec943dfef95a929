// The seed of a student's own sample. docs/formats.md says where each part is kept.
import { VERSION } from "../kit/keeping/storage.js";
import { comparable, student } from "./answers.js";
import { change, currentAnswer } from "./marking.js";

const SEEDS = 2 ** 31;

// FNV-1a. The kernel is sent only this number, and not the ID.
function digest(text) {
  const mix = (sum, byte) => Math.imul(sum ^ byte, 16777619) >>> 0;
  return new TextEncoder().encode(text).reduce(mix, 2166136261) % SEEDS;
}

function seedOfBrowser(store) {
  const item = store.item("sample", "", "");
  const known = store.read(item)?.seed;
  if (Number.isInteger(known)) return known;
  const seed = crypto.getRandomValues(new Uint32Array(1))[0] % SEEDS;
  store.write(item, { version: VERSION, seed });
  return seed;
}

// The same for one student and key on any computer, if they have given an ID.
export function ownNumber(store, key) {
  return digest(JSON.stringify([comparable(student(store).id) || seedOfBrowser(store), store.lesson, key]));
}

// Once a step's question is answered or shown its sample stays, even if an ID is typed afterwards.
export function ownSeed(store, step) {
  const questions = [step.predict, step.task].filter(Boolean);
  const kept = questions.map((it) => currentAnswer(store, it).sample).find(Number.isInteger);
  if (kept !== undefined) return kept;
  const sample = ownNumber(store, step.key) % step.samples + 1;
  const answered = questions.find((it) => {
    const { submitted, revealed } = currentAnswer(store, it);
    return submitted || (it.kind === "number" && revealed);
  });
  if (answered) change(store, answered, { sample });
  return sample;
}
