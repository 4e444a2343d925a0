import { completePoint } from "../../compile/definitions";
import type { PlayerConditions } from "../../compile/players/conditions";
import type { Problem } from "../../core/problem";
import { Degree, Splitter } from "../../core/splitter";
import type { Incumbent } from "../incumbent";
import { loadHighs } from "../load-highs";
import { valueAt } from "./polynomial";
import { powerOfTwo, type PolynomialProgram, programOf } from "./program";
import type { LpContext } from "./simplex";

/** What every proof about a smooth problem begins from. Variable j is `sizes[j]` times column j of the program. */
export interface ProofModel extends LpContext {
  readonly problem: Problem;
  readonly parameters: Float64Array;
  readonly sizes: Float64Array;
  readonly program: PolynomialProgram;
}

/** Undefined for a model that allows no proof, and a clause for the message if only HiGHS is missing. */
export async function prepareProof(incumbent: Incumbent): Promise<ProofModel | string | undefined> {
  const { smooth, parameters, solver, monitor } = incumbent;
  const { problem } = smooth;
  if (monitor.interruption() || !solver.conditions.players.every(hasMultipliers)) return undefined;
  const sizes = Float64Array.from(problem.variables, ({ integer }, j) =>
    integer ? 1 : powerOfTwo(smooth.units.variables[j]),
  );
  const program = programOf(problem, parameters, sizes);
  if (!program || monitor.interruption()) return undefined;
  const highs = await loadHighs();
  return highs
    ? { highs, monitor, problem, parameters, sizes, program }
    : '; a proof needs the package "highs", which could not be loaded';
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
  { problem, parameters, sizes, program }: ProofModel,
  x: Float64Array,
): Float64Array {
  const whole = completePoint(
    problem,
    sizes.map((_, j) => x[j] ?? NaN),
    parameters,
  );
  const columns = Float64Array.from(program.columns, (_, j) => (j < sizes.length ? whole[j] / sizes[j] : 0));
  program.columns.forEach(({ negativePartOf }, j) => {
    if (negativePartOf) columns[j] = Math.max(0, -valueAt(negativePartOf, columns));
  });
  return columns;
}

/** The variables at a solver's point: within their bounds, and whole where they must be. */
export function variablesAt({ sizes, program }: ProofModel, columns: Float64Array): Float64Array {
  return sizes.map((size, j) => {
    const { lower, upper, integer } = program.columns[j];
    return size * Math.min(Math.max(integer ? Math.round(columns[j]) : columns[j], lower), upper) + 0;
  });
}
