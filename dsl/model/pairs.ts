import { ModelError } from "../../src/errors";
import type { SavedPair } from "../../src/io/json/format";
import { expected } from "../checks";
import { nodeIn, Relation, termOf } from "../expressions/expr";
import { commit, type Path, pending, subscript, zipLeaves } from "../shapes";
import { pairAt } from "./constraint";
import { splitName } from "./names";
import type { Store } from "./store";
import { Variable } from "./variable";

type Unnamed = Omit<SavedPair, "name">;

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
    return nodeIn(store, termOf(value, what));
  };
  const checked = zipLeaves(call, [sides[0], sides[1]], (first, second, path) => {
    const body = side(first, "first", path);
    const partner = side(second, "second", path);
    if (!mixed) return pending<Unnamed>({ body, partner, lower: 0, upper: Infinity }, path);
    const { lower, upper } = second as Variable;
    return pending<Unnamed>({ body, partner, lower, upper, mixed }, path);
  });

  const name = given ?? `_pair${store.pairs.length + 1}`;
  const naming = { names: store.constraintNames, name, madeUp: given === undefined };
  return commit<Unnamed>(checked, naming, (pair, member) => {
    store.changed();
    return pairAt(store, store.pairs.push({ name: member, ...pair }) - 1);
  });
}
