import type { Conditions } from "../compile/players/conditions";
import { copyNodes } from "../compile/players/graph";
import { type Node, NONE } from "../core/graph";
import { Op } from "../core/operations";
import type { Problem } from "../core/problem";
import { allowance } from "./allowance";
import { kinksToFollow, offsetsAt, pullsAt } from "./moving-kinks";
import type { BestResponse, PosedProblem } from "./posed-problem";
import { BILEVEL } from "./settings";

/**
 * A value-function cut, "the player does at least as well as with the response z", as a row of the model:
 *
 *     core(x, y) ≤ core(x, z) − Σ multiplierᵢ · (rowᵢ(x, z) − levelᵢ).
 *
 * Where the player's rows do not involve the others' variables x the sum is zero, and no point at which the
 * player is optimal is lost. Where they do, the sum follows the response to first order as the rows move. A response
 * that sits on a kink moves with it, or the leader could escape each cut by shifting the kink.
 */
export interface ResponseCut {
  readonly player: number;
  readonly response: BestResponse;
  /** The rows' values at the response, when the cut was made. */
  readonly levels: readonly number[];
  /** For each kink, how the response moves with its offset. */
  readonly pulls: readonly Float64Array[];
}

export function makeCut(player: number, posed: PosedProblem, response: BestResponse): ResponseCut {
  const pulls = pullsAt(posed, response.y);
  posed.evaluate(response.y);
  return { player, response, pulls, levels: posed.player.rows.map((row) => posed.values[row.node]) };
}

/** Where the cut's response is for what the player is given now. */
export function rivalOf({ response, pulls }: ResponseCut, posed: PosedProblem): Float64Array {
  const offsets = offsetsAt(posed, response.y);
  return response.y.map((value, k) => pulls.reduce((total, pull, m) => total + pull[k] * offsets[m], value));
}

/** Whether the rows have moved so far since the cut was made that it may exclude good points. */
export function isStale(cut: ResponseCut, posed: PosedProblem): boolean {
  const { response, levels } = cut;
  const rival = rivalOf(cut, posed);
  if (rival.some((value, k) => value < posed.lower[k] || value > posed.upper[k])) return true;
  posed.evaluate(rival);
  return posed.player.rows.some(({ node }, i) => {
    const moved = Math.abs(posed.values[node] - levels[i]);
    const costChange = moved * Math.abs(response.multipliers[i]);
    return (
      posed.violation(i) > allowance(BILEVEL.staleCut, posed.rowSizes[i]) ||
      costChange > allowance(BILEVEL.staleCut, posed.coreSize)
    );
  });
}

/** The parameters of `withCuts`' problem. */
export function cutParameters(parameters: Float64Array, cuts: readonly ResponseCut[]): Float64Array {
  const added = cuts.flatMap(({ response, levels, pulls }) => [
    ...response.y,
    ...response.multipliers,
    ...levels,
    ...pulls.flatMap((pull) => [...pull]),
  ]);
  return Float64Array.from([...parameters, ...added]);
}

/** Appends a cut for each entry of `cutPlayers`. Its numbers are parameters, so one compilation serves again. */
export function withCuts({ problem, players }: Conditions, cutPlayers: readonly number[]): Problem {
  const graph = problem.graph.clone();
  const parameters = [...problem.parameters];
  const rows = [...problem.rows];
  const addParameter = (): Node => graph.parameter(parameters.push({ name: "cut", value: 0 }) - 1);

  for (const player of cutPlayers.map((p) => players[p])) {
    const at = (roots: readonly Node[], point: readonly Node[]): Node[] =>
      copyNodes(player.graph, roots, graph, (node) => {
        const index = player.graph.left[node];
        if (player.graph.op[node] === Op.Variable) return point[index];
        return player.graph.op[node] === Op.Parameter ? player.givens[index] : NONE;
      });
    let response = player.variables.map(addParameter);
    const multipliers = player.rows.map(addParameter);
    const levels = player.rows.map(addParameter);
    const { left, right } = player.graph;
    const offsets = kinksToFollow(player).map((kink) => {
      const [a, b] = at(right[kink] === NONE ? [left[kink]] : [left[kink], right[kink]], response);
      return b === undefined ? a : graph.apply(Op.Sub, a, b);
    });
    for (const offset of offsets)
      response = response.map((node) =>
        graph.apply(Op.Add, node, graph.apply(Op.Mul, addParameter(), offset)),
      );
    const choice = player.variables.map((j) => graph.variable(j));
    const [own] = at([player.core], choice);
    const [rival, ...moved] = at([player.core, ...player.rows.map((row) => row.node)], response);
    const shifts = moved.map((node, i) =>
      graph.apply(Op.Mul, multipliers[i], graph.apply(Op.Sub, node, levels[i])),
    );
    const node = graph.sum([graph.apply(Op.Sub, own, rival), ...shifts]);
    rows.push({ name: `no better response for ${player.name}`, node, lower: -Infinity, upper: 0 });
  }
  return { ...problem, graph, parameters, rows };
}
