/** The loops that run at every iteration. Like src/linalg/portable, this folder is also compiled to WebAssembly. */
export * from "../../linalg/portable/memory";
export { addStripes, fixedCurvature, multiplyHessian } from "./second-order";
export {
  differentiate,
  differentiateTwice,
  evaluate,
  lastGradient,
  newBoard,
  updateGradients,
} from "./sweeps";
