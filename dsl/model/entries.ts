// A large model holds millions of these. V8 gives a field that has held only numbers a box of 16 bytes in every
// object. Once it has held anything else, it needs none for a small whole number, and objects can share a box.
import type { Node } from "../../src/core/graph";
import type { Pair, Row, VariableData } from "../../src/core/problem";

const NO_NUMBER = undefined as never;
/** One box for each infinity. An array of numbers alone would hand out a new one each time. */
const INFINITIES = [-Infinity, Infinity, NO_NUMBER];

function setBounds(entry: { lower: number; upper: number }, lower: number, upper: number): void {
  entry.lower = entry.upper = NO_NUMBER;
  entry.lower = lower === -Infinity ? INFINITIES[0] : lower;
  entry.upper = upper === Infinity ? INFINITIES[1] : upper;
}

export class VariableEntry implements VariableData {
  constructor(
    readonly name: string,
    readonly lower: number,
    readonly upper: number,
  ) {
    setBounds(this, lower, upper);
  }
}

export class RowEntry implements Row {
  constructor(
    readonly name: string,
    readonly node: Node,
    readonly lower: number,
    readonly upper: number,
  ) {
    setBounds(this, lower, upper);
  }
}

export class PairEntry implements Pair {
  constructor(
    readonly name: string,
    readonly body: Node,
    readonly partner: Node,
    readonly lower: number,
    readonly upper: number,
    readonly mixed: boolean,
  ) {
    setBounds(this, lower, upper);
  }
}
