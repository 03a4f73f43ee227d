import js from "@eslint/js";

export default [
  { ignores: ["target/", "out/"] },
  js.configs.recommended,
  {
    // A page's scripts share one global scope. The type checker sees them together, and finds undefined names.
    files: ["**/*.js"],
    languageOptions: { sourceType: "script" },
    rules: { "no-undef": "off", "no-unused-vars": ["error", { vars: "local" }], eqeqeq: "error" },
  },
];
