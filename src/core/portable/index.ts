/** Finds a model's units. This folder is also compiled to WebAssembly. */
export * from "../../wasm/memory";
export { findSizes } from "./sizes";
