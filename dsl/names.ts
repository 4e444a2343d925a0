import { expected } from "./checks";

/** One namespace. A name that is asked for again comes back as "name#2", "name#3" and so on. */
export class Names {
  /** Each name in use, with the last number that was appended to it. */
  private readonly used = new Map<string, number>();

  claim(name: string): string {
    let unique = name;
    if (this.used.has(name)) {
      const number = this.nextNumber(name);
      this.used.set(name, number);
      unique = `${name}#${number}`;
    }
    this.used.set(unique, 1);
    return unique;
  }

  private nextNumber(name: string): number {
    let number = (this.used.get(name) ?? 1) + 1;
    while (this.used.has(`${name}#${number}`)) number++;
    return number;
  }
}

/** Splits the arguments of a call whose first one is an optional name. */
export function splitName(args: readonly unknown[], call: string): [string | undefined, ...unknown[]] {
  const [first, ...rest] = args;
  if (first === "") throw expected(`The name in ${call}`, "at least one character long", first);
  return typeof first === "string" ? [first, ...rest] : [undefined, ...args];
}
