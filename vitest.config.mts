import { defineConfig } from "vitest/config";

// By default one core is left idle, which on a machine with two doubles the time.
export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    exclude: ["test/integration/**"],
    testTimeout: 60_000,
    maxWorkers: "100%",
  },
});
