import tseslint from "typescript-eslint";

export default tseslint.config(
  { ignores: ["**/dist", "coverage"] },
  ...tseslint.configs.recommended,
  {
    files: ["src/**/*.ts", "dsl/**/*.ts", "bench/**/*.ts", "examples/**/*.ts"],
    rules: {
      "@typescript-eslint/explicit-function-return-type": "error",
      "@typescript-eslint/explicit-module-boundary-types": "error",
    },
  },
  {
    files: ["src/**/*.ts"],
    rules: { "no-restricted-imports": ["error", { patterns: ["**/dsl", "**/dsl/*"] }] },
  },
);
