import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { expr, Model } from "../../dsl";
import { dot } from "../../src/engine/vectors";
import { iterates, regularModel, VARIANTS } from "./support";

const coordinate = fc.integer({ min: -300, max: 300 }).map((k) => k / 100);
const starts = fc.array(coordinate, { minLength: 4, maxLength: 4 });

describe.each([
  ["the defaults", {}],
  ["the plain Euclidean norm", { unit: 1, tau: 2.5 }],
])("the paper's claims, with %s", (_, options) => {
  const fromAnyStart = (check: (run: ReturnType<typeof iterates>) => void) =>
    fc.assert(
      fc.property(starts, (start) => {
        const run = iterates(regularModel(start).model, options, 1e-4, 30);
        expect(run.states.length).toBeGreaterThan(2);
        check(run);
      }),
      { seed: 15, numRuns: 15 },
    );

  it("Lemma 2.2: d₀ and q descend, Aᵀd₀ = V, and q points into X₁", () => {
    fromAnyStart(({ problem, states }) => {
      for (const { at, c, pi, d0, q } of states) {
        const gradient = problem.gradient(at, c);
        const rho = -dot(gradient, d0);
        expect(rho).toBeGreaterThan(0);
        expect(dot(gradient, q!)).toBeLessThanOrEqual(-(rho ** 2) / 2); // (2.23)
        const inward = rho ** 2 / (1 + 2 * Math.abs(pi.reduce((a, b) => a + b)));
        // π is zero outside L.
        for (const i of [...pi.keys()].filter((row) => pi[row] !== 0)) {
          const V = pi[i] > 0 ? -at.r[i] : pi[i];
          expect(problem.slope(at, i, d0)).toBeCloseTo(V, 7);
          // For a row with rᵢ = 0 this is (2.24) and (2.26).
          expect(problem.slope(at, i, q!) / Math.max(1, rho)).toBeCloseTo(V - inward / rho, 7);
        }
      }
    });
  });

  it("c rises by δ₂ or more, settles, and leaves every penalised row a positive multiplier", () => {
    const { problem, states } = iterates(regularModel().model, { ...options, c1: 0.01, delta2: 0.5 });
    const penalties = [0.01, ...new Set(states.map(({ c }) => c))];
    expect(penalties.length).toBeGreaterThan(1);
    penalties.slice(1).forEach((c, k) => expect(c - penalties[k]).toBeGreaterThanOrEqual(0.5 - 1e-12));
    expect(new Set(states.slice(-4).map(({ c }) => c)).size).toBe(1);
    expect(Math.min(...states.at(-1)!.pi.subarray(problem.p))).toBeGreaterThan(1 - 1e-6); // (3.5)
  });
});

describe.each(VARIANTS)("the invariants, with $projection and $hessian", (variant) => {
  const small = fc.integer({ min: -20, max: 20 }).map((k) => k / 10);
  const data = fc.array(small, { minLength: 12, maxLength: 12 });

  /** Nonconvex, with a bound, an inequality, an equality, a plain pair and a mixed one. */
  function randomModel([a, b, c, d, e, f, g, h, ...start]: number[]) {
    const model = new Model();
    const x = model.var({ lower: -3, start: start[0] });
    const y = model.var({ start: start[1] });
    const v = model.var({ lower: -1, upper: 2, start: start[2] });
    const u = model.var({ start: start[3] });
    model.minimize(expr`(${x} - ${a})^2 + (${y} - ${b})^2 + ${c} * ${x} * ${v} + ${u}^2`);
    model.constraint(expr`${x}^2 + ${u}^2 <= 4 + ${d}`);
    model.constraint(expr`${u} == ${e} * sin(${x})`);
    model.complementarity(expr`${y} + ${f} * ${x} + ${g}`, y);
    model.mixedComplementarity(expr`${v} + ${h} * ${x} * ${y}`, v);
    return model;
  }

  it("every iterate is in X₁, every step lowers θ_c, and μ is an unknown with the row 1 − e^μ", () => {
    const check = (numbers: number[]) => {
      const { problem, states } = iterates(randomModel(numbers), variant, 1e-6, 25);
      expect(states.length).toBeGreaterThan(2);
      states.forEach(({ at, c, d0, merit }, k) => {
        const { f, r } = problem.evaluate(at.z.slice());
        expect(Math.max(...r)).toBeLessThanOrEqual(0);
        expect(r.at(-1)).toBeCloseTo(1 - Math.exp(at.z.at(-1)!), 12);
        expect(d0).toHaveLength(
          problem.program.functions.n + problem.rows.filter((row) => row.slack >= 0).length + 1,
        );
        const theta = f - c * r.subarray(problem.p).reduce((a, b) => a + b);
        if (variant.projection === "active-set") expect(merit(at)).toBe(theta);
        if (k + 1 === states.length) return;
        expect(merit(states[k + 1].at)).toBeLessThan(merit(at) + 1e-12 * (c + Math.abs(merit(at))));
        expect(states[k + 1].c).toBeGreaterThanOrEqual(c);
      });
      expect(new Set(states.map(({ at }) => at.z.at(-1))).size).toBeGreaterThan(2);
    };
    fc.assert(fc.property(data, check), { seed: 11, numRuns: 20 });
  });
});

it("the weighted projection's merit is θ_c and a barrier that vanishes", () => {
  const { problem, states } = iterates(regularModel().model, { projection: "weighted" }, 1e-9);
  const { at, c, merit } = states.at(-1)!;
  expect(merit(at)).toBeCloseTo(problem.theta(at, c), 6);
  expect(problem.theta(at, c)).toBeCloseTo(3, 6);
});

describe("section 4, on a regular model", () => {
  it.each([
    {},
    { unit: 1, tau: 2.5 },
    { projection: "active-set", hessian: "exact" },
    { projection: "active-set", hessian: "products" },
  ] as const)(
    "with %j the last steps are unit steps of Step 3, and the error falls superlinearly",
    (options) => {
      const { model, solution } = regularModel();
      const last = iterates(model, options, 1e-11).states.slice(-7);
      for (const { arrival } of last.slice(-3)) expect(arrival).toMatchObject({ by: "step 3", length: 1 });
      const errors = last.map(({ at }) =>
        Math.hypot(...solution.map((value, j) => at.z[j] - value), at.z.at(-1)!),
      );
      const ratios = errors.slice(1).map((error, k) => error / errors[k]);
      expect(Math.max(...ratios.slice(-3))).toBeLessThan(0.25);
      // At a linear rate, the last three steps would gain what the three before them did.
      expect(errors[6] / errors[3]).toBeLessThan((1e-3 * errors[3]) / errors[0]);
      expect(errors[6]).toBeLessThan(1e-8);
    },
  );
});
