import { defineConfig } from "vitest/config";

// These tests install the package, start Chromium and start Redis: slow, and best run one at a time.
export default defineConfig({
  test: {
    include: ["test/integration/**/*.test.ts"],
    globalSetup: "test/integration/scratch.ts",
    fileParallelism: false,
    testTimeout: 120_000,
    hookTimeout: 300_000,
  },
});
