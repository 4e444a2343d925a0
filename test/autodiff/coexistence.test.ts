import "@tensorflow/tfjs-backend-cpu";
import * as tf from "@tensorflow/tfjs-core";
import { afterEach, expect, test, vi } from "vitest";
import { createEvaluator } from "../../src/autodiff/evaluator";
import { Graph } from "../../src/core/graph";
import { Op, type Operator } from "../../src/core/operations";
import { assertClose, dense } from "./support";

/** Each test uses an operation of its own, since a shape is traced only once. */
function slopeAtHalf(op: Operator) {
  const g = new Graph();
  return dense(createEvaluator(g, 1, g.apply(op, g.variable(0)), []), [0.5]).gradient[0];
}

function snapshot() {
  const registries = globalThis as unknown as { _tfGlobals: Map<string, Map<string, unknown>> };
  const { numTensors, numBytes, numDataBuffers } = tf.engine().state;
  return {
    backend: tf.getBackend(),
    backends: tf.engine().backendNames(),
    kernels: [...registries._tfGlobals.get("kernelRegistry")!],
    gradients: [...registries._tfGlobals.get("gradRegistry")!],
    counts: [numTensors, numBytes, numDataBuffers],
  };
}

afterEach(() => vi.restoreAllMocks());

test("a program that has not chosen a backend still has its choice", () => {
  const before = snapshot();
  expect(before.backend).toBeUndefined();
  assertClose(slopeAtHalf(Op.Exp), Math.exp(0.5), 1e-15);
  expect(snapshot()).toEqual(before);
});

test("backend, rules and tensors are unchanged, and nothing is printed even with DEBUG on", () => {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  const log = vi.spyOn(console, "log");
  const kept = tf.add([1, 2], 1);
  const before = snapshot();
  tf.env().set("DEBUG", true);
  warn.mockClear();
  assertClose(slopeAtHalf(Op.Sin), Math.cos(0.5), 1e-15);
  tf.env().set("DEBUG", false);
  expect([warn.mock.calls, log.mock.calls]).toEqual([[], []]);
  expect(snapshot()).toEqual(before);
  expect(tf.mul(kept, 2).arraySync()).toEqual([4, 6]);
});

test("a trace inside the user's own tf.grad disturbs neither", () => {
  const triple = tf.customGrad((x) => ({
    value: tf.mul(x as tf.Tensor, 3),
    gradFunc: (dy) => tf.mul(dy, 3),
  }));
  const gradient = tf.grad((x) => {
    const inner = triple(x);
    assertClose(slopeAtHalf(Op.Log), 2, 1e-15);
    return triple(inner);
  });
  expect(gradient(tf.scalar(1)).arraySync()).toBe(9);
});

test("a backend that is still loading goes on to load", async () => {
  const cpu = tf.findBackendFactory("cpu");
  tf.registerBackend("slow", async () => cpu());
  const loading = tf.setBackend("slow");
  assertClose(slopeAtHalf(Op.Sqrt), Math.SQRT1_2, 1e-15);
  expect([await loading, tf.getBackend(), tf.scalar(2).arraySync()]).toEqual([true, "slow", 2]);
});
