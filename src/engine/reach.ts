import { ints } from "../wasm/storage";
import type { NewtonVectors } from "./iterate";
import type { Program } from "./program";
import type { ProgramKkt } from "./kkt/program-kkt";
import { boundOf } from "./sides";
import { START_DAMPING } from "./settings";

/**
 * Where one Newton step would lead if the bounds were ignored and each pair's slack were zero, as in Mehrotra's start.
 * A discretised equation has a solution that is far larger than its constants, and only such a solve shows it.
 * Undefined if the step does not bring the rows nearer to holding.
 */
export function reachFrom(
  program: Program,
  kkt: ProgramKkt,
  { at, slopes, residual, step }: NewtonVectors,
  start: Float64Array,
): Float64Array | undefined {
  const { functions, rowLower, rowUpper, ySide, wSide } = program;
  const { n, m } = functions;
  const { removed, diagonal } = kkt;
  at.x.set(start);
  removed.fill(0);
  const entries = ints(n);
  const { column } = functions.jacobianPattern;
  for (let e = 0; e < column.length; e++) entries[column[e]]++;
  for (let p = 0; p < ySide.length; p++) {
    const side = entries[ySide[p] >> 1] < entries[wSide[p] >> 1] ? ySide[p] : wSide[p];
    at.x[side >> 1] = boundOf(program, side);
    removed[side >> 1] = 1;
  }
  if (!at.evaluate(functions) || !slopes.evaluate(functions, at.x, program)) return undefined;

  residual.fill(0);
  const measure = (): number => {
    let squares = 0;
    for (let i = 0; i < m; i++) {
      residual[n + i] = removed[n + i]
        ? 0
        : Math.min(Math.max(at.rows[i], rowLower[i]), rowUpper[i]) - at.rows[i];
      squares += residual[n + i] ** 2;
    }
    return squares;
  };
  const before = measure();
  if (before === 0) return undefined;
  for (let i = 0; i < m; i++) removed[n + i] = residual[n + i] === 0 && rowLower[i] < rowUpper[i] ? 1 : 0;
  kkt.clearHessian();
  diagonal.fill(START_DAMPING);
  kkt.loadJacobian(slopes.jacobian);
  if (!kkt.factor(0)) return undefined;
  kkt.solve(residual, step);
  for (let j = 0; j < n; j++) at.x[j] += step[j];
  return at.evaluate(functions) && measure() < before ? at.x : undefined;
}
