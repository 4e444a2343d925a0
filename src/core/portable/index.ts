/** Finds a model's units. Like src/linalg/portable, this folder is also compiled to WebAssembly. */
export * from "../../linalg/portable/memory";
export { findSizes } from "./sizes";
