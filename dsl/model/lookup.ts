import { ModelError } from "../../src/errors";
import { expected, quote, suggestion } from "../checks";

type Entries = readonly { readonly name: string }[];

/** Finds the entries of a model by name. Names never change and lists only grow, so the indexes stay valid. */
export class Lookup {
  private readonly indexes = new Map<Entries, Map<string, number>>();
  private readonly lists = new Map<Entries, readonly unknown[]>();

  /** A handle for each entry. The array is kept, so that `model.variables[i]` is cheap in a loop. */
  list<T>(entries: Entries, handle: (index: number) => T): readonly T[] {
    const known = this.lists.get(entries);
    if (known?.length === entries.length) return known as readonly T[];
    const list = Object.freeze(entries.map((_, index) => handle(index)));
    this.lists.set(entries, list);
    return list;
  }

  find(entries: Entries, name: string): number | undefined {
    const index = this.indexes.get(entries) ?? new Map<string, number>();
    this.indexes.set(entries, index);
    for (let i = index.size; i < entries.length; i++) index.set(entries[i].name, i);
    return index.get(name);
  }

  /** `kind` is the word for an entry in the message, and `others` are further candidates for its hint. */
  get(entries: Entries, name: unknown, kind: string, others: Entries = []): number {
    if (typeof name !== "string") throw expected(`The name of a ${kind}`, "a string", name);
    const index = this.find(entries, name);
    if (index !== undefined) return index;
    const names = entries.concat(others).map((entry) => entry.name);
    const near = names.find((other) => other.startsWith(`${name}[`) || other.endsWith(`.${name}`));
    const hint = near === undefined ? suggestion(name, names) : ` Did you mean ${quote(near)}?`;
    throw new ModelError(`The model has no ${kind} named ${quote(name)}.${hint}`);
  }
}
