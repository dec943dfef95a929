import js from "@eslint/js";
import globals from "globals";

export default [
  {
    // These are older than the linter.
    ignores: [
      "popwidgets/app/server/template/static/{access,lesson,theme}.js",
      "popwidgets/teaching/{answer_sheet,answers,questions,work_file}.js",
      "popwidgets/kit/*/{channel,controls,dom,keeper,status,storage}.js",
      "popwidgets/widgets/{counts/upload,workbench/tabs}.js",
    ],
  },
  js.configs.recommended,
  { languageOptions: { ecmaVersion: 2022, sourceType: "script", globals: globals.browser } },
  { files: ["**/{loader,step}.js"], languageOptions: { sourceType: "module" } },
  { files: ["**/browsers.js"], languageOptions: { ecmaVersion: 5 } },
];
