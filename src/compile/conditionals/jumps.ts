import { type Node, NONE } from "../../core/graph";
import { countUses } from "../../core/operands";
import { isOperator, Op } from "../../core/operations";
import type { Problem } from "../../core/problem";
import { TOLERANCE } from "../../core/tolerances";
import { Substitution } from "../substitution";
import { varyingNodes } from "../varying";
import { formOf, ONE } from "./linear-form";

/** The margin is this many times what the verifier forgives, so that a side which is empty is seen to be. */
const MARGIN = 4;
/** A range above this stands for "no bound", and rows made from it would only spoil the scaling. */
const WIDEST_RANGE = 1e7;

/** Those rows lie this share beyond the hull. On it they would repeat the bounds, and take part of their duals. */
const OVERHANG = 1e-3;

/** The binary variable that is 1 just where a condition is at least 0. */
export interface Switch {
  readonly name: string;
  readonly condition: Node;
  readonly variable: number;
  /** How far below 0 the condition is kept where the variable is 0. */
  readonly margin: Node;
}

export interface WithSwitches {
  /** If there are switches it has one more parameter, the last: 0 to close the side c < 0, and 1 to keep a margin. */
  readonly problem: Problem;
  readonly switches: readonly Switch[];
}

/**
 * Replaces each step When(c, 1) that has a variable inside by a binary variable s, and the ramp When(c, c) by p, with
 *
 *     c = p − m − margin·(1 − s),    0 ≤ p ⊥ 1 − s ≥ 0,    0 ≤ m ⊥ s ≥ 0.
 *
 * Without the margin both values of s are allowed at c = 0, so the problem is a relaxation, and its bounds hold.
 */
export function expandJumps(problem: Problem): WithSwitches {
  if (!problem.graph.has(Op.When)) return { problem, switches: [] };
  return new JumpExpansion(problem).run();
}

class JumpExpansion extends Substitution {
  private readonly switches: Switch[] = [];
  private readonly byCondition = new Map<Node, { step: Node; ramp: Node }>();
  private readonly lifted = new Map<Node, Node>();
  private readonly keepsMargin = this.graph.parameter(this.problem.parameters.length);

  run(): WithSwitches {
    const { problem, image, switches } = this;
    const { op, left, right, size } = problem.graph;
    const uses = countUses(problem.graph, this.roots);
    const varies = varyingNodes(problem.graph);
    // 1 for a node that holds a step, and 2 if a step is a factor of a product in it.
    const steps = new Uint8Array(size);
    for (let node = 0; node < size; node++) {
      if (!varies[node] || uses[node] === 0 || !isOperator(op[node])) continue;
      const [a, b] = [left[node], right[node] === NONE ? left[node] : right[node]];
      steps[node] = Math.max(steps[a], steps[b]);
      if (op[node] === Op.When && varies[a]) {
        const { step, ramp } = this.byCondition.get(a) ?? this.addSwitch(a);
        [image[node], steps[node]] = [a === b ? ramp : step, 1];
      } else if (op[node] === Op.Mul && varies[a] && varies[b] && steps[node] > 0) {
        // Nested branches would raise the degree with each level, and proofs stop at two.
        const [first, second] = [a, b].map((factor) =>
          steps[factor] > 1 ? this.lift(factor) : image[factor],
        );
        [image[node], steps[node]] = [this.apply(Op.Mul, first, second), 2];
      } else this.rebuild(node);
    }
    if (switches.length === 0) return { problem, switches };
    const parameters = [...problem.parameters, { name: "the margin of ifElse", value: 0 }];
    return { problem: { ...this.finish(), parameters }, switches };
  }

  private lift(node: Node): Node {
    if (!this.lifted.has(node)) {
      const name = this.nameFor("branch", node);
      this.lifted.set(node, this.addVariable(name, node));
      this.addEquality(name, this.apply(Op.Sub, this.lifted.get(node)!, this.image[node]));
    }
    return this.lifted.get(node)!;
  }

  private addSwitch(condition: Node): { step: Node; ramp: Node } {
    const name = this.nameFor("ifElse", condition);
    const [zero, one] = [this.constant(0), this.constant(1)];
    const variable = this.variables.length;
    const definition = this.apply(Op.When, condition, one);
    const step = this.graph.variable(
      this.variables.push({ name, lower: 0, upper: 1, integer: true, definition }) - 1,
    );
    const skipped = this.apply(Op.Sub, one, step);
    const [ramp, below] = [condition, this.apply(Op.Neg, condition)].map((side, k) =>
      this.addVariable(`${name} (${k === 0 ? "above" : "below"})`, this.apply(Op.Max, side, zero), 0),
    );
    const margin = this.marginOf(condition);
    const gap = this.apply(Op.Add, below, this.apply(Op.Mul, margin, skipped));
    this.addEquality(name, this.apply(Op.Sub, this.apply(Op.Sub, ramp, gap), this.image[condition]));
    this.addPair(name, skipped, ramp);
    this.addPair(name, step, below);
    // The convex hull of each pair, where the bounds give one. These rows only make the search shorter.
    const [low, high] = this.rangeOf(condition);
    for (const [side, reach, share] of [
      [ramp, high, step],
      [below, -low, skipped],
    ]) {
      if (!(reach > 0 && reach <= WIDEST_RANGE)) continue;
      const node = this.apply(Op.Sub, side, this.apply(Op.Mul, this.constant(reach * (1 + OVERHANG)), share));
      this.rows.push({ name, node, lower: -Infinity, upper: 0 });
    }
    this.switches.push({ name, condition, variable, margin });
    this.byCondition.set(condition, { step, ramp });
    return { step, ramp };
  }

  /** How far below zero a condition that fails must be. Over whole numbers that is exact, and always kept. */
  private marginOf(condition: Node): Node {
    const { op, left } = this.graph;
    const form = formOf(this, condition);
    const constant = form.get(ONE) ?? 0;
    const isWhole = ([node, weight]: [Node, number]): boolean =>
      node === ONE ||
      (op[node] === Op.Variable && !!this.variables[left[node]].integer && Number.isInteger(weight));
    if ([...form].every(isWhole)) return this.constant(1 - (constant - Math.floor(constant)));
    const reach = Math.max(...this.rangeOf(condition).map(Math.abs));
    const size = Math.abs(constant) > TOLERANCE * reach ? Math.abs(constant) : reach;
    const margin = MARGIN * TOLERANCE * (size <= WIDEST_RANGE ? size : Math.max(1, Math.abs(constant)));
    return this.apply(Op.Mul, this.constant(margin), this.keepsMargin);
  }
}
