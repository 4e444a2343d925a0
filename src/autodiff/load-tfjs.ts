import type * as tf from "@tensorflow/tfjs-core";

/** Loads tfjs on first use: it takes longer than most solves, and linear and quadratic models never need it. */
export function loadTfjs(): typeof tf {
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  return require("@tensorflow/tfjs-core") as typeof tf;
}
