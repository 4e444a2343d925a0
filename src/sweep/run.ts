import { checkPlayers } from "../compile/players/conditions";
import { type Outcome, withoutDuals } from "../core/outcome";
import { parameterValues, type Problem } from "../core/problem";
import type { Settings } from "../core/settings";
import { changed, type Delivery, packPlan, type SweepPlan, type Runner, type ScenarioChanges } from "./plan";

/** One Outcome for each scenario, in their order, whatever became of it. */
export async function runSweep(
  plan: SweepPlan,
  scenarios: readonly ScenarioChanges[],
  runner: Runner,
  { signal = new AbortController().signal, onProgress }: Pick<Settings, "signal" | "onProgress">,
): Promise<Outcome[]> {
  const { problem } = plan;
  checkPlayers(problem);
  const began = performance.now();
  const outcomes = new Map<number, Outcome>();
  const better = problem.objective?.sense === "maximize" ? Math.max : Math.min;
  let objective: number | undefined;
  const deliver: Delivery = (index, result) => {
    const outcome =
      typeof result === "string"
        ? withoutPoint(problem, scenarios[index], `The scenario could not be run: ${result}`)
        : result;
    outcomes.set(index, outcome);
    if (outcome.status === "solved" && problem.objective) {
      objective = better(objective ?? outcome.objective, outcome.objective);
    }
    const seconds = (performance.now() - began) / 1000;
    onProgress?.({ task: "sweep", done: outcomes.size, total: scenarios.length, objective, seconds });
  };
  if (scenarios.length > 0 && !signal.aborted) await runner(packPlan(plan), scenarios, deliver, signal);
  return scenarios.map(
    (scenario, index) =>
      outcomes.get(index) ??
      withoutPoint(problem, scenario, "The sweep was stopped before this scenario was solved."),
  );
}

/** The outcome of a scenario that was not solved at all. Its values are NaN, so that nothing computed from them can pass for an answer. */
function withoutPoint(problem: Problem, scenario: ScenarioChanges, message: string): Outcome {
  return {
    status: "stopped",
    message,
    parameters: changed(parameterValues(problem), scenario.parameters),
    ...withoutDuals(problem, new Float64Array(problem.variables.length).fill(NaN), NaN),
    objective: NaN,
    residuals: { feasibility: NaN, complementarity: NaN, stationarity: NaN },
    stationarity: "none",
    iterations: 0,
    seconds: 0,
    history: [],
    solutions: [],
  };
}
