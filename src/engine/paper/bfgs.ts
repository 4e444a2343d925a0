import { diagonalPattern, type SymmetricPattern } from "../../linalg/pattern";
import type { AuxiliaryProblem, Iterate } from "./auxiliary";
import type { Hessian } from "./metric";
import { add, combineInto, dot } from "../vectors";
import { BFGS } from "./settings";

/** A step, and the change of the Lagrangian's gradient along it. */
interface Secant {
  readonly s: Float64Array;
  readonly y: Float64Array;
}

/** One term weight·vvᵀ of an update. */
interface RankOne {
  readonly weight: number;
  readonly v: Float64Array;
}

/** Powell's damped BFGS update, as the terms that it adds to B. */
function update({ s, y }: Secant, Bs: Float64Array): RankOne[] {
  const sBs = dot(s, Bs);
  const sy = dot(s, y);
  if (!(sBs > 0 && Number.isFinite(sBs + sy))) return [];
  const share = sy >= BFGS.damping * sBs ? 1 : ((1 - BFGS.damping) * sBs) / (sBs - sy);
  const u = y.map((value, j) => share * value + (1 - share) * Bs[j]);
  return [
    { weight: 1 / dot(s, u), v: u },
    { weight: -1 / sBs, v: Bs },
  ];
}

abstract class QuasiNewton implements Hessian {
  readonly isDefinite = true;
  readonly patterns: readonly SymmetricPattern[];
  readonly values: readonly Float64Array[];
  private last: Iterate | undefined;

  constructor(
    protected readonly problem: AuxiliaryProblem,
    pattern: SymmetricPattern,
    first: number,
  ) {
    this.patterns = [pattern];
    this.values = [Float64Array.from(pattern.row, (i, e) => (i === pattern.column[e] ? first : 0))];
  }

  moveTo(at: Iterate, c: number, pi: Float64Array): void {
    const { problem, last } = this;
    this.last = at;
    if (!last || last === at) return;
    const y = add(problem.gradient(at, c, pi), problem.gradient(last, c, pi), -1);
    this.learn({ s: add(at.z, last.z, -1), y });
  }

  protected abstract learn(secant: Secant): void;
}

function lowerTriangle(size: number): SymmetricPattern {
  const count = (size * (size + 1)) / 2;
  const [row, column] = [new Int32Array(count), new Int32Array(count)];
  for (let i = 0, e = 0; i < size; i++) for (let j = 0; j <= i; j++, e++) [row[e], column[e]] = [i, j];
  return { row, column };
}

/** B as its lower triangle by rows. */
class DenseBfgs extends QuasiNewton {
  protected learn(secant: Secant): void {
    const [values] = this.values;
    for (const { weight, v } of update(secant, this.times(secant.s)))
      for (let i = 0, e = 0; i < v.length; i++)
        for (let j = 0; j <= i; j++) values[e++] += weight * v[i] * v[j];
  }

  private times(s: Float64Array): Float64Array {
    const [values] = this.values;
    const product = new Float64Array(s.length);
    for (let i = 0, e = 0; i < s.length; i++) {
      for (let j = 0; j < i; j++, e++) {
        product[i] += values[e] * s[j];
        product[j] += values[e] * s[i];
      }
      product[i] += values[e++] * s[i];
    }
    return product;
  }
}

/** B as a multiple of the identity and the updates of the last few steps, which are only ever multiplied by. */
class LimitedBfgs extends QuasiNewton {
  private readonly secants: Secant[] = [];
  private terms: RankOne[] = [];

  readonly rest = (vector: Float64Array, out: Float64Array): void => {
    out.fill(0, 0, this.problem.size);
    for (const { weight, v } of this.terms) combineInto(out, 1, v, weight * dot(v, vector));
  };

  protected learn(latest: Secant): void {
    const { secants } = this;
    const [values] = this.values;
    if (secants.push(latest) > BFGS.memory) secants.shift();
    const curvature = dot(latest.s, latest.y) / dot(latest.s, latest.s);
    if (Number.isFinite(curvature)) values.fill(Math.max(curvature, BFGS.damping * values[0]));
    this.terms = [];
    const product = new Float64Array(values.length);
    for (const secant of secants) {
      this.rest(secant.s, product);
      this.terms.push(...update(secant, add(product, secant.s, values[0])));
    }
  }
}

/** The paper's quasi-Newton matrix, starting from `first` times the identity. */
export function bfgs(problem: AuxiliaryProblem, first: number): Hessian {
  return problem.size <= BFGS.denseLimit
    ? new DenseBfgs(problem, lowerTriangle(problem.size), first)
    : new LimitedBfgs(problem, diagonalPattern(problem.size), first);
}
