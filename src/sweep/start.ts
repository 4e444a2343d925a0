import { changed, type Plan, type Scenario } from "./plan";

/** The scenario's start, with NaN for a variable that keeps its own. */
export function startOf({ problem, settings }: Plan, scenario: Scenario): ArrayLike<number> | undefined {
  if (scenario.starts.length === 0) return settings.start;
  return changed(new Float64Array(problem.variables.length).fill(NaN), scenario.starts);
}
