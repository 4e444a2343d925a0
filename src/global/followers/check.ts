import { CheckedSolver } from "../../bilevel/checked-solver";
import { completePoint } from "../../compile/definitions";
import { givenAt, withGiven } from "../../compile/players/given";
import type { FollowerRows, HighPoint } from "../../compile/players/high-point";
import { varyingNodes } from "../../compile/varying";
import { allowedGap } from "../../core/gap";
import type { Monitor } from "../../core/monitor";
import type { Outcome, PlayerGap } from "../../core/outcome";
import type { Problem } from "../../core/problem";
import type { Steps } from "../../core/steps";
import { Incumbent } from "../incumbent";
import { valueAt } from "../proof/polynomial";
import { programOf } from "../proof/program";
import { overColumns } from "./presolve";
import { bestReply, type Solvers } from "./reply";

/** What each follower could gain at `x`. Undefined if one could gain more than the gap, or has no time to tell. */
export function* followersGaps(
  { problem, followers }: HighPoint,
  { smooth, parameters }: Incumbent,
  x: Float64Array,
  sizes: Float64Array,
  solvers: Solvers,
): Steps<PlayerGap[] | undefined> {
  const gaps: PlayerGap[] = [];
  for (const follower of followers) {
    const given = givenAt(parameters, linkingOf(follower), x);
    const found = yield* gainOf(ownProblem(problem, follower), follower, given, x, sizes, solvers);
    if (!found || found.gain > allowedGap(found.cost, smooth.units.rows[follower.costRow])) return undefined;
    gaps.push({ name: follower.name, gap: found.gain, proven: true });
  }
  return gaps;
}

/**
 * The verifier's verdict on the high-point problem, with the followers' choices and all that moves them held at `x`.
 * The leader's other variables may be polished. Where a ray begins they are no optimum, and are held too.
 */
export function* verifiedAt(
  highPoint: HighPoint,
  { solver: { conditions }, smooth, settings, parameters }: Incumbent,
  x: Float64Array,
  isOnRay: boolean,
  monitor: Monitor,
): Steps<Outcome | undefined> {
  const held = new Set(heldVariables(highPoint));
  const variables = conditions.problem.variables.map((data, j) => {
    const value = Math.min(Math.max(x[j], data.lower), data.upper);
    return isOnRay || held.has(j) ? { ...data, lower: value, upper: value } : data;
  });
  // A row of held variables alone is a constant there, which has no size to be judged by.
  const { graph } = conditions.problem;
  const isHeld = (j: number): boolean => variables[j].integer || variables[j].lower === variables[j].upper;
  const moves = varyingNodes(graph, (j) => !isHeld(j));
  const rows = conditions.problem.rows.map((row) =>
    moves[row.node] ? row : { ...row, lower: -Infinity, upper: Infinity },
  );
  const solver = new CheckedSolver({ ...conditions, problem: { ...conditions.problem, variables, rows } });
  const rest = new Incumbent(solver, { ...settings, parameters }, monitor);
  yield* rest.offerSolutions(x, [rest.smooth.withoutDuals(x)]);
  const { best } = rest;
  if (!best) return undefined;
  const point = completePoint(
    smooth.problem,
    x.map((_, j) => best.x[j] ?? NaN),
    parameters,
  );
  if (!smooth.isFeasible(point)) return undefined;
  const { feasibility } = smooth.outcomeAt(smooth.withoutDuals(point)).residuals;
  return { ...best, residuals: { ...best.residuals, feasibility } };
}

/** The variables that are held while the leader's others are verified. */
export function heldVariables({ followers }: HighPoint): number[] {
  return followers.flatMap((follower) => [...follower.variables, ...linkingOf(follower)]);
}

function linkingOf({ inRows, inCost }: FollowerRows): number[] {
  return [...new Set([...inRows, ...inCost])];
}

function ownProblem(problem: Problem, follower: FollowerRows): Problem {
  const objective = { node: problem.rows[follower.costRow].node, sense: "minimize" } as const;
  const rows = follower.rows.map((i) => problem.rows[i]);
  return withGiven({ ...problem, objective, rows, pairs: [] }, linkingOf(follower));
}

/**
 * Solves a follower's problem again as a mixed-integer program of its own. It is read anew from the model, owes
 * nothing to the search's reductions or remembered replies, and goes to HiGHS first where there is one.
 */
function* gainOf(
  own: Problem,
  { variables }: FollowerRows,
  parameters: Float64Array,
  x: Float64Array,
  sizes: Float64Array,
  solvers: Solvers,
): Steps<{ gain: number; cost: number } | undefined> {
  const whole = programOf(own, parameters, sizes.subarray(0, own.variables.length));
  if (!whole) return undefined;
  const program = overColumns(whole, variables);
  const made = Float64Array.from(variables, (j) => x[j] / sizes[j]);
  const { choice, isOptimal } = yield* bestReply(program, made, solvers, 0);
  if (!choice || !isOptimal) return undefined;
  const cost = valueAt(program.cost, made);
  return { gain: Math.max(0, cost - valueAt(program.cost, choice)), cost };
}
