import { type Node, NONE } from "../../core/graph";
import { operandsOf } from "../../core/operands";
import { type Defined, isOperator, Op, type Operator } from "../../core/operations";
import type { VariableData } from "../../core/problem";
import { ModelError } from "../../errors";
import { Degree, type Form, type Splitter } from "../../core/splitter";
import { termsOf } from "../../core/sums";
import { Code, CODES } from "./opcodes";

/** Where a node occurs inside a nonlinear term. The format orders variables by this. */
export enum Place {
  Nowhere = 0,
  Constraints = 1,
  Objective = 2,
  Both = 3,
}

/** Within a place, the format orders variables by this. */
export enum VariableKind {
  Continuous,
  Binary,
  Integer,
}

function kindOf({ integer, lower, upper }: VariableData): VariableKind {
  if (!integer) return VariableKind.Continuous;
  return lower === 0 && upper === 1 ? VariableKind.Binary : VariableKind.Integer;
}

const FILE_ORDER = [Place.Both, Place.Constraints, Place.Objective, Place.Nowhere];

/** A finished line, or a node that is still to be written. */
type PrefixItem = string | Node;

const o = (code: number): string => `o${code}`;

/** A number as the file holds it. `owner` names the function that it belongs to. */
export function finite(value: number, owner: string): number {
  if (Number.isFinite(value)) return value;
  throw new ModelError(`${owner} contains a constant that is ${value}, which a .nl file cannot hold`);
}

/** Numbers the variables as the format requires, and writes nonlinear terms with each shared node defined once. */
export class ExpressionWriter {
  /** The problem's variables in the file's order. */
  readonly variables: readonly number[];
  /** The file's number for each of the problem's variables. */
  readonly column: Int32Array;
  /** The shared nodes in the file's order, which puts each after those that it uses. */
  readonly defined: readonly Node[];
  private readonly nodePlace: Uint8Array;
  private readonly variablePlace: Uint8Array;
  /** The file's number for a shared node, or NONE. */
  private readonly alias: Int32Array;

  constructor(
    private readonly splitter: Splitter,
    private readonly data: readonly VariableData[],
    constraints: readonly Form[],
    objective: Form | undefined,
  ) {
    const { graph, order, degree } = splitter;
    const n = data.length;
    const nodePlace = (this.nodePlace = new Uint8Array(graph.size));
    const variablePlace = (this.variablePlace = new Uint8Array(n));
    const uses = new Int32Array(graph.size);
    const use = (node: Node, place: Place): void => {
      if (node === NONE || degree[node] === Degree.Constant) return;
      nodePlace[node] |= place;
      uses[node]++;
    };
    for (const form of constraints) for (const term of form.terms) use(term.node, Place.Constraints);
    for (const term of objective?.terms ?? []) use(term.node, Place.Objective);
    for (const node of order.toReversed()) {
      if (uses[node] === 0) continue;
      if (graph.op[node] === Op.Variable) {
        variablePlace[graph.left[node]] |= nodePlace[node];
      } else {
        for (const operand of operandsOf(graph, node)) use(operand, nodePlace[node]);
      }
    }
    const all = Array.from(variablePlace.keys()).sort((a, b) => kindOf(data[a]) - kindOf(data[b]));
    const shared = Array.from(order.filter((node) => uses[node] > 1 && isOperator(graph.op[node])));
    this.variables = FILE_ORDER.flatMap((place) => all.filter((j) => variablePlace[j] === place));
    this.defined = FILE_ORDER.flatMap((place) => shared.filter((node) => nodePlace[node] === place));
    this.column = new Int32Array(n);
    this.variables.forEach((j, k) => (this.column[j] = k));
    this.alias = new Int32Array(graph.size).fill(NONE);
    this.defined.forEach((node, k) => (this.alias[node] = n + k));
  }

  /** How many variables of this place are of one of `kinds`, or of any kind if none is named. */
  countVariables(place: Place, ...kinds: VariableKind[]): number {
    const counts = (j: number): boolean => kinds.length === 0 || kinds.includes(kindOf(this.data[j]));
    return this.variablePlace.filter((found, j) => found === place && counts(j)).length;
  }

  countDefined(place: Place): number {
    return this.defined.filter((node) => this.nodePlace[node] === place).length;
  }

  /** Appends the V segments. */
  writeDefined(lines: string[]): void {
    for (const node of this.defined) {
      lines.push(`V${this.alias[node]} 0 0`);
      this.write(this.expand(node), "a shared expression", lines);
    }
  }

  /** Appends the sum of a form's terms and `constant`. */
  writeTerms(form: Form, constant: number, owner: string, lines: string[]): void {
    const parts = form.terms.map(({ weight, node }): PrefixItem[] => {
      if (weight === 1) return [node];
      return weight === -1 ? [o(Code.Neg), node] : [o(Code.Mul), `n${finite(weight, owner)}`, node];
    });
    if (constant !== 0 || parts.length === 0) parts.push([`n${finite(constant, owner)}`]);
    this.write(sumOf(parts), owner, lines);
  }

  private write(items: PrefixItem[], owner: string, lines: string[]): void {
    const { graph, degree, values } = this.splitter;
    const pending = items.reverse();
    for (let item = pending.pop(); item !== undefined; item = pending.pop()) {
      if (typeof item === "string") lines.push(item);
      else if (degree[item] === Degree.Constant) lines.push(`n${finite(values[item], owner)}`);
      else if (graph.op[item] === Op.Variable) lines.push(`v${this.column[graph.left[item]]}`);
      else if (this.alias[item] !== NONE) lines.push(`v${this.alias[item]}`);
      else for (const part of this.expand(item).reverse()) pending.push(part);
    }
  }

  /** One operation in prefix form. */
  private expand(node: Node): PrefixItem[] {
    const { graph } = this.splitter;
    const [op, a, b] = [
      graph.op[node] as Exclude<Operator, Defined> | Op.IfElse,
      graph.left[node],
      graph.right[node],
    ];
    switch (op) {
      case Op.Add:
      case Op.Sub:
        return this.expandSum(node);
      case Op.Min:
      case Op.Max:
        return [o(CODES[op]), "2", a, b];
      case Op.Square:
        return [o(Code.Pow), a, "n2"];
      case Op.Sigmoid:
        return [o(Code.Div), "n1", o(Code.Add), "n1", o(CODES[Op.Exp]), o(Code.Neg), a];
      case Op.Softplus:
        return [o(CODES[Op.Log]), o(Code.Add), "n1", o(CODES[Op.Exp]), a];
      case Op.IfElse: {
        const [condition, ...branches] = operandsOf(graph, node);
        return [o(Code.If), o(Code.AtLeast), condition, "n0", ...branches];
      }
      case Op.Erf:
        throw new ModelError("The model uses erf, which a .nl file cannot hold. Save it as JSON instead.");
      default:
        return b === NONE ? [o(CODES[op]), a] : [o(CODES[op]), a, b];
    }
  }

  /** A chain of additions becomes one list, since other readers recurse on depth. */
  private expandSum(root: Node): PrefixItem[] {
    const { graph, degree } = this.splitter;
    const isWhole = (node: Node): boolean => degree[node] === Degree.Constant || this.alias[node] !== NONE;
    const terms = termsOf(graph, root, isWhole);
    return sumOf(terms.map(({ node, weight }) => (weight > 0 ? [node] : [o(Code.Neg), node])));
  }
}

/** The AMPL Solver Library wants at least three arguments in a list. */
function sumOf(parts: readonly PrefixItem[][]): PrefixItem[] {
  if (parts.length === 1) return parts[0];
  const head: PrefixItem[] = parts.length === 2 ? [o(Code.Add)] : [o(Code.SumList), `${parts.length}`];
  return head.concat(parts.flat());
}
