import type * as tf from "@tensorflow/tfjs-core";
import { loadTfjs } from "../../src/autodiff/load-tfjs";
import { parameterValues } from "../../src/core/problem";
import { runSync } from "../../src/core/steps";
import { ModelError } from "../../src/errors";
import { checkArity } from "../arity";
import { expected } from "../checks";
import { foreign, nodeIn, type Operand, type Term, termOf } from "../expressions/expr";
import { Model } from "../model/model";
import type { SolveOptions } from "../model/options";
import { SolveRun } from "../model/run";
import { settingsFor } from "../model/settings";
import { Parameter } from "../model/variable";
import { weightedGradient } from "../results/derivatives";
import type { Result } from "../results/result";
import type { TfTensor } from "./from-tf";

/** A function from a tensor of shape [..., parameters] to one of shape [..., outputs]. */
export type TfLayer = <T extends TfTensor>(input: T) => T;

/**
 * Makes a model a differentiable tfjs function. For each row of its input it sets `parameters`, solves, and gives the
 * values of `outputs`. The model itself is not changed. A row that is not solved throws, as does a second derivative.
 * @example
 * const target = model.param("target", 0);
 * const x = model.var("x", { lower: 0 });
 * model.minimize(x.sub(target).square());
 * const relu = toTf(model, [target], [x]); // relu(tf.tensor2d([[-1], [2]])) holds [[0], [2]]
 */
export function toTf(
  model: Model,
  parameters: readonly Parameter[],
  outputs: readonly Operand[],
  options?: SolveOptions,
): TfLayer {
  checkArity("toTf", 4, arguments);
  const batches = new Batches(model, parameters, outputs, options);
  const layer = (input: unknown): tf.Tensor => {
    const tfjs = loadTfjs();
    if (!(input instanceof tfjs.Tensor) || (input.dtype !== "float32" && input.dtype !== "int32"))
      throw expected("The input of the layer", "a tensor of numbers", input);
    const { shape } = input;
    const results = batches.solve(input.dataSync(), shape);
    const tensor = (values: Float32Array, dimensions: number[]): tf.Tensor => tfjs.tensor(values, dimensions);
    // The gradient is a node of the tape too, or an outer tf.grad would take it for a constant.
    const backward = tfjs.customGrad((weights) => ({
      value: tensor(batches.gradients(results, (weights as tf.Tensor).dataSync(), shape), shape),
      gradFunc: (): never => {
        throw new ModelError("A layer made by toTf has first derivatives only, and a second was asked for.");
      },
    }));
    return tfjs.customGrad(() => ({
      value: tensor(batches.values(results), [...shape.slice(0, -1), batches.outputs.length]),
      gradFunc: (weights: tf.Tensor): tf.Tensor => backward(weights, input),
    }))(input);
  };
  return layer as TfLayer;
}

/** The work of a layer on flat arrays, row after row. It solves in float64, and rounds once. */
class Batches {
  readonly outputs: readonly Term[];
  private readonly indices: readonly number[];
  private readonly options: SolveOptions;
  /** The results of the last batch, to start the next one from. */
  private last: readonly Result[] = [];

  constructor(
    private readonly model: Model,
    parameters: unknown,
    outputs: unknown,
    options: SolveOptions | undefined,
  ) {
    if (!(model instanceof Model)) throw expected("The first argument of toTf", "a Model", model);
    const listed = new Set<number>();
    for (const [k, parameter] of flatList(parameters, "second", "parameters").entries()) {
      if (!(parameter instanceof Parameter))
        throw expected(`Parameter ${k} of toTf`, "a parameter", parameter);
      if (parameter.store !== model.store) throw foreign(parameter);
      if (listed.has(parameter.index)) throw new ModelError(`${parameter.name} is listed twice in toTf.`);
      listed.add(parameter.index);
    }
    this.indices = [...listed];
    this.outputs = flatList(outputs, "third", "expressions").map((output, k) =>
      termOf(output, `Output ${k} of toTf`),
    );
    for (const output of this.outputs) nodeIn(model.store, output);
    settingsFor(model.compiled, options, "toTf");
    this.options = { ...options };
  }

  solve(entries: ArrayLike<number>, shape: readonly number[]): Result[] {
    const { indices, options, model } = this;
    if (shape.at(-1) !== indices.length)
      throw new ModelError(
        `The layer has ${indices.length} parameters, so its input must have the shape [..., ${indices.length}], not [${shape.join(", ")}].`,
      );
    const results: Result[] = [];
    for (let row = 0; row * indices.length < entries.length; row++) {
      const values = parameterValues(model.store);
      indices.forEach((index, k) => (values[index] = entries[row * indices.length + k]));
      const bad = values.findIndex((value) => !Number.isFinite(value));
      if (bad >= 0)
        throw rowError(row, shape, `gives ${model.store.parameters[bad].name} the value ${values[bad]}.`);
      const earlier =
        options.warmStart === false ? undefined : nearest(values, this.last[row], results.at(-1));
      const warm = earlier && this.solveRow(values, earlier);
      const result = warm?.status === "solved" ? warm : this.solveRow(values, options.warmStart ?? false);
      if (result.status !== "solved") throw rowError(row, shape, `is "${result.status}". ${result.message}`);
      results.push(result);
    }
    return (this.last = results);
  }

  values(results: readonly Result[]): Float32Array {
    return Float32Array.from(results.flatMap((result) => result.value(this.outputs)));
  }

  /** For each row, the gradient of its outputs' sum with these weights. */
  gradients(results: readonly Result[], weights: tf.TypedArray, shape: readonly number[]): Float32Array {
    const { indices, outputs } = this;
    const gradients = new Float32Array(results.length * indices.length);
    results.forEach((result, row) => {
      const own = weights.subarray(row * outputs.length, (row + 1) * outputs.length);
      const target = gradients.subarray(row * indices.length, (row + 1) * indices.length);
      try {
        if (!own.every(Number.isFinite)) target.fill(NaN);
        else if (own.some((weight) => weight !== 0))
          target.set(weightedGradient(result, outputs, own, indices));
      } catch (error) {
        throw error instanceof ModelError ? rowError(row, shape, `has no gradient. ${error.message}`) : error;
      }
    });
    return gradients;
  }

  private solveRow(parameters: Float64Array, warmStart: Result | false): Result {
    const run = new SolveRun(this.model.compiled, { ...this.options, warmStart }, "toTf");
    return run.finish(runSync(run.session.solve({ ...run.settings, parameters })));
  }
}

function flatList(given: unknown, which: string, of: string): unknown[] {
  if (Array.isArray(given) && given.length > 0 && !given.some(Array.isArray)) return Array.from(given);
  throw expected(`The ${which} argument of toTf`, `a flat array of one or more ${of}`, given);
}

/** Of two results, the one whose parameters are relatively nearer to these. */
function nearest(parameters: Float64Array, a: Result | undefined, b: Result | undefined): Result | undefined {
  const distance = ({ outcome }: Result): number =>
    outcome.parameters.reduce(
      (sum, was, k) => sum + (Math.abs(was - parameters[k]) / (Math.abs(was) + Math.abs(parameters[k])) || 0),
      0,
    );
  return a && b ? (distance(a) <= distance(b) ? a : b) : (a ?? b);
}

function rowError(row: number, shape: readonly number[], complaint: string): ModelError {
  const place: number[] = [];
  for (let axis = shape.length - 2, rest = row; axis >= 0; rest = Math.floor(rest / shape[axis--]))
    place.unshift(rest % shape[axis]);
  return new ModelError(
    `Row ${row}${place.length > 1 ? `, at [${place.join(", ")}],` : ""} of the layer's input ${complaint}`,
  );
}
