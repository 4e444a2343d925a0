import fc from "fast-check";
import { describe, expect, it, vi } from "vitest";
import { expr, Model, sum } from "../../dsl";
import { problemOf } from "../../dsl/internals";
import { createEvaluator } from "../../src/autodiff/evaluator";
import { SparseHessian } from "../../src/autodiff/hessian";
import { ConjugateGradients } from "../../src/engine/kkt/conjugate-gradients";
import { Ldl } from "../../src/linalg/ldl";
import { regularModel } from "../paper/support";
import { expectClose, expectSolved } from "../support/solved";

// Lifting gives a few wide sums variables of their own, and it would take a large model to defeat it.
vi.mock("../../src/compile/lift", () => ({ liftSums: (problem: unknown) => problem }));

/** Conjugate gradients for B = diag(curvatures), G = E and one row a with the weight D. */
function solve(curvatures: number[], a: number[], D: number, rhs: number[]) {
  const n = a.length;
  const each = [...a.keys()];
  const pattern = {
    row: Int32Array.of(...each, n, ...each.map(() => n)),
    column: Int32Array.of(...each, n, ...each),
  };
  const values = Float64Array.of(...each.map(() => 1), -D, ...a);
  const ldl = new Ldl(n + 1, pattern, n);
  ldl.factor(values);
  const out = new Float64Array(n + 1);
  const rest = (v: Float64Array, product: Float64Array) =>
    each.forEach((j) => (product[j] = (curvatures[j] - 1) * v[j]));
  const downward = new ConjugateGradients(n, n + 1, pattern, values, ldl).solve(
    rest,
    Float64Array.from(rhs),
    out,
  );
  return { d: [...out.subarray(0, n)], multiplier: out[n], downward };
}

describe("conjugate gradients under the projection", () => {
  it("meet the row exactly, and the other equations closely near a solution", () => {
    const numbers = (min: number, length: number) =>
      fc.array(
        fc.integer({ min, max: 50 }).map((k) => k / 10),
        { minLength: length, maxLength: length },
      );
    const check = (curvatures: number[], a: number[], D: number, rhs: number[]) => {
      const SMALL = 1e-10;
      const { d, multiplier, downward } = solve(
        curvatures,
        a,
        D,
        rhs.map((value) => SMALL * value),
      );
      expect(downward).toBeUndefined();
      expectClose((d.reduce((total, dj, j) => total + a[j] * dj, 0) - D * multiplier) / SMALL, rhs[5], 1e-4);
      expectClose(
        d.map((dj, j) => (curvatures[j] * dj + a[j] * multiplier) / SMALL),
        rhs.slice(0, 5),
        1e-3,
      );
    };
    fc.assert(
      fc.property(numbers(1, 5), numbers(1, 5), fc.constantFrom(0, 1e-9, 2), numbers(-50, 6), check),
      { seed: 4, numRuns: 50 },
    );
  });

  it("stop at negative curvature along the row, and not across it", () => {
    expect(solve([2, -3], [1, 0], 0, [1, 1, 0]).downward).toBeCloseTo(-3, 12);
    expect(solve([-3, 2], [1, 0], 0, [1, 1, 0])).toMatchObject({
      downward: undefined,
      d: [expect.closeTo(0), expect.closeTo(0.5)],
    });
  });
});

describe("a dense Hessian", () => {
  const N = 1000;

  /** Σ (xⱼ − tⱼ)² + (Σ xⱼ)²/N with tⱼ = 3 or −1, where a pair holds x₀ − 1 ≤ y, and y costs nothing. */
  function dense(sign = 1) {
    const model = new Model();
    const x = model.vars("x", N, { lower: -5, upper: 5 });
    const y = model.var("y", { lower: 0 });
    model.complementarity(expr`${y} + 1 - ${x[0]}`, y);
    const target = (j: number) => (sign < 0 ? 0 : j % 2 ? -1 : 3);
    model.minimize(
      sum(x.map((xj, j) => xj.sub(target(j)).square())).add(
        sum(x)
          .square()
          .mul(sign / N),
      ),
    );
    return { model, x, y };
  }

  function isCostly(model: Model) {
    const { graph, variables, objective } = problemOf(model);
    return createEvaluator(graph, variables.length, objective?.node, []).isHessianCostly;
  }

  it("is costly, unlike one whose few variables are reached along many paths", () => {
    expect(isCostly(dense().model)).toBe(true);
    const model = new Model();
    const x = model.vars("x", N);
    let state = expr`${x[0]} + ${x[1]}`;
    for (let k = 0; k < 30; k++) state = expr`${state} + sin(${state}) * cos(${state})`;
    model.minimize(state.add(sum(x.map((xj) => xj.square()))));
    expect(isCostly(model)).toBe(false);
  });

  it.each([{}, { method: "paper", paper: { hessian: "products" } }] as const)(
    "is never assembled with %j",
    (options) => {
      const assemble = vi.spyOn(SparseHessian.prototype, "evaluate");
      const { model, x, y } = dense();
      const result = model.solve(options);
      // The mean of x is half that of t, which is 1.
      expectSolved(result, N / 2);
      expectClose(result.value([x[0], x[1], y]), [2.5, -1.5, 1.5]);
      expectSolved(regularModel().model.solve({ method: "paper", paper: { hessian: "products" } }), 3);
      expect(assemble).not.toHaveBeenCalled();
      assemble.mockRestore();
    },
  );

  it("does not hide a direction that curves downwards", () => {
    // x = 0 is a saddle, and the least value is at x = ±5 throughout.
    expectSolved(dense(-2).model.solve(), -25 * N);
  });
});
