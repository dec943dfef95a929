import js from "@eslint/js";
import globals from "globals";

const OLDER_THAN_THE_LINTER = [
  "popwidgets/app/server/template/static/{access,lesson,theme}.js",
  "popwidgets/teaching/{answer_sheet,answers,questions,work_file}.js",
  "popwidgets/kit/*/{channel,controls,dom,keeper,status,storage}.js",
  "popwidgets/widgets/{counts/upload,workbench/tabs}.js",
];

export default [
  { ignores: ["popwidgets/bundles/"] },
  { ...js.configs.recommended, ignores: OLDER_THAN_THE_LINTER },
  // In every file, since esbuild takes a name that was not imported for a global.
  { rules: { "no-undef": "error" }, languageOptions: { ecmaVersion: 2022 } },
  { files: ["popwidgets/**/*.js", "tests/scripts/*.js"], languageOptions: { globals: globals.browser } },
  { files: ["bundle.js"], languageOptions: { globals: globals.node } },
  { files: ["**/browsers.js"], languageOptions: { ecmaVersion: 5, sourceType: "script" } },
];
