import { evaluateNodes } from "../core/evaluate";
import { Op } from "../core/operations";
import type { Bounds, Problem } from "../core/problem";
import { CANCELLATION, ROUNDING, TOLERANCE } from "../core/tolerances";
import { floats } from "../core/scratch";
import { probe, type Reading } from "./probe";
import { termSizes } from "./rounding";
import { CEILING, FLOOR, NARROW_PROBE, NOISE, WIDE_PROBE, ZERO_SIZE } from "./settings";

/**
 * How large the variables and the functions' terms are at one point, and what error that allows them. `rounding` and
 * `termsAsWritten` serve the first test, and read the point alone. The rest serves the second test, which may only
 * refuse, and so may use guessed units. Functions are counted as `rootsOf` does.
 */
export class Sizes {
  readonly variables: Float64Array;
  readonly objectiveUnit: number;
  private readonly values: Float64Array;
  private readonly capped: Float64Array;
  private cappedTerms: Float64Array | undefined;
  private probed: Float64Array | undefined;
  private terms: Float64Array | undefined;
  private ownTerms: Float64Array | undefined;

  /** `nodeValues` are those at x, and must stay so while this is in use. */
  constructor(
    private readonly problem: Problem,
    readonly bounds: Bounds,
    private readonly roots: Int32Array,
    private readonly order: Int32Array,
    readonly x: Float64Array,
    private readonly parameters: Float64Array,
    units: { readonly least: Float64Array; readonly most?: Float64Array; readonly objective: number },
    private readonly nodeValues: Float64Array,
    private readonly scratch: Float64Array,
  ) {
    const { least, most } = units;
    const sizes = (this.variables = floats(x.length));
    let isFar = false;
    for (let j = 0; j < x.length; j++) {
      const size = Math.abs(x[j]);
      sizes[j] = size <= CANCELLATION * least[j] ? ZERO_SIZE * least[j] : Math.max(size, FLOOR * least[j]);
      if (most && sizes[j] > CEILING * most[j]) isFar = true;
    }
    this.objectiveUnit = units.objective;
    this.capped = most && isFar ? sizes.map((size, j) => Math.min(size, CEILING * most[j])) : sizes;
    this.values = this.pick(nodeValues, floats(roots.length));
  }

  /** The size of the terms of function k at the point, constants included. */
  termsAsWritten(k: number): number {
    this.ownTerms ??= this.pick(
      termSizes(this.problem.graph, this.order, this.nodeValues, this.scratch),
      floats(this.roots.length),
    );
    return this.ownTerms[k];
  }

  /** The error of function k that rounding explains. */
  rounding(k: number): number {
    return ROUNDING * this.termsAsWritten(k);
  }

  /** How far function k moves when each variable moves by its size. */
  termsOf(k: number): number {
    this.terms ??= this.widely(this.readRoots);
    return this.terms[k];
  }

  /** What an error of function k is measured against: its terms, and its value for its constants. */
  of(k: number): number {
    if (this.capped === this.variables) return this.termsOf(k) + Math.abs(this.values[k]);
    this.cappedTerms ??= this.widely(this.readRoots, this.capped);
    return this.cappedTerms[k] + Math.abs(this.values[k]);
  }

  /** A lower bound on `of` that takes no probes. */
  atLeast(k: number): number {
    return Math.abs(this.values[k]);
  }

  /** Whether an error of function k passes the first test. */
  isSmall(k: number, error: number): boolean {
    return error <= TOLERANCE || error <= TOLERANCE + this.rounding(k);
  }

  /** Whether it passes both tests. */
  allows(k: number, error: number): boolean {
    if (error <= 0 || !this.isSmall(k, error)) return error <= 0;
    if (error <= TOLERANCE * this.atLeast(k)) return true;
    // The probes move no constant and no fixed variable, whose terms are rounded too. They also cost more.
    if (
      this.capped === this.variables &&
      (error <= NOISE * this.outerTerms(k) || error <= NOISE * this.termsAsWritten(k))
    )
      return true;
    return error <= TOLERANCE * this.of(k);
  }

  /** The same for a variable's distance from a bound. */
  allowsVariable(j: number, error: number): boolean {
    return error <= Math.min(TOLERANCE * this.variables[j], TOLERANCE + ROUNDING * Math.abs(this.x[j]));
  }

  /** The terms of some readings to first order, for variables of the given sizes. */
  narrowly(read: Reading, sizes: Float64Array = this.variables): Float64Array {
    return probe(this.bounds, this.x, sizes, NARROW_PROBE, read).map((value) => value || 0);
  }

  /** The terms of some readings with their curvature, or to first order where wide probes leave the domain. */
  widely(read: Reading, sizes: Float64Array = this.variables): Float64Array {
    const terms = probe(this.bounds, this.x, sizes, WIDE_PROBE, read);
    if (!terms.some(Number.isNaN)) return terms;
    const narrow = this.narrowly(read);
    return terms.map((value, k) => (Number.isNaN(value) ? narrow[k] : value));
  }

  /** The values of the nodes at another point. They last until the next call, or the next gradient elsewhere. */
  nodesAt(x: Float64Array): Float64Array {
    return evaluateNodes(this.problem.graph, this.order, x, this.parameters, this.scratch);
  }

  /** A lower bound on `termsAsWritten` that takes no pass over the graph. */
  private outerTerms(k: number): number {
    const { op, left, right } = this.problem.graph;
    const root = this.roots[k];
    if (op[root] !== Op.Add && op[root] !== Op.Sub) return 0;
    return Math.abs(this.nodeValues[left[root]]) + Math.abs(this.nodeValues[right[root]]);
  }

  private readonly readRoots: Reading = (x: Float64Array): Float64Array =>
    x === this.x ? this.values : this.pick(this.nodesAt(x), (this.probed ??= floats(this.roots.length)));

  private pick(values: Float64Array, picked: Float64Array): Float64Array {
    const { roots } = this;
    for (let k = 0; k < roots.length; k++) picked[k] = values[roots[k]];
    return picked;
  }
}
