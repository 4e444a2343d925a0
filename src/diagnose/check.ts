import { reachable } from "../core/evaluate";
import type { Node } from "../core/graph";
import { Op } from "../core/operations";
import type { Outcome } from "../core/outcome";
import { allRootsOf, type Problem, variableIndex, withParameterValues } from "../core/problem";
import { listNames, withFormulas } from "../print/message";
import { nonconvexCurves } from "./curves";
import { scalableVariables } from "./price-level";
import { leftOver } from "./unmatched";

/** Of one kind of slip. A slip in a loop would otherwise fill the screen. */
const MAX_SENTENCES = 10;

/** What looks wrong with a problem, from its structure alone. */
export function checkProblem(problem: Problem): string[] {
  const used = usedVariables(problem);
  return [...slips(problem, used), ...unused(problem, used), ...abridged(nonconvexCurves(problem))].map(
    (sentence) => withFormulas(problem, sentence),
  );
}

/** The outcome's message with formulas for made-up names and, after a failure, the slip that may explain it. */
export function explainedMessage(problem: Problem, { status, message, parameters }: Outcome): string {
  const [curve] = status === "solved" || status === "follower-not-optimal" ? nonconvexCurves(problem) : [];
  if (curve) return withFormulas(problem, `${message} ${curve}`);
  if (status === "solved" || status === "stopped" || status === "time-limit")
    return withFormulas(problem, message);
  // Too much freedom can stall a solve, but it cannot make a model infeasible.
  const solved = withParameterValues(problem, parameters);
  const [slip] = status === "infeasible" ? clashes(solved) : slips(solved, usedVariables(problem));
  return withFormulas(problem, slip === undefined ? message : `${message} A likely cause: ${slip}`);
}

/** Those that can make a solve fail, the surest first. Each kind is looked for only when it is asked for. */
function* slips(problem: Problem, used: Uint8Array): Generator<string> {
  yield* clashes(problem);
  if (problem.pairs.length + problem.players.length === 0) return;
  if (!problem.objective) yield* unmatched(problem, used);
  const scalable = namesOf(problem, scalableVariables(problem, used));
  if (scalable)
    yield `Nothing fixes the level of ${scalable}: they can all be multiplied by one factor. Fix one of them as the numeraire.`;
}

function clashes(problem: Problem): string[] {
  return [idlePlayers, matchedTwice, againstBounds].flatMap((find) => abridged(find(problem)));
}

function abridged(sentences: string[]): string[] {
  const hidden = sentences.length - MAX_SENTENCES;
  return hidden > 1
    ? [...sentences.slice(0, MAX_SENTENCES), `The same holds in ${hidden} more places.`]
    : sentences;
}

function namesOf({ variables }: Problem, indices: readonly number[]): string {
  return listNames(indices.map((j) => variables[j].name));
}

function usedVariables(problem: Problem): Uint8Array {
  const { graph } = problem;
  const used = new Uint8Array(problem.variables.length);
  for (const node of reachable(graph, allRootsOf(problem)))
    if (graph.op[node] === Op.Variable) used[graph.left[node]] = 1;
  return used;
}

function unused(problem: Problem, used: Uint8Array): string[] {
  const exempt = new Set([
    ...problem.playerRows.flatMap(({ duals }) => duals),
    ...problem.players.flatMap(({ field, variables }) => (field ? variables : [])),
  ]);
  // A fixed variable has its value whatever else holds, as the multiplier of a removed constraint does.
  const isFree = (j: number): boolean => problem.variables[j].lower < problem.variables[j].upper;
  const idle = Array.from(used.keys()).filter((j) => !used[j] && !exempt.has(j) && isFree(j));
  return idle.length > 0 ? [`No objective, constraint or pair uses ${namesOf(problem, idle)}.`] : [];
}

function idlePlayers({ players }: Problem): string[] {
  return players.flatMap(({ name, objective, field, variables }) => [
    ...(objective || field ? [] : [`The player ${name} has no objective.`]),
    ...(variables.length > 0 ? [] : [`The player ${name} has no variable to choose.`]),
  ]);
}

/** Under an objective, a variable may well be one side of several plain pairs. */
function matchedTwice({ graph, variables, objective, pairs, players }: Problem): string[] {
  const firsts = new Array<string | undefined>(variables.length);
  const repeats = new Map<number, string[]>();
  const match = (j: number, name: string): void => {
    const first = firsts[j];
    if (first === undefined) firsts[j] = name;
    else if (!repeats.get(j)?.push(name)) repeats.set(j, [first, name]);
  };
  for (const { name, partner, mixed } of pairs) {
    const j = variableIndex(graph, partner);
    if (j !== undefined && (mixed || !objective)) match(j, name);
  }
  for (const { name, variables: chosen, leader } of players) {
    const subject = `the problem of ${name}`;
    if (!leader) for (const j of chosen) match(j, subject);
  }
  return [...repeats]
    .filter(([j]) => variables[j].lower < variables[j].upper)
    .map(
      ([j, names]) =>
        `The variable ${variables[j].name} is matched more than once: with ${listNames(names)}.`,
    );
}

function againstBounds({ graph, variables, pairs }: Problem): string[] {
  return pairs.flatMap(({ name, partner, written }) => {
    if (!written) return [];
    const { name: variable, lower, upper, lowerNode, upperNode } = variables[graph.left[partner]];
    const [below, above] = [
      lower > -Infinity || lowerNode !== undefined,
      upper < Infinity || upperNode !== undefined,
    ];
    const held = below ? ">=" : "<=";
    if (below === above || held === written) return [];
    return [
      `The pair ${name} was written with ${written}, but ${variable} has only ${below ? "a lower" : "an upper"} bound, ` +
        `so it requires left ${held} right. Swap the two sides.`,
    ];
  });
}

/** In an equilibrium each variable needs a condition of its own: a player's problem, a pair or an equation. */
function unmatched(problem: Problem, used: Uint8Array): string[] {
  const { graph, variables, rows, pairs, players, playerRows } = problem;
  const open = used.map((isUsed, j) => {
    const { lower, upper, lowerNode, upperNode } = variables[j];
    return lower === upper || (lowerNode !== undefined && lowerNode === upperNode) ? 0 : isUsed;
  });
  for (const player of players) for (const j of player.variables) open[j] = 0;
  for (const row of playerRows) for (const j of row.duals) open[j] = 0;
  const conditions: Node[][] = rows.filter(({ lower, upper }) => lower === upper).map(({ node }) => [node]);
  for (const { body, partner, mixed } of pairs) {
    if (mixed) open[graph.left[partner]] = 0;
    else conditions.push([body, partner]);
  }
  const { count, candidates } = leftOver(graph, conditions, open);
  if (count === 0) return [];
  const names = namesOf(problem, candidates);
  if (count === candidates.length) return [`No pair, equation or player determines ${names}.`];
  return [`The pairs and equations for ${names} are ${count} too few to determine them.`];
}
