import type { Model, SolveOptions } from "../../dsl";

/** A small model with a known answer. Every file named *.models.ts here exports a record of them as its default. */
export interface Entry {
  /** Builds the model, and returns its least or greatest objective, as mathematics gives it. Nothing for an equilibrium. */
  build: (model: Model) => number | void;
  /** About half as much again as a solve takes, so that only a real loss of speed fails. */
  iterations: number;
  options?: SolveOptions;
}

export type Corpus = Record<string, Entry>;
