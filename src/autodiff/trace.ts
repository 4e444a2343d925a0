import type * as tf from "@tensorflow/tfjs-core";
import { nodesBelow } from "../core/evaluate";
import { isOperator, Op, OPERATIONS, type Operator } from "../core/operations";
import { loadTracer, type TfjsTape } from "./load-tracer";
import { Indicator } from "./portable/program";
import type { Tape } from "./tape";
import { emptyBackend, withBackend, withFreshState } from "./tf-backend";

/** One kernel stands for every operation of the table, so no stock gradient rule is needed or touched. */
const KERNEL = "OrthantOperation";

export interface Derivatives {
  /** A node for each input. */
  readonly first: number[];
  /** second[i][j] for j ≤ i. */
  readonly second: number[][];
}

/**
 * Has tfjs differentiate `root` twice, on a backend whose tensors are nodes of `tape`. Nested `tf.grad`
 * calls are silently wrong for rules that use their own output, so each first derivative is replayed as
 * fresh operations and differentiated by a call of its own.
 */
export function traceDerivatives(tape: Tape, root: number, inputs: readonly number[]): Derivatives {
  const tfjs = loadTracer();
  const kernels: Record<string, tf.KernelFunc> = {
    [KERNEL]: ({ attrs }) => scalar(attrs?.node as number),
    // tfjs sums the contributions to a gradient with its stock Add.
    [tfjs.Add]: ({ inputs: { a, b } }) => scalar(tape.apply(Op.Add, nodeOf(a!), nodeOf(b!))),
  };
  tfjs.registerGradient({
    kernelName: KERNEL,
    gradFunc: (dy, _saved, attrs) => ({
      a: (): tf.Tensor => pullBack(tfjs, tape, attrs.node as number, 0, dy as tf.Tensor),
      b: (): tf.Tensor => pullBack(tfjs, tape, attrs.node as number, 1, dy as tf.Tensor),
    }),
  });
  try {
    return withFreshState(tfjs, () =>
      withBackend(tfjs, emptyBackend(tfjs), kernels, () => {
        const first = gradient(tfjs, tape, root, inputs);
        return { first, second: first.map((node, i) => gradient(tfjs, tape, node, inputs.slice(0, i + 1))) };
      }),
    );
  } finally {
    tfjs.unregisterGradient(KERNEL);
  }
}

function scalar(node: number): tf.TensorInfo {
  return { dataId: { node }, shape: [], dtype: "float32" };
}

function nodeOf(tensor: tf.TensorInfo): number {
  return (tensor.dataId as { node: number }).node;
}

/** Constants enter this way too: a number given to a tfjs operation would be rounded to float32. */
function tensorOf(tfjs: TfjsTape, node: number): tf.Tensor {
  return tfjs.engine().makeTensorFromTensorInfo(scalar(node));
}

function pullBack(tfjs: TfjsTape, tape: Tape, node: number, argument: number, dy: tf.Tensor): tf.Tensor {
  const { op, left, right } = tape.graph;
  const rule = OPERATIONS[op[node] as Operator].rules[argument];
  return tensorOf(tfjs, tape.apply(Op.Mul, nodeOf(dy), rule(tape, left[node], node, right[node])));
}

function gradient(tfjs: TfjsTape, tape: Tape, root: number, inputs: readonly number[]): number[] {
  const engine = tfjs.engine();
  const tensors = new Map(inputs.map((node) => [node, tensorOf(tfjs, node)]));
  const xs = [...tensors.values()];
  const replay = (): tf.Tensor => {
    const { op, left, right } = tape.graph;
    for (const node of nodesBelow(tape.graph, [root])) {
      const [a, b] = [tensors.get(left[node]), tensors.get(right[node])];
      if (!isOperator(op[node]) || !(a || b) || op[node] in Indicator) continue;
      tensors.set(
        node,
        engine.runKernel(KERNEL, { ...(a && { a }), ...(b && { b }) }, { node }) as tf.Tensor,
      );
    }
    return tensors.get(root) ?? tensorOf(tfjs, root);
  };
  // `tf.grads` is this call, but it throws when the root does not depend on every input.
  const { grads } = engine.gradients(replay, xs, tensorOf(tfjs, tape.constant(1)), true);
  return grads.map((tensor: tf.Tensor | undefined) => (tensor ? nodeOf(tensor) : tape.constant(0)));
}
