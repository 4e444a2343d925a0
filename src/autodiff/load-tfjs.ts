import type * as tf from "@tensorflow/tfjs-core";

/** Loads all of tfjs on first use, which takes longer than most solves. */
export function loadTfjs(): typeof tf {
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  return require("@tensorflow/tfjs-core") as typeof tf;
}
