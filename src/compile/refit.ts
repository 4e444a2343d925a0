import { FAR_ORIGIN, originOf, type Units } from "../core/units";
import { floats } from "../wasm/storage";
import type { Lowered } from "./lower";
import { bodyOf } from "./presolve";
import { TOLERATED } from "./settings";

/**
 * Units taken from a point that a path has reached, in place of guessed ones. A variable that has outgrown its unit
 * takes its size. One that is not in use, but whose term would dwarf those that are, as an unpaid penalty's does, gets
 * a unit so small that it no longer hides them. Each function then takes the size of its largest term.
 *
 * `isZoomed` counts each large variable from the point itself, in the model's own unit: in (t − 10⁶)³ it is the
 * distance that matters, which no bound may have shown.
 */
export function unitsAt(lowered: Lowered, x: Float64Array, isZoomed = false): Units {
  const { problem, evaluator, presolve, units } = lowered;
  const { start, column } = evaluator.jacobianPattern;
  const [gradient, jacobian] = [floats(evaluator.n), floats(column.length)];
  evaluator.values(x, floats(evaluator.m));
  evaluator.derivatives(gradient, jacobian);
  lowered.functions.forget();
  /** Visits the slopes of function k in the free variables. The objective comes after the last source. */
  const forSlopes = (k: number, visit: (j: number, slope: number) => void): void => {
    const isRow = k < evaluator.m;
    for (let e = isRow ? start[k] : 0; e < (isRow ? start[k + 1] : x.length); e++) {
      const j = isRow ? column[e] : e;
      const slope = Math.abs(isRow ? jacobian[e] : gradient[j]);
      if (slope > 0 && slope < Infinity && presolve.lower[j] < presolve.upper[j]) visit(j, slope);
    }
  };

  const isCentre = (j: number): boolean => isZoomed && Math.abs(x[j]) >= FAR_ORIGIN;
  const origins = x.map((value, j) => (isCentre(j) ? value : originOf(problem.variables[j])));
  const extents = x.map((value, j) =>
    presolve.lower[j] < presolve.upper[j] ? Math.abs(value - origins[j]) : 0,
  );
  const reach = extents.reduce((most, extent, j) => Math.max(most, extent / units.variables[j]), 0);
  const zoom = reach > 0 && reach < 1 / TOLERATED ? reach : 1;
  const grown = extents.map((extent, j) =>
    isCentre(j) ? (problem.variables[j].nominal ?? 1) : Math.max(extent, zoom * units.variables[j]),
  );
  const variables = grown.slice();
  for (let k = 0; k <= evaluator.m; k++) {
    let [inUse, least] = [0, Infinity];
    forSlopes(k, (j, slope) => {
      inUse += slope * extents[j];
      least = Math.min(least, slope * grown[j]);
    });
    const size = Math.max(inUse, least);
    forSlopes(k, (j, slope) => {
      if (slope * grown[j] > TOLERATED * size) variables[j] = Math.min(variables[j], size / slope);
    });
  }

  const sizeOf = (k: number, otherwise: number): number => {
    let most = 0;
    forSlopes(k, (j, slope) => (most = Math.max(most, slope * variables[j])));
    return most > 0 && most < Infinity ? most : otherwise;
  };
  return {
    ...units,
    variables,
    origins,
    rows: units.rows.map((unit, i) => sizeOf(i, unit)),
    bodies: units.bodies.map((unit, p) => sizeOf(bodyOf(problem, p), unit)),
    partners: units.partners.map((unit, p) => sizeOf(bodyOf(problem, p) + 1, unit)),
    objective: sizeOf(evaluator.m, units.objective),
  };
}

/** Whether some variable's unit differs by more than the engine copes with. */
export function differWidely(a: Units, b: Units): boolean {
  return a.variables.some((unit, j) => Math.max(unit / b.variables[j], b.variables[j] / unit) > TOLERATED);
}
