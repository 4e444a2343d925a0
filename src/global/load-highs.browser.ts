import type { Highs } from "highs";

/** HiGHS needs its .wasm file served beside it, which bundlers do not arrange, so pages search without it. */
export async function loadHighs(): Promise<Highs | undefined> {
  return undefined;
}
