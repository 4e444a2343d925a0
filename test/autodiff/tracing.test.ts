import { expect, test, vi } from "vitest";
import { exp, expr, Model, sum } from "../../dsl";
import { loadTfjs } from "../../src/autodiff/load-tfjs";
import { expectSolved } from "../support/solved";

vi.mock("../../src/autodiff/load-tfjs", { spy: true });

test("tfjs is not loaded for a quadratic model, and traces each shape once", () => {
  const quadratic = new Model();
  const p = quadratic.param("p", 2);
  const x = quadratic.var("x");
  const follower = quadratic.player("follower");
  const y = follower.var("y");
  follower.minimize(expr`(${y} - ${x} / ${p})^2`);
  quadratic.minimize(expr`(${x} - ${p})^2 + (${y} - 1)^2`);
  expectSolved(quadratic.solve(), 0);
  expect(loadTfjs).not.toHaveBeenCalled();

  for (const n of [50, 3]) {
    const model = new Model();
    model.minimize(sum(model.vars("x", n), (own, i) => exp(own.add(i / n)).sub(own.add(i / n))));
    expectSolved(model.solve(), n);
    expect(loadTfjs).toHaveBeenCalledTimes(1);
  }
});
