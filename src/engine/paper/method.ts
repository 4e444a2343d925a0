import type { Monitor } from "../../core/monitor";
import { checkPaperOptions, type PaperOptions } from "../../core/paper-options";
import type { Steps } from "../../core/steps";
import { largest } from "../../linalg/largest";
import type { Exit, Program, Run } from "../program";
import { distance } from "../sides";
import { algorithmB, type PaperState } from "./algorithm-b";
import { AuxiliaryProblem, type AuxiliaryPoint } from "./auxiliary";
import { formulate, loosened } from "./formulate";
import { add, roundingAt } from "../vectors";
import { BARRIER } from "../settings";
import { STOP } from "./settings";

/** How far the iterate is from feasibility for (1.1): the penalised rows, and |min(y, w)|. */
function residualOf({ program, p }: AuxiliaryProblem, { at }: PaperState): number {
  return program.ySide.reduce(
    (most, y, j) => {
      return Math.max(
        most,
        Math.abs(Math.min(distance(program, at.z, y), distance(program, at.z, program.wSide[j]))),
      );
    },
    largest(at.r.subarray(p)),
  );
}

/**
 * The error in (3.2) that is left once the penalised rows hold, so without μ and the signs of their multipliers.
 * Unlike ‖d₀‖ it does not shrink as B grows.
 */
function optimalityOf(problem: AuxiliaryProblem, { at, pi, c }: PaperState): number {
  const scale = Math.max(1, largest(at.gradient));
  const signs = pi.subarray(0, problem.p).map((value, i) => Math.min(value / scale, -at.r[i]));
  return Math.max(largest(problem.gradient(at, c, pi), 0, problem.size - 1) / scale, largest(signs));
}

/** Problem (1.5) for a Program, as the projection needs it, and a point of X₁ near `near`. */
export function pose(
  program: Program,
  near: Float64Array,
  { mu1, projection }: PaperOptions,
): { problem: AuxiliaryProblem; start: AuxiliaryPoint } {
  const formulation = formulate(program, near, mu1, projection === "weighted");
  let problem = new AuxiliaryProblem(program, formulation);
  if (projection === "weighted")
    problem = new AuxiliaryProblem(program, loosened(formulation, problem.evaluate(formulation.start).r));
  return { problem, start: problem.evaluate(formulation.start) };
}

/** Solves a Program with Algorithm B of the paper, from any start. It stops within `tolerance`, at a point that `passes`. */
export function* paperMethod(
  program: Program,
  near: Float64Array,
  given: Partial<PaperOptions>,
  tolerance: number,
  passes: (run: Run) => boolean,
  monitor: Monitor,
): Steps<Run> {
  const options = checkPaperOptions(given);
  const { n, m } = program.functions;
  const { problem, start } = pose(program, near, options);
  const first = Number.isFinite(start.f + largest(start.r)) && problem.differentiate(start);
  const end = (exit: Exit, state?: PaperState): Run => ({
    exit,
    x: (state?.at ?? start).z.slice(0, n),
    multipliers: state ? problem.programMultipliers(state.pi, state.c) : new Float64Array(m),
  });
  if (!first) return end("undefined");

  let last: PaperState | undefined;
  // Rounding can spoil a run that has all but converged, so the most exact point that passed is kept.
  let best: { readonly run: Run; readonly error: number } | undefined;
  let [leastError, steps, idle]: number[] = [STOP.nearlyExact, 0, 0];
  for (const state of algorithmB(problem, first, options)) {
    const { at, c, arrival } = state;
    const residual = residualOf(problem, state);
    const optimality = optimalityOf(problem, state);
    if (arrival) {
      const mu = at.z[problem.size - 1];
      monitor.record({
        phase: arrival.by,
        objective: at.f,
        residual,
        optimality,
        mu,
        penalty: c,
        step: arrival.length,
      });
      yield;
    }
    const error = Math.max(residual, optimality);
    if (error < (best?.error ?? STOP.nearlyExact) && passes(end("converged", state)))
      best = { run: end("converged", state), error };
    if (best && best.error <= tolerance) break;
    if (largest(at.z) > BARRIER.diverged) return end("diverged", state);
    if (monitor.halt()) return best?.run ?? end("halted", state);
    const hasMoved = !last || largest(add(at.z, last.at.z, -1)) > roundingAt(at.z);
    idle = (leastError < STOP.nearlyExact ? error < leastError / 2 : hasMoved) ? 0 : idle + 1;
    leastError = Math.min(leastError, error);
    last = state;
    if (steps++ >= options.maxSteps || idle > STOP.mostIdleSteps) break;
  }
  return best?.run ?? end("stalled", last);
}
