import type { Highs } from "highs";

/**
 * Starts the browser build's own copy of HiGHS, since webpack refuses the Node modules that the package imports.
 * It is a chunk of its own, and names highs.wasm as `new URL(…, import.meta.url)`, which bundlers copy as an asset.
 */
export async function startHighs(): Promise<Highs> {
  const { default: start } = await import("highs");
  return (start as unknown as () => Promise<Highs>)();
}
