import type { PlayerConditions } from "../compile/players/conditions";
import { reachable } from "../core/evaluate";
import { type Node, NONE } from "../core/graph";
import { isKink } from "../core/operations";
import { TOLERANCE } from "../core/tolerances";
import type { PosedProblem } from "./posed-problem";
import { BILEVEL } from "./settings";

/** The kinks that a response may sit on and has to follow, as nodes of the player's graph. */
export function kinksToFollow({ graph, core, rows, variables, kinks }: PlayerConditions): Node[] {
  if (kinks.length === 0 || kinks.length * variables.length > BILEVEL.mostKinkTerms) return [];
  return [...reachable(graph, [core, ...rows.map((row) => row.node)])].filter((node) =>
    isKink(graph.op[node]),
  );
}

/** How far each of those kinks is from its corner at y: the difference of its arguments. */
export function offsetsAt(posed: PosedProblem, y: Float64Array): number[] {
  const { player, values } = posed;
  const { left, right } = player.graph;
  posed.evaluate(y);
  return kinksToFollow(player).map(
    (node) => values[left[node]] - (right[node] === NONE ? 0 : values[right[node]]),
  );
}

/** For each kink, the shortest move from y that lowers its offset by 1. It is zero for a kink that y is not on. */
export function pullsAt(posed: PosedProblem, y: Float64Array): Float64Array[] {
  const offsets = offsetsAt(posed, y);
  if (offsets.length === 0) return [];
  const changes = Array.from(y, (value, k) => {
    const isFree = !posed.isAtBound(k, Math.min(value - posed.lower[k], posed.upper[k] - value));
    return isFree ? offsetsAt(posed, y.with(k, value + BILEVEL.flatStep * posed.sizeOf(k, value))) : offsets;
  });
  return offsets.map((offset, m) => {
    const slopes = y.map((_, k) => (changes[k][m] - offset) / BILEVEL.flatStep);
    const length = Math.hypot(...slopes);
    const isOn = length > 0 && Math.abs(offset) <= TOLERANCE * length;
    return slopes.map((slope, k) => (isOn ? (-slope * posed.sizeOf(k, y[k])) / length ** 2 : 0));
  });
}
