import { defineConfig } from "tsup";

// The benchmarks time bundled code, as users run it: ts-node does not inline enums and imports.
export default defineConfig({
  entry: {
    main: "bench/main.ts",
    warmed: "bench/warmed.ts",
    large: "bench/large.ts",
    "large-case": "bench/large-case.ts",
    cli: "src/cli/main.ts",
  },
  outDir: "bench/dist",
  format: "cjs",
  target: "node20",
  splitting: true,
  treeshake: true,
  removeNodeProtocol: false,
  silent: true,
});
