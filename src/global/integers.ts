import type { Problem } from "../core/problem";
import { TOLERANCE } from "../core/tolerances";
import type { Bounds } from "./choices";

export function integersOf({ variables }: Problem): number[] {
  const integers: number[] = [];
  for (let j = 0; j < variables.length; j++) if (variables[j].integer) integers.push(j);
  return integers;
}

/** The bounds of the variables, with those of an integer rounded inwards. */
export function boundsOf({ variables }: Problem): Bounds {
  return {
    lower: variables.map(({ lower, integer }) => (integer ? Math.ceil(lower - TOLERANCE) + 0 : lower)),
    upper: variables.map(({ upper, integer }) => (integer ? Math.floor(upper + TOLERANCE) : upper)),
  };
}

/** `problem` with its integers made continuous, within `bounds`. */
export function relaxedWithin(problem: Problem, { lower, upper }: Bounds): Problem {
  const variables = problem.variables.map((variable, j) =>
    variable.integer ? { ...variable, integer: false, lower: lower[j], upper: upper[j] } : variable,
  );
  return { ...problem, variables };
}

/** `problem` with each integer fixed at the whole number, within its bounds, that is nearest to its entry of `x`. */
export function fixedAt(problem: Problem, x: ArrayLike<number>): Problem {
  if (integersOf(problem).length === 0) return problem;
  const { lower, upper } = boundsOf(problem);
  const whole = lower.map((least, j) => Math.min(Math.max(Math.round(x[j]) || 0, least), upper[j]));
  return relaxedWithin(problem, { lower: whole, upper: whole });
}
