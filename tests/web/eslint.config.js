// Run from the repository's root, which the paths here start from.
import js from "@eslint/js";
import globals from "globals";

const MARKUP_SINKS = ["innerHTML", "outerHTML", "insertAdjacentHTML"];

export default [
  js.configs.recommended,
  { rules: { eqeqeq: "error", "no-shadow": "error", "no-var": "error", "prefer-const": "error" } },
  {
    files: ["server/web/**", "docs/recipes/**"],
    languageOptions: { globals: { ...globals.browser, Dygraph: "readonly" } },
    rules: {
      "no-restricted-properties": [
        "error",
        ...MARKUP_SINKS.map((property) => ({ property, message: "Names must stay text." })),
      ],
    },
  },
  {
    files: ["server/web/sources/capture.js"],
    languageOptions: { globals: { AudioWorkletProcessor: "readonly", registerProcessor: "readonly" } },
  },
  // Its user adds the call.
  {
    files: ["docs/recipes/grafana-panel.js"],
    rules: { "no-unused-vars": ["error", { varsIgnorePattern: "^spectrumChart$" }] },
  },
  // Tests also hold functions that run in the browser.
  { files: ["tests/web/**"], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
];
