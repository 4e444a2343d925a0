/** Plans the derivatives, and runs the loops of every iteration. This folder is also compiled to WebAssembly. */
export * from "../../wasm/memory";
export { surveyCurvature } from "./blocks";
export { collapse } from "./builder";
export { planHessian } from "./layout";
export { planGradients } from "./planner";
export { addStripes, fixedCurvature, multiplyHessian } from "./second-order";
export {
  differentiate,
  differentiateTwice,
  evaluate,
  lastGradient,
  newBoard,
  updateGradients,
} from "./sweeps";
