import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { dampingOf } from "../../src/engine/portable/stage";
import { expectClose } from "../support/solved";
import {
  bowl,
  centreOf,
  FREE,
  inner,
  iterationAt,
  linear,
  POSITIVE,
  programOf,
  type Smooth,
} from "./programs";

const vector = (min: number) =>
  fc.array(
    fc.integer({ min, max: 30 }).map((k) => k / 10),
    { minLength: 3, maxLength: 3 },
  );

describe("the Newton system", () => {
  it("projects onto an equality in one step, even if the row is there twice", () => {
    const check = (centre: number[], a: number[], x: number[], copies: number) => {
      const rows = Array.from({ length: copies }, () => [1, linear(a), 1] as const);
      const program = programOf({ bounds: [FREE, FREE, FREE], objective: bowl(centre), rows });
      const { d, newton, at } = iterationAt(program, x, { nu: 1, mu: 0, penalty: 1e10 });
      newton.direct(at, d);
      const multiplier = (inner(a, centre) - 1) / inner(a, a);
      expectClose(
        x.map((value, j) => value + d.x[j]),
        centre.map((value, j) => value - multiplier * a[j]),
        1e-4,
      );
      expectClose(d.term[0] * copies, multiplier, 1e-4);
    };
    const copies = fc.integer({ min: 1, max: 2 });
    fc.assert(fc.property(vector(-30), vector(1), vector(-30), copies, check), { seed: 1 });
  });

  it("solves the linearised conditions of a stage with bounds and an inequality", () => {
    const check = (centre: number[], a: number[], x: number[]) => {
      const [nu, penalty] = [0.1, 100];
      const bounds = [POSITIVE, POSITIVE, POSITIVE];
      const program = programOf({ bounds, objective: bowl(centre), rows: [[-Infinity, linear(a), 2]] });
      const { d, pi, newton, at } = iterationAt(program, x, { nu, mu: 0, penalty });
      newton.direct(at, d);
      const moved = x.map((value, j) => value + d.x[j]);
      const multiplier = pi.term[0] + d.term[0];
      x.forEach((_, j) => {
        const z = pi.bound[j];
        expectClose(
          moved[j] - centre[j] + multiplier * a[j] + nu * dampingOf(newton.stage, j),
          z + d.bound[j],
        );
        expectClose(z * moved[j] + x[j] * d.bound[j], nu);
      });
      expectClose(inner(a, moved) - 2 + at.slack[0] + d.slack[0], multiplier / penalty);
      expectClose(at.slack[0] * multiplier + pi.term[0] * d.slack[0], nu);
    };
    fc.assert(fc.property(vector(-30), vector(-30), vector(1), check), { seed: 2 });
  });

  const saddle: Smooth = ([x, y]) => ({
    value: x * x - y * y,
    gradient: [2 * x, -2 * y],
    hessian: [
      [2, 0],
      [0, -2],
    ],
  });
  const STAGE = { nu: 0.1, mu: 0, penalty: 1e6 };

  it("shifts a matrix that curves downwards, and then descends", () => {
    const program = programOf({ bounds: [FREE, FREE], objective: saddle });
    const { d, kkt, newton, at } = iterationAt(program, [0, 1], STAGE);
    newton.direct(at, d);
    expect(kkt.shift).toBeGreaterThan(0);
    expect(d.x[1]).toBeGreaterThan(0);
    expect(newton.code.slopeAlong(newton.state, at, d)).toBeLessThan(0);
  });

  it("needs no shift where a row holds the downward direction", () => {
    const program = programOf({ bounds: [FREE, FREE], objective: saddle, rows: [[1, linear([0, 1]), 1]] });
    expect(iterationAt(program, [1, 1], STAGE).kkt.shift).toBe(0);
  });
});

describe("the centre of a stage", () => {
  it("is where the barrier balances a slope", () => {
    const end = centreOf(programOf({ bounds: [POSITIVE], objective: linear([4]) }), [1], 1e-11);
    expect(end.exit).toBe("converged");
    expect(end.x[0]).toBeGreaterThan(0);
    expect(end.x[0]).toBeLessThan(1e-9);
  });

  it("opens a pair as far as yw = μ if the objective pulls both sides", () => {
    const program = programOf({ bounds: [POSITIVE, POSITIVE], objective: bowl([3, 1]), pairs: [[0, 1]] });
    const { exit, x } = centreOf(program, [1, 0.1], 1e-7, 0.5);
    expect(exit).toBe("converged");
    expectClose(x[0] * x[1], 0.5, 1e-4);
    expectClose(x[0] * (x[0] - 3), x[1] * (x[1] - 1), 1e-4);
  });

  it("splits the difference between rows that contradict each other", () => {
    const rows = [1, 2].map((level) => [level, linear([1]), level] as const);
    const { x } = centreOf(programOf({ bounds: [FREE], objective: bowl([0]), rows }), [0], 1e-3);
    expectClose(x[0], 1.5, 1e-2);
  });
});
