// Every step between a model as it was written and the engine, in order. Each has its own inverse.
//
//   reduceModel   ifElse and SOS sets → switches and pairs; parameter bounds → rows; players → their conditions
//   smoothed      kinks and norms → pairs; shares → logarithms; large sums → variables
//   Lowered       presolve, slacks and units → a Program. Its scales are chosen for each path, and `raise` is its inverse
import { merged } from "../core/merged";
import { isIntegerFollower, type Problem } from "../core/problem";
import { type Prepared, prepareFunctions } from "./functions";
import { expandKinks } from "./kinks";
import { liftSums } from "./lift";
import { inLogarithms } from "./logarithms";
import { ParameterBounds } from "./parameter-bounds";
import { checkPlayers, type Conditions, playerConditions } from "./players/conditions";
import { type HighPoint, highPointOf } from "./players/high-point";
import { hasLeaders, withoutLeaders } from "./players/leaders";
import { appending, chained, type Reduction } from "./reduction";
import { recogniseNorms } from "./spellings";
import { expandTrees } from "./trees";

/** What a model has, which decides its solver. */
export type ModelKind = "plain" | "players" | "integers" | "leaders" | "integer followers";

/** A model as a problem without players, and the steps on the way that a solver needs to know. */
export interface ReducedModel extends Reduction {
  readonly kind: ModelKind;
  readonly functions: Prepared;
  readonly bounds: ParameterBounds;
  readonly highPoint?: HighPoint;
  readonly conditions: Conditions;
}

export function reduceModel(written: Problem): ReducedModel {
  checkPlayers(written);
  const functions = prepareFunctions(written);
  const kind = kindOf(functions.problem);
  const bounds = new ParameterBounds(functions.problem);
  const highPoint = kind === "integer followers" ? highPointOf(bounds.problem) : undefined;
  const conditions = playerConditions(highPoint?.problem ?? withoutLeaders(bounds.problem));
  const steps = [
    appending(written, functions.problem),
    bounds,
    appending(bounds.problem, conditions.problem),
  ];
  return merged(chained(steps), { kind, functions, bounds, highPoint, conditions });
}

/** A problem without players as a smooth one. With `atKinks`, norms take a form that is exact at zero. */
export function smoothed(stated: Problem, atKinks: boolean): Reduction {
  const withoutKinks = expandKinks(inLogarithms(atKinks ? recogniseNorms(stated) : stated));
  return appending(stated, liftSums(expandTrees(withoutKinks, atKinks)));
}

function kindOf(problem: Problem): ModelKind {
  if (problem.players.some((player) => isIntegerFollower(problem.variables, player)))
    return "integer followers";
  if (hasLeaders(problem)) return "leaders";
  if (problem.variables.some(({ integer }) => integer)) return "integers";
  return problem.players.length > 0 ? "players" : "plain";
}
