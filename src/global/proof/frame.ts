import { Graph, type Node } from "../../core/graph";
import { Op } from "../../core/operations";
import type { Problem } from "../../core/problem";
import { findUnits } from "../../core/units";
import { boundsOf } from "../integers";
import { GLOBAL } from "../settings";
import { ABSENT, CONSTANT, factorsOf, type Frame, type Polynomial } from "./polynomial";
import { type PolynomialProgram, powerOfTwo, programOf } from "./program";

/** Zero, or for a variable whose bounds keep it far from zero, as they do a date or a map coordinate, the nearer bound. */
export function originsOf(problem: Problem): Float64Array {
  const { lower, upper } = boundsOf(problem);
  return Float64Array.from(lower, (least, j) => {
    const nearest = Math.min(Math.max(0, least), upper[j]);
    return Math.abs(nearest) >= GLOBAL.farOrigin * Math.min(1, upper[j] - least || 1) ? nearest : 0;
  });
}

/**
 * A frame in which the columns are of ordinary size. It is a guess, which decides whether a proof is found and not what
 * it proves. `units` are those of the variables as written. Counted from other origins, they have other sizes.
 */
export function frameAround(
  problem: Problem,
  parameters: Float64Array,
  origins: Float64Array,
  units: Float64Array,
): Frame {
  const ones = origins.map(() => 1);
  const centred = origins.some(Boolean) ? programOf(problem, parameters, ones, origins) : undefined;
  const typical = centred ? findUnits(problemOf(centred), new Float64Array(0)).variables : units;
  return { origins, sizes: ones.map((_, j) => (problem.variables[j].integer ? 1 : powerOfTwo(typical[j]))) };
}

/** `program` as a Problem, without the constants that are only rounding. */
function problemOf({ columns, cost, rows, pairs }: PolynomialProgram): Problem {
  const graph = new Graph();
  const times = (node: Node, j: number): Node =>
    j === ABSENT ? node : graph.apply(Op.Mul, node, graph.variable(j));
  const nodeOf = (p: Polynomial, rounding: number = 0): Node => {
    const terms = [...p].filter(([key, value]) => key !== CONSTANT || Math.abs(value) > rounding);
    return graph.sum(terms.map(([key, value]) => factorsOf(key).reduce(times, graph.constant(value))));
  };
  return {
    graph,
    variables: columns.map(({ lower, upper, integer }) => ({ name: "", lower, upper, integer })),
    objective: { node: nodeOf(cost, Infinity), sense: "minimize" },
    rows: rows.map(({ name, body, lower, upper, rounding = 0 }) => {
      const levels = [lower, upper].map((level) => level - (body.get(CONSTANT) ?? 0));
      const [least, most] = levels.map((level) => (Math.abs(level) > rounding ? level : 0));
      return { name, node: nodeOf(body, Infinity), lower: least, upper: most };
    }),
    pairs: pairs.map(({ name, sides, rounding }) => {
      const [body, partner] = sides.map((side, k) => nodeOf(side, rounding?.[k]));
      return { name, body, partner, lower: 0, upper: Infinity };
    }),
    parameters: [],
    players: [],
    playerRows: [],
  };
}
