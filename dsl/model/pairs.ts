import type { Pair as PairData } from "../../src/core/problem";
import { ModelError } from "../../src/errors";
import { expected } from "../checks";
import { type Expr, Relation, termOf } from "../expressions/expr";
import { type Path, subscript, zipLeaves } from "../shapes";
import { Pair } from "./constraint";
import { nodeInModel } from "./duals";
import { PairEntry } from "./entries";
import { Family } from "./family";
import { splitName } from "./names";
import type { Store } from "./store";
import { Variable } from "./variable";

const SIGN = { lower: 0, upper: Infinity };

/** The work of `complementarity` and, if `mixed`, of `mixedComplementarity`. */
export function addPairs(store: Store, args: readonly unknown[], mixed: boolean): unknown {
  const call = mixed ? "mixedComplementarity()" : "complementarity()";
  const [given, ...sides] = splitName(args, call);
  if (sides.length !== 2)
    throw new ModelError(`${call} takes a name, if any, and then the two sides of the pair.`);

  const side = (value: unknown, which: string, path: Path): number => {
    const what = (): string => `The ${which} side of ${given ?? call}${subscript(path)}`;
    if (value instanceof Relation) throw expected(what(), "an expression", value, "For a >= b write a - b.");
    if (mixed && which === "second" && !(value instanceof Variable))
      throw expected(what(), "a variable", value, "For two expressions use complementarity().");
    return nodeInModel(store, termOf(value, what));
  };
  const wanted = given ?? `_pair${store.pairs.length + 1}`;
  const family = new Family<PairData>(store, store.constraintNames, wanted, given === undefined);
  const hold = (first: unknown, second: unknown, path: Path): number => {
    const name = family.nameAt(path);
    const relation = mixed && first instanceof Relation ? first : undefined;
    const body = side(relation ? leftMinusRight(relation, call) : first, "first", path);
    const partner = side(second, "second", path);
    const { lower, upper } = mixed ? store.variables[(second as Variable).index] : SIGN;
    const pair = new PairEntry(name, body, partner, lower, upper, mixed);
    if (!relation || relation.lower === relation.upper) return family.hold(pair);
    return family.hold({ ...pair, written: relation.lower === -Infinity ? "<=" : ">=" });
  };
  const shape = zipLeaves(call, [sides[0], sides[1]], hold, family.labelOf);
  return family.commit(shape, (pair) => store.handle(Pair, store.pairs.push(pair) - 1));
}

function leftMinusRight(relation: Relation, call: string): Expr {
  const sides = new Set([relation.lower, relation.upper].filter(Number.isFinite));
  if (sides.size !== 1)
    throw expected(`A relation in ${call}`, "one with a single, finite right side", relation);
  return relation.body.sub([...sides][0]);
}
