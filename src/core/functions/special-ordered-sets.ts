// A special ordered set (Beale and Tomlin, 1970) is stored as the row sos(members) ≤ 0. The function measures how far
// the set is from holding, so the row is named, saved and verified like any other.
import type { Graph, Node } from "../graph";
import { Op } from "../portable/nodes";
import type { Row } from "../problem";
import { type Builder, composite, type Definition, joinAll } from "./definition";

export type SetOp = Op.Sos1 | Op.Sos2;

export function isSet(op: Op): op is SetOp {
  return op === Op.Sos1 || op === Op.Sos2;
}

/** Whether a row states a special ordered set. */
export function isSetRow(graph: Graph, { node, lower, upper }: Omit<Row, "name">): boolean {
  return isSet(graph.op[node]) && lower <= 0 && upper === 0;
}

/**
 * The set holds just if one side of each of these pairs is zero. `sizes` are the members' absolute values. Each pair
 * splits a range of members in the middle, so a search that branches on them halves the set each time.
 */
export function sidesOf(build: Builder, op: SetOp, sizes: readonly Node[]): [Node, Node][] {
  // In a set of type 2 the middle member may be nonzero beside either half.
  const shared = op === Op.Sos2 ? 1 : 0;
  if (sizes.length < 2 + shared) return [];
  const half = sizes.length >> 1;
  return [
    [joinAll(build, Op.Add, sizes.slice(0, half)), joinAll(build, Op.Add, sizes.slice(half + shared))],
    ...sidesOf(build, op, sizes.slice(0, half + shared)),
    ...sidesOf(build, op, sizes.slice(half)),
  ];
}

function set(name: string, op: SetOp): Definition {
  return composite({
    name,
    since: 3,
    formula: (build, members) => {
      const sizes = members.map((member) => build.apply(Op.Abs, member));
      const overlaps = sidesOf(build, op, sizes).map(([a, b]) => build.apply(Op.Min, a, b));
      return overlaps.length > 0 ? joinAll(build, Op.Max, overlaps) : build.constant(0);
    },
  });
}

/** At most one member is not zero. */
export const sos1: Definition = set("sos1", Op.Sos1);
/** At most two members are not zero, and they are neighbours. */
export const sos2: Definition = set("sos2", Op.Sos2);
