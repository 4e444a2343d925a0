// A large model holds millions of these. In an object literal V8 gives each bound a box of its own, which is
// 32 bytes an entry; the fields of a class share the boxes, and need none for a small whole number.
import type { Node } from "../../src/core/graph";
import type { Pair, Row, VariableData } from "../../src/core/problem";

export class VariableEntry implements VariableData {
  constructor(
    readonly name: string,
    readonly lower: number,
    readonly upper: number,
  ) {}
}

export class RowEntry implements Row {
  constructor(
    readonly name: string,
    readonly node: Node,
    readonly lower: number,
    readonly upper: number,
  ) {}
}

export class PairEntry implements Pair {
  constructor(
    readonly name: string,
    readonly body: Node,
    readonly partner: Node,
    readonly lower: number,
    readonly upper: number,
    readonly mixed: boolean,
  ) {}
}
