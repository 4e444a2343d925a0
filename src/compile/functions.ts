import { nodesBelow, reachable } from "../core/evaluate";
import { definitionOf, Op } from "../core/operations";
import type { PlayerData, Problem } from "../core/problem";
import { ModelError } from "../errors";
import { formatNode } from "../print/text";
import { expandJumps, type WithSwitches } from "./conditionals/jumps";
import { type Simplified, simplifyConditionals } from "./conditionals/simplify";
import { expandSets } from "./sets";
import { recogniseSpellings } from "./spellings";
import { Substitution } from "./substitution";

/** Of a condition that a message quotes. */
const QUOTED = 60;

export interface Prepared extends Simplified, WithSwitches {
  /** False if it has the same functions as before, but for their spelling. */
  readonly hasChanged: boolean;
}

/**
 * The rewrites that come before the players' conditions are derived. What is left are smooth functions, kinks, norms
 * and the model's own piecewise curves. Variables, rows, pairs and one parameter are only appended.
 */
export function prepareFunctions(written: Problem): Prepared {
  const simplified = simplifyConditionals(written);
  const withSets = expandSets(simplified.problem);
  const problem = recogniseSpellings(forFollowers(withSets));
  return { ...simplified, ...expandJumps(problem), hasChanged: withSets !== written };
}

/** The problem with functions that a follower's conditions can be derived from. It has no new variables. */
export function withDifferentiablePlayers(written: Problem): Problem {
  return written.players.length === 0 ? written : forFollowers(simplifyConditionals(written).problem);
}

/** Writes out the composite functions in the problems of the players that are no leaders. Refuses a jump there. */
function forFollowers(problem: Problem): Problem {
  const { graph, players, playerRows } = problem;
  const isComposite = (op: Op): boolean => definitionOf(op)?.formula !== undefined;
  const matters = (op: Op): boolean => op === Op.When || isComposite(op);
  if (players.length === 0 || !graph.op.subarray(0, graph.size).some(matters)) return problem;
  const rootsOf = players.map(({ objective }) => (objective ? [objective.node] : []));
  for (const row of playerRows) for (const p of row.players) rootsOf[p].push(row.node);
  const followers = [...players.keys()].filter((p) => !players[p].leader);
  if (graph.has(Op.When)) for (const p of followers) refuseJumps(problem, players[p], rootsOf[p]);

  const rewrite = new Substitution(problem);
  const theirs = new Set(
    reachable(
      graph,
      followers.flatMap((p) => rootsOf[p]),
    ),
  );
  for (const node of reachable(graph, rewrite.roots)) {
    if (isComposite(graph.op[node]) && theirs.has(node))
      rewrite.image[node] = rewrite.image[graph.left[node]];
    else rewrite.rebuild(node);
  }
  return rewrite.finish();
}

function refuseJumps(problem: Problem, { name, variables }: PlayerData, roots: readonly number[]): void {
  const { op, left, right } = problem.graph;
  const own = new Set(variables);
  const moves = new Set<number>();
  for (const node of nodesBelow(problem.graph, roots)) {
    const isMoved =
      op[node] === Op.Variable
        ? own.has(left[node])
        : op[node] > Op.Parameter && (moves.has(left[node]) || moves.has(right[node]));
    if (isMoved) moves.add(node);
    if (op[node] !== Op.When || !moves.has(left[node])) continue;
    throw new ModelError(
      `An ifElse in the problem of "${name}" may jump where ${formatNode(problem, left[node], QUOTED)} is 0. ` +
        `"${name}" is a follower or a Nash player, whose optimality conditions cannot see a jump in its own ` +
        "variables. Make the branches meet, or let the model or a leader make that choice.",
    );
  }
}
