import { type int, larger, log } from "../../wasm/machine";
import type { Stage, Trial } from "./state";
import { dampingOf, findTerms, gap, signOf } from "./stage";

/** Products of this many factors cannot leave the range of a float, so one logarithm serves them all. */
const FACTORS_PER_LOG = 4;

/** Fills the terms, the merit and the infeasibility of an evaluated point. A slack grows where that lowers both. */
export function measure(stage: Stage, trial: Trial): number {
  const { sides, twoSided, count, sideCount } = stage;
  const { x, terms, slack, elastic } = trial;
  findTerms(stage, trial);
  let squares: number = 0;
  let infeasibility: number = 0;
  let barrier: number = 0;
  let product: number = 1;
  for (let t = 0; t < count; t++) {
    const room = elastic[t] - terms[t];
    if (!twoSided[t]) product *= slack[t] = larger(slack[t], room);
    squares += elastic[t] * elastic[t];
    infeasibility += Math.abs(slack[t] - room);
    if (t % FACTORS_PER_LOG !== 0 || product === 1) continue;
    barrier += log(product);
    product = 1;
  }
  for (let k = 0; k < sideCount; k++) {
    const room = gap(stage, x, sides[k]);
    if (!(room > 0)) return (trial.merit = Infinity);
    barrier -= larger(0, dampingOf(stage, sides[k] >> 1) * signOf(sides[k])) * room;
    product *= room;
    if (k % FACTORS_PER_LOG !== 0) continue;
    barrier += log(product);
    product = 1;
  }
  barrier += log(product);
  trial.infeasibility = infeasibility;
  const merit = stage.objectiveWeight * trial.objective + 0.5 * stage.penalty * squares - stage.nu * barrier;
  return (trial.merit = isFinite(merit + infeasibility) ? merit : Infinity);
}

/** Gives each inequality at least this slack, sets the elastic variables to 0, and measures the point. */
export function beginSlacks(stage: Stage, trial: Trial, slack: number): void {
  for (let t = 0; t < stage.count; t++) {
    trial.slack[t] = stage.twoSided[t] ? 0 : slack;
    trial.elastic[t] = 0;
  }
  measure(stage, trial);
}

/** Gives each term the s and u of least merit with r + s = u. */
export function absorb(stage: Stage, trial: Trial): void {
  const { terms, slack, elastic } = trial;
  const square = stage.nu / stage.penalty;
  for (let t = 0; t < stage.count; t++) {
    const r = terms[t];
    const root = 0.5 * Math.abs(r) + Math.sqrt(0.25 * r * r + square);
    slack[t] = stage.twoSided[t] ? 0 : r < 0 ? root : square / root;
    elastic[t] = stage.twoSided[t] ? r : square / slack[t];
  }
}

/** The objective and the penalty, less the duality gap. */
export function lowerBound(stage: Stage, trial: Trial): number {
  const { elastic } = trial;
  let squares: number = 0;
  for (let t = 0; t < stage.count; t++) squares += elastic[t] * elastic[t];
  return trial.objective + 0.5 * stage.penalty * squares - stage.nu * stage.size;
}

export function violationOf(stage: Stage, trial: Trial, term: int): number {
  const r = trial.terms[term];
  return r > 0 ? r : stage.twoSided[term] ? -r : 0;
}

/** The largest violation among the terms. */
export function violation(stage: Stage, trial: Trial): number {
  let most: number = 0;
  for (let t = 0, count = stage.count; t < count; t++) most = larger(most, violationOf(stage, trial, t));
  return most;
}

/** The sum of the violations, in which one below `slight` counts the less the smaller it is. */
export function totalViolation(stage: Stage, trial: Trial, slight: number): number {
  let total: number = 0;
  for (let t = 0; t < stage.count; t++) {
    const amount = violationOf(stage, trial, t);
    total += amount * Math.min(1, amount / slight);
  }
  return total;
}

export function squaredViolation(stage: Stage, trial: Trial): number {
  let total: number = 0;
  for (let t = 0; t < stage.count; t++) total += violationOf(stage, trial, t) * violationOf(stage, trial, t);
  return total;
}
