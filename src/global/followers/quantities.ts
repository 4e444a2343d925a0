import { CANCELLATION, ROUNDING } from "../../core/tolerances";
import type { BranchSide } from "../choices";
import type { SparseVector } from "../proof/combination";
import type { LiftedProgram } from "../proof/formulation";
import { CONSTANT, factorsOf, isProduct, monomial, type Polynomial } from "../proof/polynomial";
import { GLOBAL } from "../settings";
import { FOLLOWERS } from "./settings";

/** One alternative of a clause: that its side is not positive. */
export interface Literal extends BranchSide {
  /** True if the side must be negative. A branch can only hold its closure. */
  readonly isStrict: boolean;
  /** How positive the side may be at a point that satisfies it. */
  readonly tolerance: number;
}

/** slope·quantity + constant. */
export interface Affine {
  readonly quantity: number;
  readonly slope: number;
  readonly constant: number;
}

/** Turns polynomials into the quantities of a formulation, and conditions on those into literals. */
export class QuantityTable {
  private readonly steps: number[];
  private readonly norms: number[] = [];
  private readonly productColumns = new Map<number, number>();

  constructor(private readonly formulation: LiftedProgram) {
    this.steps = formulation.program.columns.map(({ integer }) => Number(!!integer));
    for (const { column, factors } of formulation.products) {
      this.productColumns.set(monomial(...factors), column);
      this.steps[column] = this.steps[factors[0]] * this.steps[factors[1]];
    }
  }

  /** What all values of a quantity are multiples of where the integers are whole, or 0. */
  stepOf(quantity: number): number {
    if (this.steps[quantity] === undefined) {
      const { indices, values } = this.formulation.vectorOf(quantity);
      this.steps[quantity] = indices.every((j) => this.steps[j] === 1) ? commonDivisor(values) : 0;
    }
    return this.steps[quantity];
  }

  /** The terms of `p` but for its constant. */
  vectorOf(p: Polynomial): SparseVector {
    const terms = [...p].filter(([key]) => key !== CONSTANT);
    return {
      indices: terms.map(([key]) => this.productColumns.get(key) ?? factorsOf(key)[0]),
      values: terms.map(([, value]) => value),
    };
  }

  /** Adds a row for `p` if there is none yet. Undefined for a constant. */
  affineOf(p: Polynomial): Affine | undefined {
    const constant = p.get(CONSTANT) ?? 0;
    const keys = [...p.keys()].filter((key) => key !== CONSTANT);
    if (keys.length === 0) return undefined;
    if (keys.length === 1 && !isProduct(keys[0]))
      return { quantity: factorsOf(keys[0])[0], slope: p.get(keys[0]) as number, constant };
    const { side, slope } = this.formulation.sideOf(p, false);
    return { quantity: side.quantity, slope, constant };
  }

  /** sign·quantity ≤ limit, where `limit` is exact but for `error`. */
  atMost(quantity: number, sign: number, limit: number, error: number): Literal {
    const step = this.stepOf(quantity);
    const last = step > 0 ? step * stepsUpTo(limit + error, step) : limit + error;
    return this.literal(quantity, sign, last, false);
  }

  /** sign·quantity > limit. Up to `error` above it counts as the limit itself. */
  above(quantity: number, sign: number, limit: number, error: number): Literal {
    const step = this.stepOf(quantity);
    const first = step > 0 ? step * (stepsUpTo(limit + error, step) + 1) : limit;
    return this.literal(quantity, -sign, -first, step === 0);
  }

  /** What holds of the points that `side` leaves out. */
  opposite({ quantity, sign, zero }: BranchSide): BranchSide {
    const step = this.stepOf(quantity);
    return { quantity, sign: -sign, zero: step > 0 ? step * (Math.round(zero / step) + sign) : zero };
  }

  /** A strict literal that holds by a margin which no check could overlook. */
  clearOf(literal: Literal): Literal {
    const { quantity, sign, zero, isStrict } = literal;
    const margin = FOLLOWERS.clearance * Math.max(this.normOf(quantity), Math.abs(zero));
    return isStrict ? { ...literal, zero: zero - sign * margin } : literal;
  }

  normOf(quantity: number): number {
    const { values } = this.formulation.vectorOf(quantity);
    return (this.norms[quantity] ??= Math.sqrt(values.reduce((sum, value) => sum + value * value, 0)));
  }

  /** The least coefficient of a quantity. */
  private grainOf(quantity: number): number {
    const { values } = this.formulation.vectorOf(quantity);
    return values.reduce((least, value) => Math.min(least, Math.abs(value)), Infinity);
  }

  private literal(quantity: number, sign: number, limit: number, isStrict: boolean): Literal {
    const step = this.stepOf(quantity);
    const room = step > 0 ? GLOBAL.solverError * step : FOLLOWERS.feasibility * this.grainOf(quantity);
    return { quantity, sign, zero: sign * limit, isStrict, tolerance: room + CANCELLATION * Math.abs(limit) };
  }
}

function stepsUpTo(limit: number, step: number): number {
  return Math.floor((limit + ROUNDING * Math.abs(limit)) / step);
}

/** The greatest number of which all `values` are whole multiples but for their rounding, as 0.05 is of 0.1 and 0.25; or 0. */
export function commonDivisor(values: readonly number[]): number {
  const sizes = values.map(Math.abs).filter((size) => size > 0);
  const least = sizes.reduce((a, b) => Math.min(a, b), Infinity);
  let parts = 1;
  for (const size of sizes) parts *= denominatorOf((size / least) * parts);
  const step = least / parts;
  const fits = (size: number): boolean => size / step <= FOLLOWERS.mostSteps && isWhole(size / step);
  return sizes.length > 0 && sizes.every(fits) ? step : 0;
}

function isWhole(value: number): boolean {
  return Math.abs(value - Math.round(value)) <= ROUNDING * value;
}

/** By continued fractions. Any number is near some fraction, so a large denominator means nothing: then Infinity. */
function denominatorOf(value: number): number {
  let [before, denominator] = [0, 1];
  for (let rest = value % 1; denominator ** 2 * value <= FOLLOWERS.mostSteps; rest = (1 / rest) % 1) {
    if (isWhole(value * denominator)) return denominator;
    [before, denominator] = [denominator, Math.floor(1 / rest) * denominator + before];
  }
  return Infinity;
}
