import { describeHalt, type Monitor } from "../core/monitor";
import { type Outcome, withoutDuals } from "../core/outcome";
import type { Problem } from "../core/problem";
import type { Settings } from "../core/settings";
import { Verifier } from "../verify/verifier";

/** The start as it stands, for a solve that had to end before it was compiled. Nothing here takes long. */
export function unstarted(
  problem: Problem,
  parameters: Float64Array,
  settings: Settings,
  monitor: Monitor,
): Outcome {
  const x = statedStart(problem, settings);
  const { objective, ...violations } = new Verifier(problem).measure(x, parameters);
  const status = monitor.halt() ?? "stopped";
  const { iterations, history, seconds } = monitor;
  return {
    status,
    message: `${describeHalt(status)} while the model was being compiled. The point is the start.`,
    ...withoutDuals(problem, x),
    objective,
    residuals: { ...violations, stationarity: Infinity },
    stationarity: "none",
    solutions: [],
    parameters,
    iterations,
    history,
    seconds,
  };
}

/** The point that the settings and the model's own starts give, within the bounds. */
export function statedStart({ variables }: Problem, settings: Settings): Float64Array {
  const given = (settings.warmStart ? settings.warmStart.x : settings.start) ?? [];
  const x = new Float64Array(variables.length);
  variables.forEach(({ lower, upper, start = 0 }, j) => {
    x[j] = Math.min(upper, Math.max(lower, Number.isFinite(given[j]) ? given[j] : start));
  });
  return x;
}
