import type { Highs } from "highs";

type Start = () => Promise<Highs>;

/** Starts the package "highs". Jest has no `import()` by default, and a bundled ES module has no `require`. */
export async function startHighs(): Promise<Highs> {
  let start: Start;
  try {
    // eslint-disable-next-line @typescript-eslint/no-require-imports
    start = require("highs") as Start;
  } catch {
    start = (await import("highs")).default as unknown as Start;
  }
  return start();
}
