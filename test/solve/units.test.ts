import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { dot, expr, Model, sum } from "../../dsl";
import { Balance } from "../../src/core/portable/balance";
import { findLogarithms } from "../../src/core/portable/logarithms";
import { expectClose, expectSolved } from "../support/solved";

describe("variables in awkward units", () => {
  it("balances equations that have an exact solution", () => {
    const list = fc.array(fc.integer({ min: -30, max: 30 }), { minLength: 2, maxLength: 8 });
    const recovers = fc.property(list, (answer) => {
      const balance = new Balance(answer.length, 0);
      answer.forEach((value, k) => {
        balance.add(k, 1);
        if (k > 0) balance.add(k - 1, 1);
        balance.equals((answer[k - 1] ?? 0) + value, 1);
      });
      expect([...findLogarithms(balance.finish())].map((value) => Math.round(value) + 0)).toEqual(answer);
    });
    fc.assert(recovers, { seed: 1 });
  });

  it.each([1e-7, 1e-9, 1e-11])("meets a row through a coefficient of %d", (coefficient) => {
    const model = new Model();
    const x = model.var("x", { lower: 0 });
    const y = model.var("y", { lower: 0, upper: 1 });
    const need = model.constraint(dot([coefficient, 1], [x, y]).ge(2));
    model.minimize(x);
    const result = model.solve();
    expect(result.status).toBe("solved");
    const inUnits = [result.value(x), result.dual(need), -result.dual(y)].map((value) => value * coefficient);
    expectClose(inUnits, [1, 1, 1]);
  });

  it("clears a market whose quantities are 1e8 times its prices, and again after a small change", () => {
    const model = new Model();
    const capacity = model.param("capacity", 4e8);
    const [shipped, price] = [
      model.vars("shipped", 2, { lower: 0 }),
      model.vars("price", 2, { lower: 0, start: 1 }),
    ];
    const rent = model.var("rent", { lower: 0 });
    model.complementarity(capacity.sub(sum(shipped)), rent);
    [1, 2].forEach((cost, j) => {
      model.complementarity(rent.add(cost).sub(price[j]), shipped[j]);
      model.complementarity(expr`${shipped[j]} - ${[6e8, 3e8][j]} / ${price[j]}`, price[j]);
    });
    // 6 / (rent + 1) + 3 / (rent + 2) is the capacity in units of 1e8.
    for (const answer of [1, 1.02]) {
      capacity.set(6e8 / (answer + 1) + 3e8 / (answer + 2));
      const result = model.solve();
      expectSolved(result);
      expectClose(result.value([rent, ...price]), [answer, answer + 1, answer + 2]);
    }
  });
});
