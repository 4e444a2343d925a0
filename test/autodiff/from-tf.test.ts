import "@tensorflow/tfjs-backend-cpu";
import * as tf from "@tensorflow/tfjs-core";
import { expect, test } from "vitest";
import { fromTf, Model, ModelError } from "../../dsl";
import { assertClose, valueAt } from "./support";

tf.env().set("PROD", true);

const POINT = [
  [0.3, -0.7, 0.9],
  [-0.2, 0.5, 0.1],
];
const weights = (...shape: number[]) => tf.randomUniform(shape, -1, 1, "float32", shape.length + shape[0]);
const [w, bias, trained] = [weights(3, 4), weights(4), tf.variable(weights(4, 2))];
const above = (x: tf.Tensor) => tf.add(x, 2);
const fused = (activation: tf.fused.Activation) => (x: tf.Tensor) =>
  tf.fused.matMul({ a: x, b: w, bias, activation, preluActivationWeights: bias, leakyreluAlpha: 0.3 });

const FUNCTIONS: Record<string, (x: tf.Tensor) => tf.Tensor | tf.Tensor[]> = {
  network: (x) => tf.matMul(tf.tanh(tf.add(tf.matMul(x, w), bias)), trained),
  transposed: (x) => [
    tf.matMul(w, x, true, true),
    tf.matMul(x, x, true, false),
    tf.matMul(x, x, false, true),
  ],
  batched: (x) => tf.matMul(tf.reshape(x, [2, 1, -1]), w),
  dot: (x) => tf.dot(tf.reshape(x, [6]), weights(6)),
  fused: (x) =>
    (["linear", "relu", "relu6", "elu", "prelu", "leakyrelu", "sigmoid"] as const).map((name) =>
      fused(name)(x),
    ),
  activations: (x) =>
    [
      tf.relu,
      tf.elu,
      tf.selu,
      tf.sigmoid,
      tf.softplus,
      tf.erf,
      tf.logSigmoid,
      tf.softmax,
      tf.logSoftmax,
      tf.leakyRelu,
    ].map((f) => f(x)),
  clipped: (x) => [tf.relu6(tf.mul(x, 10)), tf.clipByValue(x, -0.5, 0.4), tf.clipByValue(x, 0, Infinity)],
  elementwise: (x) =>
    [
      tf.neg,
      tf.abs,
      tf.square,
      tf.exp,
      tf.expm1,
      tf.log1p,
      tf.sin,
      tf.cos,
      tf.tan,
      tf.asin,
      tf.acos,
      tf.atan,
      tf.sinh,
      tf.cosh,
      tf.asinh,
      tf.atanh,
      tf.reciprocal,
      tf.zerosLike,
      tf.onesLike,
      tf.clone,
    ].map((f) => f(x)),
  positive: (x) => [tf.sqrt, tf.rsqrt, tf.log, tf.acosh].map((f) => f(above(x))),
  broadcast: (x) =>
    [tf.add, tf.sub, tf.mul, tf.div, tf.pow, tf.atan2, tf.minimum, tf.maximum, tf.squaredDifference].map(
      (f) => f(above(x), weights(4, 2, 1)),
    ),
  reductions: (x) =>
    [tf.sum, tf.mean, tf.prod, tf.min, tf.max, tf.logSumExp].flatMap((f) => [
      f(x),
      f(x, 0),
      tf.sub(x, f(x, -1, true)),
    ]),
  statistics: (x) => [
    tf.norm(x),
    tf.moments(x, 1).variance,
    tf.addN([x, x, weights(2, 3)]),
    tf.losses.meanSquaredError(weights(2, 3), x),
  ],
  normalised: (x) => tf.batchNorm(x, weights(3), above(weights(3)), weights(3), tf.neg(weights(3))),
  shapes: (x) => [
    tf.transpose(x),
    tf.squeeze(tf.expandDims(x, -1)),
    tf.concat([x, weights(2, 2)], 1),
    tf.stack([x, x], 1),
    tf.broadcastTo(x, [2, 2, 3]),
  ],
  parts: (x) => [
    tf.slice(x, [1, 1]),
    ...tf.split(x, [1, 2], 1),
    ...tf.unstack(x),
    tf.gather(x, [2, 0], 1),
    tf.reverse(x),
    tf.pad(
      x,
      [
        [1, 0],
        [0, 2],
      ],
      7,
    ),
  ],
  copies: (x) => [
    tf.tile(x, [2, 1]),
    tf.stridedSlice(x, [0, 0], [2, 3], [1, 2]),
    tf.gatherND(x, tf.tensor([[1, 2]], [1, 2], "int32")),
    tf.mirrorPad(
      x,
      [
        [0, 1],
        [2, 0],
      ],
      "reflect",
    ),
  ],
  "any operation on weights alone": (x) => tf.add(x, tf.floor(tf.erf(weights(3)))),
  constant: () => tf.scalar(4),
};

test.each(Object.keys(FUNCTIONS))("%s agrees with tfjs's own forward pass", (name) => {
  const model = new Model();
  const x = POINT.map((row) => row.map(() => model.var()));
  const tensors = tf.memory().numTensors;
  const traced = fromTf(FUNCTIONS[name], x);
  expect(tf.memory().numTensors).toBe(tensors);
  const expected = [FUNCTIONS[name](tf.tensor(POINT))].flat().flatMap((tensor) => [...tensor.dataSync()]);
  expect(traced.length).toBe(expected.length);
  traced.forEach(({ store, node }, k) =>
    assertClose(store ? valueAt(store.graph, node, POINT.flat()) : node, expected[k], 1e-5, `output ${k}`),
  );
});

test("a relu network is minimised at its kink", () => {
  const model = new Model();
  const x = model.vars("x", 1, { start: 4 });
  // 2·relu(x − 1) + 3·relu(1 − x) + 5
  const [cost] = fromTf(
    (input) => {
      const hidden = tf.relu(tf.add(tf.matMul(input, [[1, -1]]), [-1, 1]));
      return tf.add(tf.matMul(hidden, [[2], [3]]), 5);
    },
    [x],
  );
  model.minimize(cost);
  const result = model.solve();
  expect(result.status).toBe("solved");
  assertClose(result.value(x[0]), 1, 1e-7);
  assertClose(result.objective, 5, 1e-7);
});

test("weights that the function creates stay usable", () => {
  let made: tf.Variable | undefined;
  fromTf((x) => tf.mul(x, (made = tf.variable(tf.fill([2], 3)))), new Model().vars("x", 2));
  expect(tf.sum(made!).arraySync()).toBe(6);
});

test.each<[string, (x: tf.Tensor) => unknown, RegExp]>([
  ["an unsupported kernel", tf.floor, /operation Floor/],
  ["a cast", (x) => tf.cast(x, "int32"), /Cast to int32/],
  ["reading numbers", (x) => x.dataSync(), /has none yet/],
  ["no result", () => undefined, /must be a tensor/],
  ["unequal shapes", (x) => tf.add(x, [1, 2, 3]), /\[2\] and \[3\]/],
  ["a wrong product", (x) => tf.matMul(tf.reshape(x, [1, 2]), w), /cannot multiply/],
  ["a wrong size", (x) => tf.reshape(x, [3]), /cannot be reshaped/],
  ["a weight that is NaN", (x) => tf.mul(x, NaN), /NaN/],
])("%s is a ModelError, and leaves tfjs as it was", (_, fn, message) => {
  const tensors = tf.memory().numTensors;
  const attempt = () => fromTf(fn as () => tf.Tensor, new Model().vars("x", 2));
  expect(attempt).toThrow(ModelError);
  expect(attempt).toThrow(message);
  expect(tf.memory().numTensors).toBe(tensors);
  expect(Object.hasOwn(tf.engine(), "runKernel")).toBe(false);
});

test("inputs must form a rectangular array", () => {
  const [a, b] = new Model().vars("x", 2);
  expect(() => fromTf(tf.exp, [[a, b], [a], [a, b, b]])).toThrow(/equal lengths/);
  expect(() => fromTf(tf.exp, { a, b } as never)).toThrow(/no labels/);
  expect(() => fromTf(tf.exp, [a, undefined as never])).toThrow(/input\[1\]/);
  expect(fromTf(tf.exp, a).map(String)).toEqual(["exp(x[0])"]);
});
