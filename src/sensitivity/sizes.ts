import { findUnits } from "../core/units";
import type { FirstOrder, Structure } from "./structure";

/** The size of each variable: its value or its unit, whichever is larger. */
export function sizesAt({ problem }: Structure, { x }: FirstOrder, parameters: Float64Array): Float64Array {
  const units = findUnits(problem, parameters).variables;
  return x.map((value, j) => Math.max(Math.abs(value), units[j]));
}
