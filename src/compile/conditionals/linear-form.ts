import { type Node, NONE } from "../../core/graph";
import type { GraphBuilder } from "../../core/graph-builder";
import { Op } from "../../core/operations";
import { termsOf } from "../../core/sums";
import { CANCELLATION } from "../../core/tolerances";

/** Stands for the number 1 among a form's nodes. */
export const ONE: Node = NONE;

/** Σ weight · node, where no node is a sum or a multiple. No weight is zero. */
export type LinearForm = ReadonlyMap<Node, number>;

/** Equal terms must be one node, as they are in a graph whose nodes are shared. */
export function formOf(build: GraphBuilder, head: Node): LinearForm {
  // A sum that is shared many times over is left whole once the work is used up.
  let work = build.graph.size;
  const numberAt = (node: Node): number => build.numberAt(node) ?? NaN;
  const form = new Map<Node, number>();
  for (const { node, weight } of termsOf(build.graph, head, () => work-- < 0, numberAt)) {
    const number = build.numberAt(node);
    addTerm(form, number === undefined ? node : ONE, weight * (number ?? 1));
  }
  return form;
}

/** What cancels down to rounding is dropped. */
function addTerm(form: Map<Node, number>, node: Node, weight: number): void {
  const total = (form.get(node) ?? 0) + weight;
  if (Math.abs(total) <= CANCELLATION * Math.abs(weight)) form.delete(node);
  else form.set(node, total);
}

/** a + factor · b. */
export function combined(a: LinearForm, factor: number, b: LinearForm): LinearForm {
  const form = new Map(a);
  for (const [node, weight] of b) addTerm(form, node, factor * weight);
  return form;
}

/** The numbers for which a = slope · b + constant, if there are such. */
export function lineThrough(a: LinearForm, b: LinearForm): { slope: number; constant: number } | undefined {
  const first = [...b.keys()].find((node) => node !== ONE);
  const slope = first === undefined ? 0 : (a.get(first) ?? 0) / b.get(first)!;
  const rest = combined(a, -slope, b);
  return rest.size === Number(rest.has(ONE)) ? { slope, constant: rest.get(ONE) ?? 0 } : undefined;
}

/** `imageOf` gives what is to stand for each of the form's nodes. */
export function nodeOf(build: GraphBuilder, form: LinearForm, imageOf = (node: Node): Node => node): Node {
  let total = build.constant(0);
  for (const [node, weight] of [...form].sort(([a], [b]) => a - b)) {
    const term = node === ONE ? build.constant(1) : imageOf(node);
    total = build.apply(Op.Add, total, build.apply(Op.Mul, build.constant(weight), term));
  }
  return total;
}
