import type { Highs } from "highs";

let loading: Promise<Highs | undefined> | undefined;

/** HiGHS, loaded on first use. Undefined where it cannot run; the search then goes on without it. */
export async function loadHighs(): Promise<Highs | undefined> {
  loading ??= import("highs")
    .then((module) => (module.default as unknown as () => Promise<Highs>)())
    .catch(() => undefined);
  return loading;
}
