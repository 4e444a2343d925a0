import type { Steps } from "../../core/steps";
import { byNearness, mostViolated, narrowed, openSplits } from "../choices";
import { heldAt, Tree } from "../tree";
import { GLOBAL } from "../settings";
import { LiftedProgram } from "./formulation";
import type { PolynomialProgram } from "./program";
import { Relaxation } from "./relaxation";
import type { LpContext } from "./simplex";

/**
 * The rows and pairs that make an infeasible program so. A proof loses track of them as it derives bounds, so a
 * plain search is made again, in which each ray names its rows. If that takes long, all of them are named.
 */
export function* conflictOf(context: LpContext, program: PolynomialProgram): Steps<string[]> {
  const formulation = new LiftedProgram({ ...program, cost: new Map() });
  const { names, rows, cost, pairs, bounds: root } = formulation;
  const crossed = root.lower.findIndex((least, q) => least > root.upper[q]);
  if (crossed >= 0) return [...new Set(names[crossed])];

  const relaxation = new Relaxation(context, formulation);
  const tree = new Tree<never>(formulation);
  const used = new Set<string>();
  const use = (quantity: number): void => names[quantity].forEach((name) => used.add(name));
  for (
    let nodes = 0;
    !tree.done && nodes < GLOBAL.explainingNodes && !context.monitor.interruption();
    nodes++
  ) {
    const node = tree.take();
    const bounds = narrowed(root, heldAt(node), { pairs: [], integers: [] });
    const { bound, values, ray } = bounds ? yield* relaxation.solve(bounds) : { bound: Infinity };
    ray?.forEach((weight, i) => weight !== 0 && [cost.length + i, ...rows[i].indices].forEach(use));
    const splits = bounds && values ? openSplits(formulation, bounds, values) : [];
    if (!values || splits.length === 0) {
      tree.close(bound);
      if (bound < Infinity) break;
      continue;
    }
    const split = mostViolated(splits, values);
    if (split.id < pairs.length) used.add(program.pairs[split.id].name);
    split.sides.forEach(({ quantity }) => use(quantity));
    const [first, second] = byNearness(split, values);
    tree.split(node, { side: first, bound: 0 }, { side: second, bound: 0 });
    yield;
  }
  relaxation.dispose();
  return [...(tree.bound === Infinity ? used : new Set(names.flat()))];
}
