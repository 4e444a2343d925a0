import { type Labeller, mapLeaves, type Path, plainLabel, subscript } from "../shapes";
import type { Namespace } from "./names";
import type { Store } from "./store";

/**
 * Adds one thing, or a collection of things under one name, in two steps: `hold` each member once it is
 * checked, and then `commit`. So a mistake in the last member leaves the model as it was.
 */
export class Family<T extends { readonly name: string }> {
  readonly name: string;
  private readonly members: T[] = [];
  /** False once two members could have one name, as the labels "a,b" and ["a", "b"] would. */
  private distinct = true;

  /** `madeUp` says that the user gave no name. */
  constructor(
    private readonly store: Store,
    private readonly names: Namespace,
    private readonly wanted: string,
    private readonly madeUp: boolean,
  ) {
    this.name = names.available(wanted, madeUp);
  }

  /** The key of a Map is spelled as it was in `varsOver`. */
  readonly labelOf: Labeller = (key, position) => {
    this.distinct = false;
    return this.store.labels.get(key as object) ?? plainLabel(key, position);
  };

  nameAt(path: Path): string {
    if (path.length === 0) return this.name;
    if (path.some(hasComma)) this.distinct = false;
    // `+` would keep both parts and a link between them, which is twice the memory.
    return [this.name, subscript(path)].join("");
  }

  /** Returns what stands for the member in the shape that `commit` is given. */
  hold(member: T): number {
    this.store.checkRoom(this.members.length + 1, this.wanted);
    return this.members.push(member) - 1;
  }

  /** The same shape with what `add` makes of each member, whose name is now unique. `add` must not throw. */
  commit(shape: unknown, add: (member: T) => unknown): unknown {
    const named = (member: T, name: string): T => (name === member.name ? member : { ...member, name });
    this.store.changed();
    if (typeof shape === "number")
      return add(named(this.members[shape], this.names.claim(this.wanted, this.madeUp)));
    const family = this.names.claimFamily(this.wanted, this.madeUp);
    // A function among the options may have taken the family's name meanwhile.
    const distinct = this.distinct && family === this.name;
    return mapLeaves(shape, (position) => {
      const member = this.members[position as number];
      return add(named(member, this.names.claim(member.name, distinct)));
    });
  }
}

function hasComma(key: string | number): boolean {
  return typeof key === "string" && key.includes(",");
}
