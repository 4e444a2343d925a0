import { Graph, type Node } from "../../core/graph";
import { Op } from "../../core/operations";
import type { Problem } from "../../core/problem";
import { findUnits } from "../../core/units";
import { ABSENT, CONSTANT, factorsOf, type Frame, type Polynomial } from "./polynomial";
import { type PolynomialProgram, powerOfTwo, programOf } from "./program";

/** A frame is a guess. It decides whether a proof is found, and not what it proves. */
export function frameOf({ variables }: Problem, origins: Float64Array, units: Float64Array): Frame {
  return { origins, sizes: origins.map((_, j) => (variables[j].integer ? 1 : powerOfTwo(units[j]))) };
}

/** The frame with these origins. Counted from them, the variables have other sizes than as written. */
export function frameAround(problem: Problem, parameters: Float64Array, origins: Float64Array): Frame {
  const ones = origins.map(() => 1);
  const centred = programOf(problem, parameters, ones, origins);
  return frameOf(
    problem,
    origins,
    centred ? findUnits(problemOf(centred), new Float64Array(0)).variables : ones,
  );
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
