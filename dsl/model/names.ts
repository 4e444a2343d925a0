import { checkArity } from "../arity";
import { expected } from "../checks";

/** The marks of a name that we make up: "_x3", "firm._c2", "q[0]". */
const LIKE_OURS = /(^|\.)_|\[/;

/** One namespace. A name that is asked for again comes back as "name#2", "name#3" and so on. */
export class Names {
  /** Each name in use, with the last number that was appended to it. */
  private readonly used = new Map<string, number>();
  /** Made-up names wait here, unhashed, until a user's name could clash with one. Few ever do. */
  private waiting: string[] | undefined = [];

  /** `ours` promises that the name was made up, and that no other made-up name is the same. */
  claim(name: string, ours: boolean = false): string {
    if (this.waiting && ours) {
      this.waiting.push(name);
      return name;
    }
    const unique = this.available(name, ours);
    if (unique !== name) this.used.set(name, this.nextNumber(name));
    this.used.set(unique, 1);
    return unique;
  }

  /** What `claim` would return. */
  available(name: string, ours: boolean): string {
    if (this.waiting && ours) return name;
    if (this.waiting && LIKE_OURS.test(name)) {
      for (const other of this.waiting) this.used.set(other, 1);
      this.waiting = undefined;
    }
    return this.used.has(name) ? `${name}#${this.nextNumber(name)}` : name;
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
