/** The types under which JavaScript sees portable code that may be running as WebAssembly. */

declare const TARGET: unique symbol;

/**
 * An array or object of type T that belongs to a Workspace: its address in WebAssembly, and the thing itself in
 * JavaScript. So it has no members. Pass it to the workspace's code, or ask the workspace for a view.
 */
export interface Handle<T> {
  readonly [TARGET]: T;
}

/** WebAssembly returns 0 or 1 for a boolean. */
type Returned<T> = T extends boolean ? T | 0 | 1 : T extends object ? Handle<T> : T;
type AsHandles<Args> = { [K in keyof Args]: Args[K] extends object ? Handle<Args[K]> : Args[K] };
type NoArrays<Args> = { [K in keyof Args]: Args[K] extends ArrayBufferView ? never : Args[K] };

/** The exports of a portable folder, with a Handle in place of each array and object. */
export type OnHandles<Code> = {
  readonly [K in keyof Code]: Code[K] extends (...args: infer Args) => infer Result
    ? (...args: AsHandles<Args>) => Returned<Result>
    : never;
};

/** The same exports for records from `Library.create`, which turn into their addresses. A bare array would not. */
export type OnRecords<Code> = {
  readonly [K in keyof Code]: Code[K] extends (...args: infer Args) => infer Result
    ? (...args: NoArrays<Args>) => Returned<Result>
    : never;
};
