import { ROUNDING } from "../../core/tolerances";
import { type Bounds, valueOf } from "../choices";
import type { Literal } from "./quantities";
import { FOLLOWERS } from "./settings";

/** Alternatives of which one holds at every point where the followers are optimal. */
export type Clause = readonly Literal[];

/** The clauses that are known: a fixed set, and the latest of those that were learnt from replies. */
export class ClausePool {
  private readonly clauses: Literal[][];
  private readonly fixed: number;
  private learnt = 0;

  constructor(clauses: readonly Clause[]) {
    this.clauses = clauses.map((clause) => [...clause]);
    this.fixed = clauses.length;
  }

  add(clause: Clause): void {
    this.clauses[this.fixed + (this.learnt++ % FOLLOWERS.learntClauses)] = [...clause];
  }

  /** Of the clauses that `values` violate, the one with the fewest literals left within `bounds`, if `most` or fewer. */
  shortestViolated(values: Float64Array, bounds: Bounds, most: number): Literal[] | undefined {
    let shortest: Literal[] | undefined;
    let limit = most;
    for (const clause of this.clauses) {
      let open = 0;
      for (let k = 0; k < clause.length && open <= limit; k++) {
        const literal = clause[k];
        if (!isPossible(literal, bounds)) continue;
        if (valueOf(literal, values) > literal.tolerance) {
          open++;
          continue;
        }
        // The next point is nearby, and likely to satisfy the same literal.
        clause[k] = clause[0];
        clause[0] = literal;
        open = Infinity;
      }
      if (open > limit || open === Infinity) continue;
      shortest = clause;
      limit = open - 1;
      if (limit < 0) break;
    }
    return shortest?.filter((literal) => isPossible(literal, bounds));
  }
}

export function isPossible(literal: Literal, { lower, upper }: Bounds): boolean {
  const least = valueOf(literal, literal.sign > 0 ? lower : upper);
  return literal.isStrict ? least < -ROUNDING * Math.abs(literal.zero) : least <= literal.tolerance;
}
