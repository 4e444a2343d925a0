import { formatProblem, latexProblem } from "../../src/print/problem";
import type { Store } from "./store";

/** The model as text, or only one of its players. */
export function formulation(store: Store, player?: number): string {
  return formatProblem(store.problem(), player);
}

export function latexFormulation(store: Store, player?: number): string {
  return latexProblem(store.problem(), player);
}
