import type { Bytes, Floats, int, Ints } from "../../wasm/machine";

/** The first registers hold the second derivatives of a product and of a square. */
export const REGISTER_OF_ONE = 0;
export const REGISTER_OF_TWO = 1;

/**
 * A graph with its linear parts collapsed. Slots below n are the variables, and slot n + g is gate g, which
 * reads earlier slots through its edges start[g] ≤ e < start[g + 1]. The last gates are one form for each root.
 */
export interface Net {
  readonly n: int;
  readonly kind: Ints;
  readonly start: Ints;
  readonly cell: Ints;
  readonly source: Ints;
  /** The derivative of a gate in each source: fixed for a form. One more entry at the end holds 1. */
  readonly weight: Floats;
  /** The gates that are not forms. */
  readonly terms: Ints;
  /** By slot: whether a term lies below it, so that its gradient varies. */
  readonly varying: Bytes;
  /** The `second` of each template, one after another, and where each begins. */
  readonly secondStart: Ints;
  readonly second: Ints;
}

/** Registers that depend on parameters: each link adds coefficient·node to a register of its gate. */
export interface Links {
  readonly parameterCount: int;
  readonly gate: Ints;
  readonly register: Ints;
  readonly node: Ints;
  readonly coefficient: Floats;
}

/** A Net whose shapes have not been traced yet, so that a traced gate has registers for its data alone. */
export interface Wired {
  readonly net: Net;
  readonly registers: Floats;
  readonly traced: Ints;
  /** By slot: the degree in the variables, with 3 for anything above 2, and whether a parameter lies below it. */
  readonly degree: Bytes;
  readonly parametric: Bytes;
  /** The gates under the last root, from the top down. */
  readonly objectiveGates: Ints;
  readonly links: Links;
  /** The shape of each kind of traced gate in turn: its length, and then its characters. */
  readonly shapes: Ints;
}
