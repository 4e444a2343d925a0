import * as tf from "@tensorflow/tfjs";
import { describe, expect, it } from "vitest";
import { Model, sum, toTf } from "../../dsl";
import { expectClose } from "../support/solved";

tf.enableProdMode();

/** The nearest point to `target` that is not negative and adds up to at most `budget`. */
function projection() {
  const model = new Model();
  const [target, budget] = [model.params("target", [1, 1]), model.param("budget", 2)];
  const x = model.vars("x", 2, { lower: 0 });
  const limit = model.constraint("limit", sum(x).le(budget));
  model.minimize(sum(x, (entry, j) => entry.sub(target[j]).square()));
  return { model, target, budget, x, limit };
}

describe("a layer", () => {
  it("maps batches of any rank, has their gradient, and leaves neither a tensor nor a change in the model", () => {
    const { model, target, x, limit } = projection();
    const layer = toTf(model, target, [...x, limit.dual]);
    const [before, saved] = [tf.memory().numTensors, JSON.stringify(model)];
    tf.tidy(() => {
      const input = tf.tensor3d([1, -1, 2, 2], [2, 1, 2]);
      expectClose(layer(input).arraySync(), [[[1, 0, 0]], [[1, 1, -2]]]);
      const slopes = tf.grad((rows) => tf.sum(tf.mul(layer(rows), [4, 2, 10])))(input);
      expectClose(slopes.arraySync(), [[[4, 0]], [[-9, -11]]]);
      expect(layer(tf.zeros([0, 2])).shape).toEqual([0, 3]);
    });
    expect([tf.memory().numTensors, JSON.stringify(model)]).toEqual([before, saved]);
  });

  it("makes just its result, outside tidy too", () => {
    const { model, target, x } = projection();
    const [layer, input] = [toTf(model, target, x), tf.tensor1d([1, 3])];
    const before = tf.memory().numTensors;
    tf.dispose([layer(input), tf.grad((row) => tf.sum(layer(row)))(input)]);
    expect(tf.memory().numTensors).toBe(before);
  });

  it("reads the other parameters at each call, and differentiates each call at its own point", () => {
    const { model, target, budget, x } = projection();
    const layer = toTf(model, target, x);
    const twice = (row: tf.Tensor) => {
      budget.set(2);
      const tight = layer(row);
      budget.set(9);
      return tf.sum(tf.mul(tf.add(tight, layer(row)), [1, 0]));
    };
    expectClose(
      tf
        .grad(twice)(tf.tensor1d([2, 2]))
        .arraySync(),
      [1.5, -0.5],
    );
  });

  it("starts each row from an earlier one, unless told not to", () => {
    const iterations = (warmStart?: false) => {
      const { model, target, x } = projection();
      let count = 0;
      const layer = toTf(model, target, x, { warmStart, onIteration: () => void count++ });
      for (const shift of [0, 0.1]) layer(tf.add(tf.tensor2d([2, 2, 2.1, 2, 2, 2.2], [3, 2]), shift));
      return count;
    };
    expect(iterations()).toBeLessThan(iterations(false) / 2);
  });

  it("refuses a second derivative, however the first enters", () => {
    const { model, target, x } = projection();
    const layer = toTf(
      model,
      target,
      x.map((entry) => entry.square()),
    );
    for (const loss of [
      (row: tf.Tensor) => tf.sum(layer(row)),
      (row: tf.Tensor) => tf.sum(tf.square(layer(row))),
    ]) {
      const outer = tf.grad((row) => tf.sum(tf.add(row, tf.grad(loss)(row))));
      expect(() => outer(tf.tensor1d([0.5, 0.5]))).toThrow(/first derivatives only/);
    }
  });

  it("names the row that fails, and goes on working", () => {
    const { model, budget, x } = projection();
    const layer = toTf(model, [budget], x);
    expect(() => layer(tf.tensor3d([1, 1, 1, -1], [2, 2, 1]))).toThrow(
      /Row 3, at \[1, 1\].*infeasible.*limit/,
    );
    expect(() => layer(tf.tensor2d([[1], [NaN]]))).toThrow(/Row 1 .*budget the value NaN/);
    expectClose(layer(tf.tensor1d([1])).arraySync(), [0.5, 0.5]);

    const tie = new Model();
    const [cost, amount] = [tie.param("cost", 1), tie.var({ lower: 0, upper: 1 })];
    tie.minimize(amount.mul(cost));
    const slope = tf.grad((costs) => tf.sum(toTf(tie, [cost], [amount])(costs)));
    expect(() => slope(tf.tensor2d([[1], [0]]))).toThrow(/Row 1 .*no gradient.*in cost/);
  });

  it("checks its arguments", () => {
    const { model, target, x } = projection();
    expect(() => toTf(model, [target] as never, x)).toThrow(/flat array/);
    expect(() => toTf(model, x as never, x)).toThrow(/Parameter 0 of toTf must be a parameter/);
    expect(() => toTf(model, [target[0], target[0]], x)).toThrow(/listed twice/);
    expect(() => toTf(model, target, projection().x)).toThrow(/another model/);
    expect(() => toTf(model, target, x, { tolerance: 2 })).toThrow(/tolerance/);
    expect(() => toTf(model, target, x)([1, 2] as never)).toThrow(/must be a tensor/);
    expect(() => toTf(model, target, x)(tf.zeros([2, 3]))).toThrow(/\[\.\.\., 2\], not \[2, 3\]/);
  });
});
