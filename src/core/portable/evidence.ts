// The coefficients of a model fix the ratios of its units. Its constants, bounds and starts fix their level, and they
// often disagree: users write 1e9 for "no bound" and 1e-12 for "not zero", on thousands of variables.
import { IntList } from "../../wasm/lists";
import { ints, type Ints } from "../../wasm/machine";
import { Groups } from "../groups";
import type { Comparisons } from "./balance";

/** The kinds of number that give a unit its level, the most trusted first. */
export enum Evidence {
  Constant,
  /** A limit of a row so large that it may stand for none. */
  LooseLimit,
  /** A bound or a start of an ordinary size. */
  Hint,
  /** A constant as small as what rounding leaves of 0.3 − 0.1 − 0.2. */
  Residue,
  /** A bound or a start that is huge or tiny. */
  StandIn,
}

/** The weight of a bound or a start, beside 1 for a term of a row. */
export const HINT = 0.1;
/** The weight of an equation that is to count only where no other does. */
export const SLIGHT = 1e-9;
/** As a model is written, numbers between these are taken at their word. */
export const TINY = 1e-10;
export const HUGE = 1e8;

export function isOrdinary(size: number): boolean {
  return size > TINY && size < HUGE;
}

/** Lowers the weight of huge and tiny bounds, and drops constants of rounding size where the model has ordinary ones. */
export function discountNoise(stated: Comparisons): void {
  const { weight, anchors, evidence, hasOrdinarySize } = stated;
  for (let k = 0; k < anchors.length; k++) {
    if (evidence[k] === Evidence.StandIn) weight[anchors[k]] *= SLIGHT;
    if (evidence[k] === Evidence.Residue && hasOrdinarySize) weight[anchors[k]] = 0;
  }
}

/** The equations of the evidence that is less trusted than some other in its connected part of the model. */
export function outranked(stated: Comparisons): Ints {
  const { weight, anchors, evidence } = stated;
  const { start, column } = stated.equations;
  const parts = connectedParts(stated);
  const best = ints(stated.unknowns).fill(Evidence.StandIn);
  for (let k = 0; k < anchors.length; k++) {
    const home = parts.find(column[start[anchors[k]]]);
    if (weight[anchors[k]] > 0 && evidence[k] < best[home]) best[home] = evidence[k];
  }
  const found = new IntList();
  for (let k = 0; k < anchors.length; k++) {
    const home = parts.find(column[start[anchors[k]]]);
    if (evidence[k] > best[home] && evidence[k] !== Evidence.StandIn) found.push(anchors[k]);
  }
  return found.view();
}

/** The groups of unknowns that the rows tie together. An objective's terms need not balance, so it ties nothing. */
function connectedParts(stated: Comparisons): Groups {
  const { start, column } = stated.equations;
  const parts = new Groups(stated.unknowns);
  for (let i = 0; i < stated.weight.length; i++) {
    if (stated.weight[i] < 1) continue;
    for (let e = start[i] + 1; e < start[i + 1]; e++) parts.join(column[e - 1], column[e]);
  }
  return parts;
}
