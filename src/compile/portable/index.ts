/** Looks for wide subexpressions. Like src/linalg/portable, this folder is also compiled to WebAssembly. */
export * from "../../linalg/portable/memory";
export { survey } from "./survey";
