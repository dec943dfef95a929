// @ts-check
// Builds popwidgets/bundles from the package's modules. The bundles are committed, so that
// installing needs no npm. With --check it writes nothing, and fails unless they are fresh.
import { mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const PACKAGE = fileURLToPath(new URL("popwidgets", import.meta.url));
const FOLDER = join(PACKAGE, "bundles");
// Those that browsers.js lets in.
const BROWSERS = ["safari16", "chrome109", "firefox121"];

/** @typedef {{code: string, format: "esm" | "iife", target?: string[]}} Entry */

/** @type {(file: string) => Entry} */
const esModule = (file) => ({ code: `export { default } from "./${file}.js";`, format: "esm" });

/** @type {(file: string) => Entry} A `Scripted.script`, as loader.js expects it. */
const widget = (file) => ({ code: `${esModule(file).code} export { mend } from "./kit/browser/mend.js";`, format: "esm" });

/** @type {(...files: string[]) => Entry} Runs each in turn. A page from a disk may not import a module. */
const script = (...files) => ({ code: files.map((it) => `import "./${it}.js";`).join("\n"), format: "iife" });

/** @type {(...names: string[]) => string[]} */
const site = (...names) => names.map((it) => `app/server/template/static/${it}`);

// What draws a lesson comes before these, so that an error in one of them cannot cost the figures.
const SURROUNDS = site("menu", "print", "whose", "progress", "terms");
const SERVED = [...site("lesson", "access"), ...SURROUNDS];

/** @type {Record<string, Entry>} */
const ENTRIES = {
  loader: esModule("kit/browser/loader"),
  controls: widget("kit/controls/controls"),
  keeper: widget("kit/keeping/keeper"),
  status: widget("kit/panels/status"),
  prose: widget("teaching/step"),
  question: widget("teaching/questions"),
  recall: widget("teaching/recall"),
  sheet: widget("teaching/answer_sheet"),
  upload: widget("widgets/counts/upload"),
  tabs: widget("widgets/workbench/tabs"),
  unseen: widget("widgets/workbench/unseen"),

  // One for each kind of page.
  landing: script(...site("whose", "progress")),
  lesson: script(...SERVED),
  share: script(...SERVED, ...site("room/share")),
  lead: script(...SERVED, ...site("room/lead")),
  front: script(...site("room/front")),
  player: script("app/export/static/page", ...SURROUNDS),

  // These run apart: before the first paint, in any browser at all, within Voilà, and in a handout.
  theme: script(...site("theme")),
  browsers: { ...script(...site("browsers")), target: ["es5"] },
  extension: script(...site("extension")),
  paging: script("app/headless/paging"),
};

/** @param {Entry} entry */
async function bundled({ code, format, target = BROWSERS }) {
  const { outputFiles: [{ text }] } = await build({
    stdin: { contents: code, resolveDir: PACKAGE },
    bundle: true,
    minify: true,
    write: false,
    format,
    target,
    banner: { js: "// Built by `make scripts`. Do not edit." },
    // A module is strict, and must stay so as a script.
    tsconfigRaw: { compilerOptions: { alwaysStrict: true } },
  });
  // A script from a disk has no charset, and esbuild escapes all but regular expressions.
  return text.replace(/[\u0080-\uffff]/g, (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

const isCheck = process.argv.includes("--check");
if (!isCheck) mkdirSync(FOLDER, { recursive: true });
const leftOver = new Set(readdirSync(FOLDER));
const faults = [];
for (const [name, entry] of Object.entries(ENTRIES)) {
  const [file, text] = [`${name}.js`, await bundled(entry)];
  const isThere = leftOver.delete(file);
  if (isThere && readFileSync(join(FOLDER, file), "utf8") === text) continue;
  if (isCheck) faults.push(`${file} is ${isThere ? "stale" : "missing"}`);
  else writeFileSync(join(FOLDER, file), text);
}
for (const file of leftOver) {
  if (isCheck) faults.push(`${file} is left over`);
  else rmSync(join(FOLDER, file));
}
if (faults.length) {
  console.error(`In popwidgets/bundles, ${faults.join(", ")}. Run: make scripts`);
  process.exitCode = 1;
}
