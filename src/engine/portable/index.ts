/** The vector loops of the interior-point method. This folder is also compiled to WebAssembly. */
export * from "../../wasm/memory";
export { addFirst, aimAtCentre, aimMehrotra, aimSecondOrder, complete } from "./directions";
export {
  absorb,
  beginSlacks,
  lowerBound,
  measure,
  squaredViolation,
  totalViolation,
  violation,
} from "./merit";
export {
  advance,
  beginMultipliers,
  longestDualStep,
  resetMultipliers,
  weightedInfeasibility,
} from "./multipliers";
export { assemble, linearise, weigh } from "./newton";
export { newState } from "./state";
export { arrange, findTerms, meanProduct } from "./stage";
export { hasSlopes, hasValues, isBeyond, longestStep, move, slopeAlong } from "./steps";
