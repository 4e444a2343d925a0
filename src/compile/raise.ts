import type { Solution } from "../core/outcome";
import { allFinite, tame } from "../engine/portable/slopes";
import type { Point } from "../engine/program";
import { distance } from "../engine/sides";
import { bytes, floats, ints } from "../wasm/storage";
import type { Lowered } from "./lower";
import { bodyOf } from "./presolve";
import { AT_BOUND } from "./settings";

/**
 * The inverse of the lowering: the Problem's point and duals for a Program's. What the rows leave of a
 * variable's gradient goes to whatever made the bound it sits at: a pair, a row of one variable, or
 * the bound itself. An `objectiveWeight` of 0 gives the multipliers that show a conflict.
 */
export function raise(lowered: Lowered, point: Point, objectiveWeight = 1): Solution {
  const { problem, program, functions, layout, presolve, evaluator } = lowered;
  const { start, column } = evaluator.jacobianPattern;
  functions.values(point.x, floats(functions.m));
  functions.differentiate();
  const jacobian = allFinite(functions.jacobian) ? functions.jacobian : functions.jacobian.map(tame);
  const duals = floats(evaluator.m);
  const left = floats(evaluator.n);
  if (objectiveWeight) for (let j = 0; j < left.length; j++) left[j] = tame(functions.gradient[j]);
  const credit = (source: number, dual: number): void => {
    if (dual === 0) return;
    duals[source] += dual;
    for (let e = start[source]; e < start[source + 1]; e++) left[column[e]] -= dual * jacobian[e];
  };
  const scale = objectiveWeight ? functions.objectiveScale : 1;
  for (let i = 0; i < layout.rows.length; i++)
    credit(layout.rows[i], (-point.multipliers[i] * functions.rowScale[i]) / scale);

  // Of the pairs that share a bound, the one whose other side is largest has the freest multiplier.
  const holder = ints(layout.variables.length).fill(-1);
  const freedom = floats(layout.variables.length).fill(-1);
  const offer = (side: number, other: number, source: number): void => {
    const k = side >> 1;
    if (k >= holder.length || distance(program, point.x, side) > AT_BOUND) return;
    const room = Math.max(0, distance(program, point.x, other));
    if (room <= freedom[k]) return;
    freedom[k] = room;
    holder[k] = source;
  };
  for (let p = 0; p < layout.pairs.length; p++) {
    const body = bodyOf(problem, layout.pairs[p]);
    offer(program.ySide[p], program.wSide[p], body + 1);
    offer(program.wSide[p], program.ySide[p], body);
  }
  for (let k = 0; k < holder.length; k++)
    if (holder[k] >= 0) credit(holder[k], left[layout.variables[k]] / presolve.coefficient[holder[k]]);

  const settled = bytes(2 * evaluator.n);
  const { tightenings } = presolve;
  for (let t = tightenings.side.length - 1; t >= 0; t--) {
    const side = tightenings.side.data[t];
    if (settled[side]) continue;
    settled[side] = 1;
    const pull = scale * left[side >> 1];
    const source = tightenings.source.data[t];
    if (side & 1 ? pull < 0 : pull > 0) credit(source, left[side >> 1] / presolve.coefficient[source]);
  }

  const bodyDuals = floats(problem.pairs.length);
  const partnerDuals = floats(problem.pairs.length);
  for (let p = 0; p < problem.pairs.length; p++) {
    bodyDuals[p] = duals[bodyOf(problem, p)];
    partnerDuals[p] = duals[bodyOf(problem, p) + 1];
  }
  const rowDuals = duals.subarray(0, problem.rows.length);
  return { x: functions.x.slice(), rowDuals, bodyDuals, partnerDuals, boundDuals: left };
}
