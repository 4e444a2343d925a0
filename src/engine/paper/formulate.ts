import { randomStream } from "../../core/random";
import type { Program, Side } from "../program";
import { boundOf, distance, signOf } from "../sides";
import { FORM } from "./settings";

/**
 * A row rᵢ ≤ 0 of (1.5). Bounds and inequalities are the paper's g; the other kinds are penalised in θ_c.
 * `index` is a Side for a bound, a pair for "phi", and a row of the Program for an inequality or an equality.
 */
export interface AuxiliaryRow {
  readonly kind: "bound" | "inequality" | "equality" | "phi" | "mu";
  readonly index: number;
  /** rᵢ = sign · (function − offset − added slack). It is ±1, but for a relaxed φ row. */
  readonly sign: number;
  readonly offset: number;
  /** The variable that turns an inequality into this equality, or -1. */
  readonly slack: number;
  /** The row is lowered by this times μ. */
  readonly give?: number;
}

/** The rows of (1.5), g first, and a point of X₁: the Program's variables, any added slacks, then μ. */
export interface Formulation {
  readonly rows: readonly AuxiliaryRow[];
  readonly start: Float64Array;
  /**
   * Whether the pairs keep their bounds, and their φ rows are scaled down. θ_c then hardly draws yw towards μ, and the
   * objective chooses the branches as under a Scholtes relaxation. At μ = 0 the feasible points are the same.
   */
  readonly isRelaxed: boolean;
}

function inside(value: number, lower: number, upper: number): number {
  const margin = Math.min(FORM.startMargin, (upper - lower) / 4);
  return Math.min(Math.max(value, lower + margin), upper - margin);
}

/** Brings yⱼwⱼ down to μ/2 by moving wⱼ, or yⱼ if only that is a slack, so that φ < 0. */
function closePairs(program: Program, x: Float64Array, mu: number): void {
  program.ySide.forEach((y, j) => {
    const w = program.wSide[j];
    const moveY = program.slackRow[y >> 1] >= 0 && program.slackRow[w >> 1] < 0;
    const [moved, kept] = moveY ? [y, w] : [w, y];
    const limit = mu / (2 * distance(program, x, kept));
    if (distance(program, x, moved) > limit) x[moved >> 1] = boundOf(program, moved) + signOf(moved) * limit;
  });
}

/** The bounds that pairs imply, less those beyond which a function has no value. A group that fails is halved. */
function droppedBounds(program: Program, start: Float64Array): Set<Side> {
  const dropped = new Set<Side>();
  const rows = new Float64Array(program.functions.m);
  const groups = [[...new Set([...program.ySide, ...program.wSide])]];
  for (let k = 0, reached = start; k < Math.min(groups.length, FORM.mostProbes); k++) {
    const sides = groups[k];
    const x = reached.slice();
    for (const side of sides) x[side >> 1] = boundOf(program, side) - signOf(side) * FORM.probeDistance;
    if (Number.isFinite(program.functions.values(x, rows)) && rows.every(Number.isFinite)) {
      for (const side of sides) dropped.add(side);
      reached = x;
    } else if (sides.length > 1)
      groups.push(sides.slice(0, sides.length >> 1), sides.slice(sides.length >> 1));
  }
  return dropped;
}

/** Whether a random combination of the rows has no curvature at x along a random direction. */
function hasLinearRows({ functions }: Program, x: Float64Array): boolean {
  const { n, m } = functions;
  const random = randomStream(0, 0);
  const product = new Float64Array(n);
  functions.values(x, new Float64Array(m));
  functions.derivatives(product, new Float64Array(functions.jacobianPattern.column.length));
  functions.hessianVector(0, new Float64Array(m).map(random), x.map(random), product);
  return product.every((entry) => entry === 0);
}

function boundRow(side: Side, offset: number): AuxiliaryRow {
  return { kind: "bound", index: side, sign: side & 1 ? 1 : -1, offset, slack: -1 };
}

/** States a Program as (1.5), in such a way that a point near `given` is in X₁. */
export function formulate(program: Program, given: Float64Array, mu: number, mayRelax = false): Formulation {
  const { functions, lower, upper, rowLower, rowUpper } = program;
  const x = given.map((value, j) => inside(value, lower[j], upper[j]));
  closePairs(program, x, mu);
  // With curved rows, steps within X₁ are short, and the narrow room between a pair's bounds and φ makes them crawl.
  const isRelaxed = mayRelax && hasLinearRows(program, x);
  const dropped = isRelaxed ? new Set<Side>() : droppedBounds(program, x);
  const g: AuxiliaryRow[] = [];
  const penalised: AuxiliaryRow[] = [];
  const start = Array.from(x);
  const addBounds = (j: number, low: number, high: number): void => {
    if (low > -Infinity && !dropped.has(2 * j)) g.push(boundRow(2 * j, low));
    if (high < Infinity && !dropped.has(2 * j + 1)) g.push(boundRow(2 * j + 1, high));
  };
  for (let j = 0; j < functions.n; j++) addBounds(j, lower[j], upper[j]);

  const values = new Float64Array(functions.m);
  functions.values(x, values);
  values.forEach((value, index) => {
    const low = rowLower[index];
    const high = rowUpper[index];
    if (low === high) {
      penalised.push({ kind: "equality", index, sign: value <= low ? 1 : -1, offset: low, slack: -1 });
    } else if (value <= low || value >= high) {
      const slack = start.push(inside(value, low, high)) - 1;
      addBounds(slack, low, high);
      penalised.push({ kind: "equality", index, sign: value <= low ? 1 : -1, offset: 0, slack });
    } else {
      if (low > -Infinity) g.push({ kind: "inequality", index, sign: -1, offset: low, slack: -1 });
      if (high < Infinity) g.push({ kind: "inequality", index, sign: 1, offset: high, slack: -1 });
    }
  });
  program.ySide.forEach((y, index) => {
    // Closing one pair can open another that holds the other bound of the same variable.
    const open = distance(program, x, y) * distance(program, x, program.wSide[index]) > mu;
    penalised.push({
      kind: "phi",
      index,
      sign: open ? -1 : isRelaxed ? FORM.relaxedScale : 1,
      offset: 0,
      slack: -1,
    });
  });
  penalised.push({ kind: "mu", index: 0, sign: 1, offset: 0, slack: -1 });
  return { rows: [...g, ...penalised], start: Float64Array.from([...start, mu]), isRelaxed };
}

/**
 * A barrier needs a start strictly inside X₁, so each equality that nearly holds there is lowered by a multiple
 * of μ. That changes nothing at μ = 0. `r` holds the rows' values at the start.
 */
export function loosened(formulation: Formulation, r: Float64Array): Formulation {
  const { rows, start } = formulation;
  const give = FORM.leastRoom / start[start.length - 1];
  return {
    ...formulation,
    rows: rows.map((row, i) => (row.kind === "equality" && r[i] > -FORM.leastRoom ? { ...row, give } : row)),
  };
}
