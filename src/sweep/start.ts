import { parameterValues } from "../core/problem";
import { findUnits } from "../core/units";
import { randomStart } from "../local/starts";
import { changed, type SweepPlan, type ScenarioChanges } from "./plan";

/** The scenario's start, with NaN for a variable that keeps its own. It depends on no other scenario. */
export function startOf(
  { problem, settings }: SweepPlan,
  scenario: ScenarioChanges,
): ArrayLike<number> | undefined {
  const { variables } = problem;
  if (scenario.randomStart) {
    const units = findUnits(problem, parameterValues(problem)).variables;
    return randomStart(variables, units, settings.seed ?? 0, scenario.randomStart);
  }
  if (scenario.starts.length === 0) return settings.start;
  return changed(new Float64Array(variables.length).fill(NaN), scenario.starts);
}
