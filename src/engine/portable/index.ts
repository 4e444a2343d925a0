/** The loops of the weighted projection. This folder is also compiled to WebAssembly. */
export * from "../../wasm/memory";
export { aimAtCentre, aimBeyondProducts, aimBeyondRows, complete } from "./directions";
export {
  absorb,
  beginSlacks,
  lowerBound,
  measure,
  squaredViolation,
  totalViolation,
  violation,
} from "./merit";
export { advance, beginMultipliers, longestDualStep, resetMultipliers, worthOfMismatch } from "./multipliers";
export { assemble, linearise, weigh } from "./newton";
export { newParts } from "./parts";
export { arrange, findTerms } from "./stage";
export { hasSlopes, hasValues, isBeyond, longestStep, move, slopeAlong } from "./steps";
