import { checkArity } from "../arity";
import { expected } from "../checks";

/** What a generated name looks like: "_x3", "firm._c2", "q[0]". */
const LIKE_OURS = /(^|\.)_|\[/;

/** An entry of a model. The two rows of a range go by the name in `range`. */
export interface NamedEntry {
  readonly name: string;
  readonly range?: string;
}

/** The names in use among one kind of entry. A name that is asked for again comes back as "name#2", "name#3" and so on. */
export class Namespace {
  /** Each name in use, with the last number that was appended to it. */
  private readonly used = new Map<string, number>();
  /** Whether `used` holds the generated names too. They are added only once a user's name could clash with one. */
  private isComplete = false;
  /** The generated names of collections, such as "_x1" for "_x1[0]", which no entry has itself. */
  private readonly families: string[] = [];
  /** The names of families that have lost a member, and so may have none left. */
  private readonly thinned = new Set<string>();

  constructor(private readonly entries: () => readonly (readonly NamedEntry[])[]) {}

  /** As `claim`, for the name of a collection. */
  claimFamily(name: string, ours: boolean): string {
    if (ours && !this.isComplete) this.families.push(name);
    return this.claim(name, ours);
  }

  /**
   * Takes a name, with a number if it is in use. `ours` says that the name was generated, differs from all other
   * generated ones and will be among the entries before the next call, so it needs no look-up.
   */
  claim(name: string, ours: boolean = false): string {
    if (ours && !this.isComplete) return name;
    const unique = this.available(name, ours);
    if (unique !== name) this.used.set(name, this.nextNumber(name));
    this.used.set(unique, 1);
    return unique;
  }

  /** What `claim` would return. */
  available(name: string, ours: boolean): string {
    if (ours && !this.isComplete) return name;
    if (!this.isComplete && LIKE_OURS.test(name)) {
      const names = this.entries().flatMap((list) =>
        list.flatMap(({ name, range }) => (range ? [name, range] : name)),
      );
      for (const other of names.concat(this.families)) if (!this.used.has(other)) this.used.set(other, 1);
      this.isComplete = true;
    }
    if (this.thinned.delete(name) && !this.hasEntryUnder(name)) this.used.delete(name);
    return this.used.has(name) ? `${name}#${this.nextNumber(name)}` : name;
  }

  /** Frees the name of an entry that is removed, and with the last member of a family the family's. */
  release(name: string): void {
    this.used.delete(name);
    for (const { index } of name.matchAll(/\[/g)) this.thinned.add(name.slice(0, index));
  }

  private hasEntryUnder(family: string): boolean {
    const isUnder = ({ name, range = name }: NamedEntry): boolean =>
      range === family || range.startsWith(`${family}[`);
    return this.entries().some((list) => list.some(isUnder));
  }

  private nextNumber(name: string): number {
    let number = (this.used.get(name) ?? 1) + 1;
    while (this.used.has(`${name}#${number}`)) number++;
    return number;
  }
}

/** Splits the arguments of a call whose first one is an optional name, after which it takes `most`. */
export function splitName(
  args: readonly unknown[],
  call: string,
  most: number = Infinity,
): [string | undefined, ...unknown[]] {
  const [first, ...rest] = args;
  if (first === "") throw expected(`The name in ${call}`, "at least one character long", first);
  const named = typeof first === "string";
  checkArity(named ? call : `Without a name, ${call}`, named ? most + 1 : most, args);
  return named ? [first, ...rest] : [undefined, ...args];
}
