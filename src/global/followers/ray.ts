import type { Monitor } from "../../core/monitor";
import type { Steps } from "../../core/steps";
import { type Bounds, byNearness } from "../choices";
import { provesUnbounded } from "../proof/certificate";
import type { LiftedProgram } from "../proof/formulation";
import { NodeRelaxation } from "./node-relaxation";

/**
 * A direction in which the cost falls without limit from a feasible point, checked against every row. It keeps to the
 * point's branch of each pair, moves one factor of a product at most, and stays in the cone as `restrict` leaves it. The data
 * are rational, so whole points lie along it (Meyer, 1974).
 */
export function* descentRay(
  formulation: LiftedProgram,
  point: Float64Array,
  restrict: (cone: Bounds) => void,
  monitor: Monitor,
): Steps<Float64Array | undefined> {
  const { cost, curvature, bounds, products, pairs } = formulation;
  const rows = [...formulation.rows];
  const cone = {
    lower: bounds.lower.map((end) => (end === -Infinity ? end : 0)),
    upper: bounds.upper.map((end) => (end === Infinity ? end : 0)),
  };
  const still = [
    ...curvature.flatMap(({ indices }) => indices),
    ...pairs.map((split) => byNearness(split, point)[0].quantity),
  ];
  for (const q of still) cone.lower[q] = cone.upper[q] = 0;
  restrict(cone);
  for (const { column, factors } of products) {
    const [held, moving] =
      cone.lower[factors[1]] === cone.upper[factors[1]] ? [factors[1], factors[0]] : factors;
    const row = cost.length + rows.push({ indices: [column, moving], values: [1, -point[held]] }) - 1;
    for (const q of [held, row]) cone.lower[q] = cone.upper[q] = 0;
  }
  const box = {
    lower: cone.lower.map((end, q) => (q < cost.length ? Math.max(end, -1) : end)),
    upper: cone.upper.map((end, q) => (q < cost.length ? Math.min(end, 1) : end)),
  };
  const program = { rows, cost, curvature: [] };
  const ray = (yield* new NodeRelaxation(program, monitor, undefined).solve(box)).values?.slice(
    0,
    cost.length,
  );
  return ray && provesUnbounded(program, cone, ray) ? ray : undefined;
}
