import { randomStream } from "../core/random";
import { floats } from "../wasm/storage";
import { findBlocks, workOf } from "./portable/blocks";
import type { Wiring } from "./wire";

/** Below this many operations an iteration takes hundredths of a second, and factors are the safer way. */
const CHEAP = 3e7;
/** An iteration takes up to about a hundred products, of four operations for each edge. */
const PRODUCT_WORK_PER_EDGE = 400;
/** The mean of this many least draws gives a width to within about a quarter. */
const DRAWS = 16;

/** Whether assembling and factoring the Hessian would cost more than an iteration's Hessian-vector products. */
export function isHessianCostly(wiring: Wiring, mostWork: number): boolean {
  const limit = Math.max(CHEAP, PRODUCT_WORK_PER_EDGE * wiring.source.length);
  return mostWork > limit && workOf(findBlocks(wiring), widthEstimates(wiring)) > limit;
}

/** Counts each variable once: the least of k exponential draws, one for each variable, is 1/k on average. */
function widthEstimates({ n, kind, start, source }: Wiring): Float64Array {
  const random = randomStream(0, 0);
  const least = floats(n + kind.length);
  const total = floats(n + kind.length);
  for (let draw = 0; draw < DRAWS; draw++) {
    for (let j = 0; j < n; j++) total[j] += least[j] = -Math.log(1 - random());
    for (let g = 0; g < kind.length; g++) {
      let own = Infinity;
      for (let e = start[g]; e < start[g + 1]; e++) if (least[source[e]] < own) own = least[source[e]];
      total[n + g] += least[n + g] = own;
    }
  }
  return total.map((sum) => Math.min(n, DRAWS / sum));
}
