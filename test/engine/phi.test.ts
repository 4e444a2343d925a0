import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { phi, phiSlope } from "../../src/engine/portable/phi";

const magnitude = fc.integer({ min: -12, max: 8 }).map((k) => 10 ** k);

describe("φ", () => {
  it("has the sign of ab − μ, to full accuracy, however unequal the sides are", () => {
    const holds = fc.property(magnitude, magnitude, (a, b) => {
      expect(phi(a, b, a * b)).toBe(0);
      expect(phi(a, b, a * b * (1 - 1e-9))).toBeGreaterThan(0);
      expect(phi(a, b, a * b * (1 + 1e-9))).toBeLessThan(0);
    });
    fc.assert(holds, { seed: 1 });
  });

  it("has the slope b/(a + b) where ab = μ", () => {
    const holds = fc.property(magnitude, magnitude, (a, b) => {
      expect((phiSlope(a, b, a * b) * (a + b)) / b).toBeCloseTo(1, 12);
    });
    fc.assert(holds, { seed: 2 });
  });

  it("is negative where a side is", () => {
    expect(phi(-3, 4, 0)).toBe(-4);
    expect(phi(-3, -4, 0)).toBe(-12);
  });
});
