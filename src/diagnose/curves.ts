import { variablesUnder } from "../core/evaluate";
import type { Node } from "../core/graph";
import { operandsOf } from "../core/operands";
import { Op } from "../core/operations";
import { type Problem, senseOf } from "../core/problem";
import { termsOf, type WeightedNode } from "../core/sums";
import { formatNode } from "../print/text";

/** Of a curve that a sentence quotes. */
const QUOTED = 48;

/** A sentence for each follower whose objective has a piecewise curve that bends against its optimality conditions. */
export function nonconvexCurves(problem: Problem): string[] {
  const { graph, players } = problem;
  if (players.length === 0 || !graph.has(Op.Piecewise)) return [];
  const numberAt = (node: Node): number => (graph.op[node] === Op.Constant ? graph.number(node) : NaN);
  let work = graph.size;
  const termsIn = (head: Node): WeightedNode[] => termsOf(graph, head, () => work-- < 0, numberAt);
  return players.flatMap((player) => {
    const { name, leader, objective, variables } = player;
    if (leader || !objective) return [];
    const bendsWrongly = ({ node, weight }: WeightedNode): boolean =>
      graph.op[node] === Op.Piecewise &&
      variablesUnder(graph, operandsOf(graph, node).slice(0, 1)).some((j) => variables.includes(j)) &&
      termsIn(graph.left[node]).some(
        (hinge) => graph.op[hinge.node] === Op.Max && senseOf(player) * weight * hinge.weight < 0,
      );
    const curve = termsIn(objective.node).find(bendsWrongly);
    if (!curve) return [];
    const shape = senseOf(player) * curve.weight > 0 ? "convex" : "concave";
    return (
      `${formatNode(problem, curve.node, QUOTED)} in the objective of "${name}" is not ${shape}, ` +
      "so that player's best reply is searched for, and not proven."
    );
  });
}
