import type { Bytes, Floats, int, Ints } from "../../wasm/machine";

/** Node kinds. The numbers are internal: files store operations by name. */
export enum Op {
  Constant,
  Variable,
  Parameter,
  Add,
  Sub,
  Mul,
  Div,
  Pow,
  Atan2,
  Min,
  Max,
  Neg,
  Square,
  Sqrt,
  Exp,
  Log,
  Log10,
  Sin,
  Cos,
  Tan,
  Asin,
  Acos,
  Atan,
  Sinh,
  Cosh,
  Tanh,
  Asinh,
  Acosh,
  Atanh,
  Sigmoid,
  Softplus,
  Erf,
  Abs,
  // From here on, each is defined in a file of ../functions.
  LogSumExp,
  XLogX,
  Norm,
  Piecewise,
  IfElse,
  When,
  Unless,
  Sos1,
  Sos2,
  Operands,
}

/** More than there are kinds, so that a new one needs no new build of the WebAssembly. */
export const KINDS: int = 64;

/** The `right` of a node with fewer than two arguments. */
export const NONE: int = -1;

/** The columns of a Graph. */
export interface Nodes {
  readonly size: int;
  readonly op: Bytes;
  readonly left: Ints;
  readonly right: Ints;
  readonly constants: Floats;
}
