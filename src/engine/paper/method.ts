import type { Monitor } from "../../core/monitor";
import { checkPaperOptions, type PaperOptions } from "../../core/paper-options";
import type { Steps } from "../../core/steps";
import { ModelError } from "../../errors";
import { largest } from "../../linalg/largest";
import type { Exit, Program, Run } from "../program";
import { distance } from "../sides";
import { algorithmB, type State } from "./algorithm-b";
import { AuxiliaryProblem } from "./auxiliary";
import { formulate } from "./formulate";
import { add, roundingAt } from "./vectors";

/** B is dense, so an iteration costs the cube of this: a few tenths of a second at the limit. */
export const MAX_VARIABLES = 1000;
/** Iterates this large have lost the digits that a tolerance of 1e-6 needs. */
const DIVERGED = 1e12;
/** Steps that move nothing but rounding still update B, which sometimes frees the run within this many. */
const MAX_IDLE_STEPS = 50;

function checkSize(variables: number): void {
  if (variables <= MAX_VARIABLES) return;
  throw new ModelError(
    `The method "paper" keeps a dense matrix and takes at most ${MAX_VARIABLES} variables, slacks and μ ` +
      `included. This model needs ${variables} or more. Use the default method.`,
  );
}

/** How far the iterate is from feasibility for (1.1): the penalised rows, and |min(y, w)|. */
function residualOf({ program, p }: AuxiliaryProblem, { at }: State): number {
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

/** The error in (3.2), which is zero exactly when d₀ is. Unlike ‖d₀‖ it does not shrink as B grows. */
function optimalityOf(problem: AuxiliaryProblem, { at, pi, c }: State): number {
  const scale = Math.max(1, largest(at.gradient));
  const signs = pi.map((value, i) => Math.min(value / scale, -at.r[i]));
  return Math.max(largest(problem.gradient(at, c, pi)) / scale, largest(signs));
}

/** Solves a Program with Algorithms A and B of the paper, from any start. */
export function* paperMethod(
  program: Program,
  start: Float64Array,
  given: Partial<PaperOptions>,
  tolerance: number,
  monitor: Monitor,
): Steps<Run> {
  const options = checkPaperOptions(given);
  const { n, m } = program.functions;
  checkSize(n + 1);
  const formulation = formulate(program, start, options.mu1);
  checkSize(formulation.start.length);
  const problem = new AuxiliaryProblem(program, formulation);
  const trial = problem.evaluate(formulation.start);
  const first = Number.isFinite(trial.f + largest(trial.r)) && problem.differentiate(trial);

  let last: State | undefined;
  const end = (exit: Exit): Run => ({
    exit,
    x: (last?.at ?? trial).z.slice(0, n),
    multipliers: last ? problem.programMultipliers(last.pi, last.c) : new Float64Array(m),
  });
  if (!first) return end("undefined");

  let steps = 0;
  let idle = 0;
  let previous = first.z;
  for (last of algorithmB(problem, first, options)) {
    const { at, c, arrival } = last;
    const residual = residualOf(problem, last);
    const optimality = optimalityOf(problem, last);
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
    if (Math.max(residual, optimality) <= tolerance) return end("converged");
    if (largest(at.z) > DIVERGED) return end("diverged");
    if (monitor.halt()) return end("halted");
    idle = largest(add(at.z, previous, -1)) <= roundingAt(at.z) ? idle + 1 : 0;
    previous = at.z;
    if (steps++ >= options.maxSteps || idle > MAX_IDLE_STEPS) break;
  }
  return end("stalled");
}
