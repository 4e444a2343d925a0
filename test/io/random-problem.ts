import fc from "fast-check";
import { Graph } from "../../src/core/graph";
import { Op, OPERATIONS, type Operator } from "../../src/core/operations";
import type { Problem } from "../../src/core/problem";
import { ELEMENTARY } from "../support/operations";

export const VARIABLES = 5;

export function problemWith(graph: Graph, parts: Partial<Problem>): Problem {
  return { graph, variables: [], parameters: [], rows: [], pairs: [], players: [], playerRows: [], ...parts };
}

const small = fc.integer({ min: -8, max: 8 }).map((k) => k / 4);
const bounds = fc.constantFrom(
  ...[
    [0, Infinity],
    [-Infinity, Infinity],
    [-Infinity, 1],
    [-1, 2],
    [0.5, 0.5],
  ].map(([lower, upper]) => ({ lower, upper })),
);
const everyOperator = ELEMENTARY.map(({ op }) => op).filter((op) => op !== Op.Erf);
const operator = fc.oneof(
  fc.constantFrom<Operator>(Op.Add, Op.Sub, Op.Mul, Op.Neg),
  fc.constantFrom(...everyOperator),
);
const pick = fc.nat(1000);

/** Problems whose graphs share nodes at random, with every operation of the format and every kind of bound and pair. */
export const randomProblem = fc
  .record({
    variables: fc.array(fc.tuple(bounds, small), { minLength: VARIABLES, maxLength: VARIABLES }),
    constants: fc.tuple(small, small, small),
    steps: fc.array(fc.tuple(operator, pick, pick), { minLength: 3, maxLength: 25, size: "max" }),
    rows: fc.array(fc.tuple(pick, bounds), { maxLength: 4 }),
    pairs: fc.array(fc.tuple(pick, fc.oneof(pick, fc.nat(VARIABLES - 1)), bounds), { maxLength: 3 }),
    sense: fc.constantFrom("minimize" as const, "maximize" as const, undefined),
  })
  .map(({ variables, constants, steps, rows, pairs, sense }) => {
    const graph = new Graph();
    variables.forEach((_, j) => graph.variable(j));
    graph.parameter(0);
    graph.constant(constants[1]);
    graph.constant(constants[2]);
    const node = (k: number) => k % graph.size;
    for (const [op, a, b] of steps)
      graph.apply(op, node(a), OPERATIONS[op].arity === 2 ? node(b) : undefined);
    return problemWith(graph, {
      variables: variables.map(([range, start], j) => ({ name: `x${j}`, ...range, start })),
      parameters: [{ name: "p", value: constants[0] }],
      rows: rows.map(([k, range], i) => ({ name: `row${i}`, node: node(k), ...range })),
      pairs: pairs.map(([a, b, range], i) => ({
        name: `pair${i}`,
        body: node(a),
        partner: node(b),
        ...range,
      })),
      objective: sense && { sense, node: graph.size - 1 },
    });
  });
