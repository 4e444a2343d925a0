/**
 * `{ ...base, ...more }`. Where that adds a field, V8 makes a new hidden class at each call, which takes ten times as
 * long and slows every reader of the object. It shows in solves that take microseconds.
 */
export function merged<Base extends object, const More extends object>(
  base: Base,
  more: More,
): Omit<Base, keyof More> & More {
  return Object.assign({}, base, more);
}
