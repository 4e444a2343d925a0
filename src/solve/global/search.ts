import type { Budget } from "../bilevel/budget";
import type { CheckedSolver, Found } from "../bilevel/checked-solver";
import { runAsync } from "../steps";

/** A multistart, which proves nothing. */
export async function globalSearch(solver: CheckedSolver, budget: Budget): Promise<Found> {
  const found = await runAsync(solver.solve(budget));
  return { ...found, outcome: { ...found.outcome, proven: false } };
}
