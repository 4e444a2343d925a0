import type { Row } from "../../src/core/problem";
import { ModelError } from "../../src/errors";
import { expected, quote, suggestion } from "../checks";
import type { NamedEntry } from "./names";

type EntryList = readonly NamedEntry[];

/** Finds the entries of a model by name. Names never change and lists only grow, so the indexes stay valid. */
export class Lookup {
  private readonly indexes = new Map<EntryList, { readonly byName: Map<string, number>; count: number }>();
  private readonly lists = new Map<
    EntryList,
    { readonly handles: readonly unknown[]; readonly edits: number }
  >();

  constructor(private readonly removed: ReadonlySet<NamedEntry>) {}

  /** A handle for each entry. The array is kept, so that `model.variables[i]` is cheap in a loop. */
  list<T>(entries: EntryList, handle: (index: number) => T): readonly T[] {
    const edits = entries.length + this.removed.size;
    const known = this.lists.get(entries);
    if (known?.edits === edits) return known.handles as readonly T[];
    const handles = Object.freeze(this.listed(entries).map(handle));
    this.lists.set(entries, { handles, edits });
    return handles;
  }

  /** The indices of the entries that users see: none that is removed, and of a range its first row. */
  listed(entries: EntryList): number[] {
    return [...entries.keys()].filter((i) => !this.removed.has(entries[i]) && !endsRange(entries[i]));
  }

  find(entries: EntryList, name: string): number | undefined {
    const index = this.indexes.get(entries) ?? { byName: new Map<string, number>(), count: 0 };
    this.indexes.set(entries, index);
    for (let i = index.count; i < entries.length; i++)
      if (!endsRange(entries[i])) index.byName.set(nameOf(entries[i]), i);
    index.count = entries.length;
    const found = index.byName.get(name);
    return found === undefined || this.removed.has(entries[found]) ? undefined : found;
  }

  /** `kind` is the word for an entry in the message, and `others` are further candidates for its hint. */
  get(entries: EntryList, name: unknown, kind: string, others: EntryList = []): number {
    if (typeof name !== "string") throw expected(`The name of a ${kind}`, "a string", name);
    const index = this.find(entries, name);
    if (index !== undefined) return index;
    const names = [entries, others].flatMap((list) => this.listed(list).map((i) => nameOf(list[i])));
    const near = names.find((other) => other.startsWith(`${name}[`) || other.endsWith(`.${name}`));
    const hint = near === undefined ? suggestion(name, names) : ` Did you mean ${quote(near)}?`;
    throw new ModelError(`The model has no ${kind} named ${quote(name)}.${hint}`);
  }
}

function nameOf({ name, range }: NamedEntry): string {
  return range ?? name;
}

/** Whether this is the second row of a range, the one with an upper bound. */
function endsRange(entry: NamedEntry): boolean {
  return entry.range !== undefined && (entry as Row).upper === 0;
}
