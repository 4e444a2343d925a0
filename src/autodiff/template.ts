import { nodesBelow } from "../core/evaluate";
import { NONE } from "../core/graph";
import { Op, OPERATIONS, type Operator } from "../core/operations";
import { IntList } from "../wasm/lists";
import { Header } from "./portable/program";
import { Tape } from "./tape";
import { traceDerivatives } from "./trace";

/**
 * A small tree of operations in prefix order, one character for each: `Op.Variable` marks an input and
 * `Op.Parameter` a datum. Terms that differ only in their inputs and data have the same shape.
 */
export type Shape = string;

export const INPUT: Shape = String.fromCharCode(Op.Variable);
export const DATUM: Shape = String.fromCharCode(Op.Parameter);

export function shapeOf(op: number): Shape {
  return String.fromCharCode(op);
}

/** Instructions of four numbers each: operation, target register and the registers of two arguments. */
export type Instructions = Int32Array;

/**
 * The traced derivatives of a shape, as code over a frame of registers. The frame begins with the inputs
 * and goes on with the data. Each piece of code needs the ones before it to have run.
 */
export interface Template {
  readonly inputs: number;
  /** A new frame: zeros, and the constants of the rules. */
  readonly frame: Float64Array;
  /** The registers that hold those constants. */
  readonly constants: readonly number[];
  readonly valueCode: Instructions;
  readonly firstCode: Instructions;
  readonly secondCode: Instructions;
  /** The register of the value. */
  readonly value: number;
  /** The register of the derivative in each input. */
  readonly first: Int32Array;
  /** Input, input and register of each second derivative that is not zero everywhere, one triangle only. */
  readonly second: Int32Array;
}

/** Real models have tens of shapes. The limit only keeps a long-lived process from growing. */
const MAX_CACHED_SHAPES = 4096;

const templates = new Map<Shape, Template>();

/** Traces a shape the first time that the process meets it. */
export function templateOf(shape: Shape): Template {
  let template = templates.get(shape);
  if (!template) {
    if (templates.size === MAX_CACHED_SHAPES) templates.clear();
    templates.set(shape, (template = compile(shape)));
  }
  return template;
}

function compile(shape: Shape): Template {
  const tape = new Tape();
  const { graph } = tape;
  const marked = (mark: Shape): string[] => [...shape].filter((token) => token === mark);
  const inputs = marked(INPUT).map((_, k) => graph.variable(k));
  const data = marked(DATUM).map((_, k) => graph.parameter(k));
  const root = parse(tape, shape, [...inputs], [...data]);
  const { first, second } = traceDerivatives(tape, root, inputs);

  const registers = new Map([...inputs, ...data].map((node, register) => [node, register]));
  const frame = new Array<number>(registers.size).fill(0);
  const constants: number[] = [];
  const emit = (roots: readonly number[]): Instructions => {
    const code: number[] = [];
    for (const node of nodesBelow(graph, roots)) {
      if (registers.has(node)) continue;
      const target = frame.push(tape.numberAt(node) ?? 0) - 1;
      registers.set(node, target);
      const a = registers.get(graph.left[node])!;
      if (graph.op[node] === Op.Constant) constants.push(target);
      else code.push(graph.op[node], target, a, registers.get(graph.right[node]) ?? a);
    }
    return Int32Array.from(code);
  };
  const curved = second
    .flatMap((row, i) => row.map((node, j) => ({ i, j, node })))
    .filter(({ node }) => tape.numberAt(node) !== 0);
  const valueCode = emit([root]);
  const firstCode = emit(first);
  const secondCode = emit(curved.map(({ node }) => node));
  return {
    inputs: inputs.length,
    frame: Float64Array.from(frame),
    constants,
    valueCode,
    firstCode,
    secondCode,
    value: registers.get(root)!,
    first: Int32Array.from(first, (node) => registers.get(node)!),
    second: Int32Array.from(curved.flatMap(({ i, j, node }) => [i, j, registers.get(node)!])),
  };
}

/** Reads the prefix code from its end, using up `inputs` and `data`. */
function parse(tape: Tape, shape: Shape, inputs: number[], data: number[]): number {
  const stack: number[] = [];
  for (let k = shape.length - 1; k >= 0; k--) {
    if (shape[k] === INPUT) stack.push(inputs.pop()!);
    else if (shape[k] === DATUM) stack.push(data.pop()!);
    else {
      const op = shape.charCodeAt(k) as Operator;
      const a = stack.pop()!;
      stack.push(tape.apply(op, a, OPERATIONS[op].arity === 2 ? stack.pop()! : NONE));
    }
  }
  return stack[0];
}

/** Templates in the form that portable/program.ts runs. */
export function programOf(templates: readonly Template[]): Int32Array {
  const headers = new IntList();
  const parts = new IntList();
  const next = (): void => headers.push(Header.Length * templates.length + parts.length);
  for (const { inputs, value, first, valueCode, firstCode, secondCode } of templates) {
    headers.push(inputs);
    headers.push(value);
    next();
    for (const part of [first, valueCode, firstCode, secondCode]) {
      for (const word of part) parts.push(word);
      next();
    }
  }
  for (const word of parts.view()) headers.push(word);
  return headers.view();
}
