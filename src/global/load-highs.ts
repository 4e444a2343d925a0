import type { Highs } from "highs";
import { startHighs } from "./load-runtime";

let loading: Promise<Highs | undefined> | undefined;

/** HiGHS, loaded on first use. Undefined where it cannot run; the search then goes on without it. */
export async function loadHighs(): Promise<Highs | undefined> {
  loading ??= startHighs().catch(() => undefined);
  return loading;
}
