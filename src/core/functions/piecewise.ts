// The curve through points. Its operands are x, and then the two coordinates of each point in turn.
import type { Node } from "../graph";
import { Op } from "../portable/nodes";
import { type Builder, composite, type Definition, type Lowering } from "./definition";

/**
 * The end segments' bounds lie this share of the curve's width beyond the range of x. On it they would repeat the
 * bounds of x, and take part of their duals.
 */
const OVERHANG = 1e-3;

interface Segment {
  /** The point where it begins. The first and the last segment go on without end. */
  readonly x: number;
  readonly y: Node;
  readonly slope: Node;
}

/** Neighbours whose slopes differ only by rounding are one segment, or a straight curve could seem nonconvex. */
function segmentsOf(build: Builder, operands: readonly Node[]): Segment[] {
  const segments: Segment[] = [];
  let noise = 0;
  for (let k = 1; k + 2 < operands.length; k += 2) {
    const [x, y, nextX, nextY] = operands.slice(k, k + 4).map((node) => build.numberAt(node) ?? NaN);
    const rise = build.apply(Op.Sub, operands[k + 3], operands[k + 1]);
    const slope = build.apply(Op.Div, rise, build.constant(nextX - x));
    const now = build.numberAt(slope) ?? NaN;
    const size = Math.abs(y) + Math.abs(nextY) + Math.abs(now) * (Math.abs(x) + Math.abs(nextX));
    const own = (Number.EPSILON * size) / (nextX - x);
    if (k > 1 && Math.abs(now - (build.numberAt(segments.at(-1)!.slope) ?? NaN)) <= own + noise) continue;
    segments.push({ x, y: operands[k + 1], slope });
    noise = own;
  }
  return segments;
}

function lineOf(build: Builder, { x, y, slope }: Segment, at: Node): Node {
  return build.apply(Op.Add, y, build.apply(Op.Mul, slope, build.apply(Op.Sub, at, build.constant(x))));
}

/** The first segment's line, plus a hinge for each change of slope. The signs of those show the curvature. */
function formula(build: Builder, operands: readonly Node[]): Node {
  const segments = segmentsOf(build, operands);
  let total = lineOf(build, segments[0], operands[0]);
  for (let k = 1; k < segments.length; k++) {
    const bend = build.apply(Op.Sub, segments[k].slope, segments[k - 1].slope);
    const hinge = beyond(build, operands[0], segments[k].x);
    total = build.apply(Op.Add, total, build.apply(Op.Mul, bend, hinge));
  }
  return total;
}

function beyond(build: Builder, at: Node, x: number): Node {
  return build.apply(Op.Max, build.apply(Op.Sub, at, build.constant(x)), build.constant(0));
}

/**
 * The incremental form (Markowitz and Manne, 1957): x is a sum of one part for each segment, and a pair lets a part
 * begin only when the one before it is full. Without the pairs it is the curve's convex hull, which keeps proofs short.
 */
function lower(lowering: Lowering, operands: readonly Node[]): Node {
  const [written] = lowering.original.operands;
  const [low, high] = lowering.rangeOf(written);
  const all = segmentsOf(lowering, operands);
  const first = all.findLastIndex(({ x }, k) => k === 0 || x <= low);
  const segments = all.slice(first).filter(({ x }, k) => k === 0 || x < high);
  if (segments.length === 1) return lineOf(lowering, segments[0], operands[0]);

  const overhang = OVERHANG * (segments.at(-1)!.x - segments[0].x || 1);
  const atMost = (node: Node, limit: number): Node => lowering.apply(Op.Min, node, lowering.constant(limit));
  let part = lowering.addVariable("segment 1", atMost(written, segments[1].x), low - overhang);
  let [x, y, full] = [part, lineOf(lowering, segments[0], part), segments[1].x];
  for (let k = 1; k < segments.length; k++) {
    const room = lowering.apply(Op.Sub, lowering.constant(full), part);
    full = (segments[k + 1]?.x ?? high + overhang) - segments[k].x;
    const definition = atMost(beyond(lowering, written, segments[k].x), Math.min(full, Number.MAX_VALUE));
    part = lowering.addVariable(`segment ${k + 1}`, definition, 0, segments[k + 1] ? Infinity : full);
    lowering.addPair(room, part);
    x = lowering.apply(Op.Add, x, part);
    y = lowering.apply(Op.Add, y, lowering.apply(Op.Mul, segments[k].slope, part));
  }
  lowering.addEquality(lowering.apply(Op.Sub, x, operands[0]));
  return y;
}

function check(build: Builder, operands: readonly Node[]): string | undefined {
  if (operands.length < 5 || operands.length % 2 === 0) return "needs at least two points";
  const xs = operands.filter((_, k) => k % 2 === 1).map((node) => build.numberAt(node) ?? NaN);
  const odd = xs.findIndex((x) => !Number.isFinite(x));
  if (odd >= 0) return `needs a number as the first coordinate of point ${odd}`;
  const k = xs.findIndex((x, i) => i > 0 && x <= xs[i - 1]);
  if (k < 0) return undefined;
  const hint = xs[k] === xs[k - 1] ? "; for a jump use ifElse" : "";
  return `needs its points in increasing order of x, but ${xs[k]} follows ${xs[k - 1]}${hint}`;
}

export const piecewise: Definition = composite({
  name: "piecewise",
  since: 3,
  formula,
  check,
  lower,
  text: ["piecewise(", (k): string => (k === 1 ? ", [[" : k % 2 === 1 ? "], [" : ", "), "]])"],
  latex: [
    "\\operatorname{piecewise}\\left(",
    (k): string => (k === 1 ? ";\\ (" : k % 2 === 1 ? "), (" : ", "),
    ")\\right)",
  ],
});
