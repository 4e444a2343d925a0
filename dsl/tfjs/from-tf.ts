import { loadTfjs } from "../../src/autodiff/load-tfjs";
import { ModelError } from "../../src/errors";
import { checkArity } from "../arity";
import { expected, isList } from "../checks";
import { type Expr, exprOf, type Operand, termOf } from "../expressions/expr";
import { mapLeaves, subscript } from "../shapes";
import { type Grid, sizeOf } from "./kernels";
import { Tracer } from "./tracer";

/** A tfjs tensor. It is described here so that programs without tfjs need not compile its types. */
export interface TfTensor {
  readonly shape: readonly number[];
  readonly dataId: object;
}

/** An expression or a number, or a rectangular array of them of any rank. */
export type TfInput = Operand | ArrayLike<TfInput>;

/**
 * Turns a tfjs function into expressions. `fn` is called once, with a tensor in the shape of `variables`;
 * the entries of what it returns come back in row-major order. Weights are read during the call.
 * @example
 * import * as tf from "@tensorflow/tfjs";
 * const x = model.vars("x", 2, { lower: 1 });
 * model.minimize(fromTf((input: tf.Tensor) => tf.sum(tf.square(input)), x)[0]);
 * model.solve().objective; // => 2
 */
export function fromTf<T extends TfTensor = never>(
  fn: (x: T) => TfTensor | readonly TfTensor[],
  variables: TfInput,
): Expr[] {
  checkArity("fromTf", 2, arguments);
  if (typeof fn !== "function") throw expected("The first argument of fromTf", "a function of a tensor", fn);
  const input = gridOf(variables);
  const tfjs = loadTfjs();
  const tracer = new Tracer(tfjs);
  let outputs: Operand[] = [];
  tracer.trace(() => {
    const returned: unknown[] = [fn(tracer.tensorOf(input) as unknown as T)].flat();
    outputs = returned.flatMap((tensor) => {
      if (tensor instanceof tfjs.Tensor) return tracer.gridOf(tensor).items;
      throw expected("What the function given to fromTf returns", "a tensor", tensor);
    });
  });
  return outputs.map((output, k) => exprOf(termOf(output, () => `Output ${k} of fromTf`)));
}

function gridOf(variables: unknown): Grid {
  const shape: number[] = [];
  const items: Operand[] = [];
  const paths: (readonly (string | number)[])[] = [];
  const checked = mapLeaves(variables, (leaf, path) => {
    items.push(leaf === -Infinity ? leaf : termOf(leaf, () => `The input${subscript(path)} of fromTf`));
    paths.push([...path]);
  });
  if (paths.some((path) => path.some((key) => typeof key === "string"))) {
    throw new ModelError("A tensor has no labels: give fromTf an array, such as Object.values(variables).");
  }
  for (let level = checked; isList(level); level = level[0]) shape.push(level.length);
  const fits = (path: readonly (string | number)[]): boolean =>
    path.length === shape.length && path.every((index, axis) => Number(index) < shape[axis]);
  if (items.length !== sizeOf(shape) || !paths.every(fits)) {
    throw new ModelError("The rows of the array given to fromTf must have equal lengths.");
  }
  return { shape, items };
}
