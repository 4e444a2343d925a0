import { completePoint } from "../../compile/definitions";
import type { PlayerConditions } from "../../compile/players/conditions";
import { checkHeap, EXPANDED_NODE_BYTES } from "../../core/heap";
import type { Problem } from "../../core/problem";
import { Degree, Splitter } from "../../core/splitter";
import { originOf } from "../../core/units";
import type { Incumbent } from "../incumbent";
import { boundsOf } from "../integers";
import { loadHighs } from "../load-highs";
import { frameAround, frameOf } from "./frame";
import { CONSTANT, type Frame, valueAt } from "./polynomial";
import { type PolynomialProgram, programOf } from "./program";
import type { LpContext } from "./simplex";

/** What every proof about a smooth problem begins from: the problem as a polynomial program, in a frame. */
export interface ProofModel extends LpContext, Frame {
  readonly problem: Problem;
  readonly parameters: Float64Array;
  readonly program: PolynomialProgram;
  /** The least coefficient of the objective, as written or in the frame. Near zero the gap is measured against it. */
  readonly costUnit: number;
}

/** Undefined for a model that allows no proof, and a clause for the message if only HiGHS is missing. */
export async function prepareProof(incumbent: Incumbent): Promise<ProofModel | string | undefined> {
  const { smooth, parameters, solver, monitor } = incumbent;
  const { problem } = smooth;
  if (monitor.interruption() || !solver.conditions.players.every(hasMultipliers)) return undefined;
  // A proof keeps its polynomials about four times over: read, scaled, by block and as rows.
  checkHeap(4 * EXPANDED_NODE_BYTES * problem.graph.size, "A global search of the model");
  // The square of a date or a map coordinate would round away what matters, so a far variable counts from its bound.
  const { lower, upper } = boundsOf(problem);
  const origins = Float64Array.from(lower, (least, j) => originOf({ lower: least, upper: upper[j] }));
  const frame = frameOf(problem, origins, smooth.units.variables);
  const program = programOf(problem, parameters, frame.sizes, frame.origins);
  if (!program || monitor.interruption()) return undefined;
  const costUnit = costUnitOf(program, frame.sizes);
  const highs = await loadHighs();
  return highs
    ? { highs, monitor, problem, parameters, ...frame, program, costUnit }
    : '; a proof needs the package "highs", which could not be loaded';
}

export function costUnitOf({ cost }: PolynomialProgram, sizes: Float64Array): number {
  let unit = 1;
  for (const [key, coefficient] of cost) {
    const scale = valueAt(new Map([[key, 1]]), sizes);
    if (key !== CONSTANT) unit = Math.min(unit, Math.abs(coefficient) / Math.max(1, scale));
  }
  return unit;
}

/** The same model with its origin at the solution x, where no terms of the cost cancel. */
export function centredAt(model: ProofModel, x: Float64Array): ProofModel {
  const { problem, parameters } = model;
  const frame = frameAround(problem, parameters, variablesAt(model, columnsAt(model, x)));
  const program = programOf(problem, parameters, frame.sizes, frame.origins);
  return program ? { ...model, ...frame, program } : model;
}

/** Only where a player's rows are affine in its own variables is every optimum sure to satisfy its conditions. */
function hasMultipliers({ graph, rows, variables, givens }: PlayerConditions): boolean {
  const nodes = rows.map(({ node }) => node);
  const { degree } = new Splitter(
    graph,
    nodes,
    new Float64Array(variables.length),
    new Float64Array(givens.length),
  );
  return nodes.every((node) => degree[node] !== Degree.Nonlinear);
}

/** The columns at a solution, which may lack the variables that stand for kinks. */
export function columnsAt(
  { problem, parameters, origins, sizes, program }: ProofModel,
  x: Float64Array,
): Float64Array {
  const whole = completePoint(
    problem,
    sizes.map((_, j) => x[j] ?? NaN),
    parameters,
  );
  const columns = Float64Array.from(program.columns, (_, j) =>
    j < sizes.length ? (whole[j] - origins[j]) / sizes[j] : 0,
  );
  program.columns.forEach(({ negativePartOf }, j) => {
    if (negativePartOf) columns[j] = Math.max(0, -valueAt(negativePartOf, columns));
  });
  return columns;
}

/** The variables at a solver's point: within their bounds, and whole where they must be. */
export function variablesAt({ problem, origins, sizes }: ProofModel, columns: Float64Array): Float64Array {
  const { lower, upper } = boundsOf(problem);
  return sizes.map((size, j) => {
    const value = origins[j] + size * (problem.variables[j].integer ? Math.round(columns[j]) : columns[j]);
    return Math.min(Math.max(value, lower[j]), upper[j]) + 0;
  });
}
