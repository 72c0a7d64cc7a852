import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["target/", "fuzz/target/"] },
  js.configs.recommended,
  {
    rules: {
      eqeqeq: "error",
      "no-var": "error",
      "prefer-const": "error",
      // Record text must stay text.
      "no-restricted-properties": [
        "error",
        { property: "innerHTML" },
        { property: "outerHTML" },
        { property: "insertAdjacentHTML" },
      ],
    },
  },
  { files: ["templates/**"], languageOptions: { globals: globals.browser } },
  { files: ["*.js", "tests/**", "benches/**"], languageOptions: { globals: globals.node } },
  // Some of their functions run in the page.
  { files: ["tests/interop/browser/**"], languageOptions: { globals: globals.browser } },
];
