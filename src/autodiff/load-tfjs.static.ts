import * as tf from "@tensorflow/tfjs-core";

/** Stands in for load-tfjs.ts in builds that have no synchronous `require`. */
export function loadTfjs(): typeof tf {
  return tf;
}
