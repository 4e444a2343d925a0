import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { dot } from "../../src/engine/paper/vectors";
import { iterates, regularModel } from "./support";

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

  it("every iterate is in X₁", () => {
    fromAnyStart(({ states }) => {
      for (const { at } of states) expect(Math.max(...at.r)).toBeLessThanOrEqual(0);
    });
  });

  it("θ_c falls at every step", () => {
    fromAnyStart(({ problem, states }) => {
      states.slice(1).forEach(({ at }, k) => {
        const { at: before, c } = states[k];
        expect(problem.theta(at, c)).toBeLessThan(problem.theta(before, c) + 1e-12);
      });
    });
  });

  it("Lemma 2.2: d₀ and q descend, Aᵀd₀ = V, and q points into X₁", () => {
    fromAnyStart(({ problem, states }) => {
      for (const { at, c, rows, pi, d0, q } of states) {
        const gradient = problem.gradient(at, c);
        const rho = -dot(gradient, d0);
        expect(rho).toBeGreaterThan(0);
        expect(dot(gradient, q)).toBeLessThanOrEqual(-(rho ** 2) / 2); // (2.23)
        const inward = rho ** 2 / (1 + 2 * Math.abs(pi.reduce((a, b) => a + b)));
        for (const i of rows) {
          const V = pi[i] > 0 ? -at.r[i] : pi[i];
          expect(problem.slope(at, i, d0)).toBeCloseTo(V, 7);
          // For a row with rᵢ = 0 this is (2.24) and (2.26).
          expect(problem.slope(at, i, q) / rho).toBeCloseTo(V - inward / rho, 7);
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

  it("the last steps are unit steps of Step 3, and the error falls superlinearly", () => {
    const { model, solution } = regularModel();
    const last = iterates(model, options, 1e-11).states.slice(-4);
    for (const { arrival } of last.slice(1)) expect(arrival).toEqual({ by: "step 3", length: 1 });
    const errors = last.map(({ at }) =>
      Math.hypot(...solution.map((value, j) => at.z[j] - value), at.z.at(-1)!),
    );
    const ratios = errors.slice(1).map((error, k) => error / errors[k]);
    expect(Math.max(...ratios)).toBeLessThan(0.25);
    expect(ratios[2]).toBeLessThan(Math.min(0.01, ratios[0]));
    expect(errors[3]).toBeLessThan(1e-8);
  });
});
