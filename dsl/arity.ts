// JavaScript drops an argument that a function does not name. Here that would change a model silently.
import { ModelError } from "../src/errors";
import { isList } from "./checks";
import { entryOf, isKeyed } from "./shapes";

/** Whether `args` end as those of a callback of `map`, `reduce` or `forEach` do: an entry, its key and the whole. */
export function isCallbackCall(args: ArrayLike<unknown>): boolean {
  const [entry, key, whole] = [3, 2, 1].map((back) => args[args.length - back]);
  if (args.length < 3) return false;
  if (isList(whole)) return typeof key === "number" && Object.is(whole[key], entry);
  if (whole instanceof Set) return entry === key && whole.has(entry);
  return isKeyed(whole) && entry !== undefined && entryOf(whole, key) === entry;
}

/** Throws if anything but `undefined` follows the first `most` arguments, unless `map` or its like put it there. */
export function checkArity(call: string, most: number, args: ArrayLike<unknown>, hint: string = ""): void {
  let count = args.length;
  while (count > most && args[count - 1] === undefined) count--;
  if (count <= most || isCallbackCall(args)) return;
  const allowed = most === 0 ? "no argument" : most === 1 ? "1 argument" : `${most} arguments`;
  throw new ModelError(`${call} takes ${allowed}, not ${count}.${hint && ` ${hint}`}`);
}

/**
 * `checkArity` for one function of one argument. `Array.from(items, fn)` passes an index and no array, so it
 * shows only in that the second arguments count up from 0.
 */
export function unaryCheck(call: string, hint?: string): (args: ArrayLike<unknown>) => void {
  let next = 0;
  return (args: ArrayLike<unknown>): void => {
    if (args.length === 2 && (args[1] === 0 || args[1] === next)) next = (args[1] as number) + 1;
    else if (args.length > 1) {
      next = 0;
      checkArity(call, 1, args, hint);
    }
  };
}

type Method = (this: unknown, ...args: unknown[]) => unknown;

/**
 * Makes the named methods of `holder` check that they get no more arguments than they declare. `strict` is for
 * arithmetic, where a stray 0 is more likely a slip than the index from `Array.from`.
 */
export function guardMethods<T extends object>(
  holder: T,
  names: readonly (keyof T & string)[],
  { hint, strict }: { readonly hint?: string; readonly strict?: boolean } = {},
): void {
  for (const name of names) {
    const method = holder[name] as Method;
    const [call, most] = [`${name}()`, method.length];
    const check =
      most === 1 && !strict
        ? unaryCheck(call, hint)
        : (args: unknown[]): void => checkArity(call, most, args, hint);
    const checked: Method = function (...args) {
      if (args.length > most) check(args);
      return method.apply(this, args);
    };
    // An asynchronous method rejects instead of throwing.
    const rejecting: Method = async function (...args) {
      return checked.apply(this, args);
    };
    const value = Object.prototype.toString.call(method) === "[object AsyncFunction]" ? rejecting : checked;
    Object.defineProperty(holder, name, { value: Object.defineProperty(value, "name", { value: name }) });
  }
}
