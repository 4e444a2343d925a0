import type * as tf from "@tensorflow/tfjs-core";
import { emptyBackend, type Tfjs } from "../../src/autodiff/tf-backend";
import { ModelError } from "../../src/errors";
import type { Operand } from "../expressions/expr";
import { type Attributes, type Grid, kernelNamed } from "./kernels";

/** Kernels that only move entries about. The user's backend runs them on the entries' positions. */
const MOVES = new Set([
  "Transpose",
  "Concat",
  "Slice",
  "StridedSlice",
  "SplitV",
  "Pack",
  "Unpack",
  "GatherV2",
  "GatherNd",
  "Tile",
  "Reverse",
  "PadV2",
  "MirrorPad",
]);

type Inputs = Record<string, tf.Tensor | undefined>;
type RunKernel = (name: string, inputs: Inputs, attributes?: object) => tf.Tensor | tf.Tensor[];

/**
 * Makes tensors whose entries are expressions. While `trace` runs, a kernel that meets one builds
 * expressions. Every other kernel runs as usual, so weights stay ordinary tensors on the user's backend.
 */
export class Tracer {
  private readonly contents = new WeakMap<object, readonly Operand[]>();
  private readonly backend: tf.KernelBackend;

  constructor(private readonly tfjs: Tfjs) {
    this.backend = emptyBackend(tfjs);
    this.backend.readSync = this.backend.read = (): never => {
      throw new ModelError(
        "The function given to fromTf reads the numbers of a tensor that depends on the variables. It has none yet.",
      );
    };
  }

  /** Every tensor that `work` makes is disposed of afterwards, unless tfjs keeps it, as it does a variable. */
  trace(work: () => void): void {
    const engine = this.tfjs.engine() as unknown as { runKernel?: RunKernel };
    const wasReplaced = Object.hasOwn(engine, "runKernel");
    const before = engine.runKernel!;
    const ordinary = before.bind(engine);
    engine.runKernel = (name, inputs, attributes): tf.Tensor | tf.Tensor[] => {
      if (!Object.values(inputs).some((input) => input && this.contents.has(input.dataId))) {
        return ordinary(name, inputs, attributes);
      }
      if (MOVES.has(name)) return this.move(ordinary, name, inputs, attributes);
      const kernel = kernelNamed(name);
      const grids = Object.entries(inputs).flatMap(([key, input]) =>
        input ? [[key, this.gridOf(input)]] : [],
      );
      return this.tensorOf(kernel(Object.fromEntries(grids), (attributes ?? {}) as Attributes));
    };
    try {
      this.tfjs.tidy(work);
    } finally {
      if (wasReplaced) engine.runKernel = before;
      else delete engine.runKernel;
    }
  }

  tensorOf({ shape, items }: Grid): tf.Tensor {
    const dataId = {};
    this.contents.set(dataId, items);
    return this.tfjs
      .engine()
      .makeTensorFromTensorInfo({ dataId, shape: [...shape], dtype: "float32" }, this.backend);
  }

  gridOf(tensor: tf.Tensor): Grid {
    return { shape: tensor.shape, items: this.contents.get(tensor.dataId) ?? Array.from(tensor.dataSync()) };
  }

  private move(
    run: RunKernel,
    name: string,
    inputs: Inputs,
    attributes?: { constantValue?: number },
  ): tf.Tensor | tf.Tensor[] {
    // Position 0 is what padding fills in.
    const table: Operand[] = [attributes?.constantValue ?? 0];
    // Concat and Pack take their inputs as an array.
    const positions = (Array.isArray(inputs) ? [] : {}) as Inputs;
    for (const [key, input] of Object.entries(inputs)) {
      const items = input && key !== "indices" ? this.gridOf(input).items : undefined;
      positions[key] = items
        ? this.tfjs.tensor(
            Float32Array.from(items, (item) => table.push(item) - 1),
            input!.shape,
          )
        : input;
    }
    const moved = run(name, positions, { ...attributes, constantValue: 0 });
    const lookUp = (tensor: tf.Tensor): tf.Tensor =>
      this.tensorOf({ shape: tensor.shape, items: Array.from(tensor.dataSync(), (k: number) => table[k]) });
    return Array.isArray(moved) ? moved.map(lookUp) : lookUp(moved);
  }
}
