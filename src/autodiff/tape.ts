import { NONE } from "../core/graph";
import { type Algebra, Op } from "../core/operations";
import { Folding } from "./folding";

/** Operations that only derivatives hold. Their numbers are clear of Op's. */
export enum Indicator {
  Step = 100,
  IsZero,
}

export type TapeOp = Op | Indicator;

/** The small graph that a trace writes. Equal nodes are one node, and arguments come before their users. */
export class Tape extends Folding implements Algebra {
  readonly op: TapeOp[] = [];
  readonly left: number[] = [];
  readonly right: number[] = [];
  /** The value of a constant, or the position of a leaf. */
  readonly number: number[] = [];
  private readonly known = new Map<string, number>();

  /** Leaves of kind Variable are differentiated; those of kind Parameter are data. */
  leaf(op: Op.Variable | Op.Parameter, position: number): number {
    return this.append(op, NONE, NONE, position);
  }

  constant(value: number): number {
    return this.append(Op.Constant, NONE, NONE, value);
  }

  numberAt(node: number): number | undefined {
    return this.op[node] === Op.Constant ? this.number[node] : undefined;
  }

  step(a: number): number {
    return this.append(Indicator.Step, a, NONE);
  }

  isZero(a: number): number {
    return this.append(Indicator.IsZero, a, NONE);
  }

  /** The nodes that `roots` depend on, themselves included, in order. */
  below(roots: readonly number[]): number[] {
    const used = new Set(roots);
    for (const node of used) {
      if (this.left[node] !== NONE) used.add(this.left[node]);
      if (this.right[node] !== NONE) used.add(this.right[node]);
    }
    return [...used].sort((a, b) => a - b);
  }

  protected append(op: TapeOp, a: number, b: number, value: number = 0): number {
    const key = `${op} ${a} ${b} ${value}`;
    let node = this.known.get(key);
    if (node === undefined) {
      this.known.set(key, (node = this.op.length));
      this.op.push(op);
      this.left.push(a);
      this.right.push(b);
      this.number.push(value);
    }
    return node;
  }
}
