import { defineConfig } from "tsup";
import { FOR_NODE } from "../tsup.config";

// The benchmarks time bundled code, as users run it: ts-node does not inline enums and imports.
export default defineConfig({
  ...FOR_NODE,
  entry: {
    main: "bench/main.ts",
    warmed: "bench/warmed.ts",
    global: "bench/global/main.ts",
    gradient: "bench/gradient.ts",
    planted: "bench/planted.ts",
    large: "bench/large.ts",
    traffic: "bench/traffic.ts",
    "large-case": "bench/large-case.ts",
  },
  outDir: "bench/dist",
  splitting: true,
  treeshake: true,
  silent: true,
});
