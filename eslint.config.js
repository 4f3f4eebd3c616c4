import { readFileSync } from "node:fs";

import js from "@eslint/js";
import { defineConfig, globalIgnores } from "eslint/config";
import globals from "globals";

// One list keeps files out of both checks: generated folders, and the scripts that are not yet typed modules.
/** @type {{ exclude: string[] }} */
const { exclude } = JSON.parse(readFileSync(new URL("tsconfig.json", import.meta.url), "utf8"));

const IN_THE_BROWSER = ["solver/**/*.{js,mjs}", "service/**/*.{js,mjs}"];

export default defineConfig(
  globalIgnores(exclude),
  js.configs.recommended,
  { rules: { eqeqeq: ["error", "smart"], "no-var": "error", "prefer-const": "error" } },
  { files: IN_THE_BROWSER, languageOptions: { globals: globals.browser } },
  { ignores: IN_THE_BROWSER, languageOptions: { globals: globals.nodeBuiltin } },
);
