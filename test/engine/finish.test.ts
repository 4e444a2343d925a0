import { describe, expect, it } from "vitest";
import { Monitor } from "../../src/core/monitor";
import { runSync } from "../../src/core/steps";
import { Finisher } from "../../src/engine/finish/finish";
import { nearestBranch } from "../../src/engine/finish/identify";
import { WorkingSet } from "../../src/engine/finish/working-set";
import type { Program } from "../../src/engine/program";
import { ProgramKkt } from "../../src/engine/kkt/program-kkt";
import { expectClose } from "../support/solved";
import { bowl, FREE, linear, POSITIVE, programOf, type Smooth } from "./programs";

function finish(program: Program, start: number[], active: number[], multipliers: number[] = []) {
  const x = Float64Array.from(start);
  const set = new WorkingSet(program, nearestBranch(program, x), Int8Array.from(active), true);
  const monitor = new Monitor({});
  const from = { x, multipliers: Float64Array.from(program.rowLower, (_, i) => multipliers[i] ?? 0) };
  const end = runSync(new Finisher(program, new ProgramKkt(program)).finish(from, set, 1e-10, monitor));
  return { end, errors: monitor.history.map((step) => Math.max(step.residual, step.optimality)) };
}

describe("the finishing steps", () => {
  it("converge quadratically on a curved row", () => {
    const program = programOf({
      bounds: [FREE, FREE],
      objective: linear([-1, -1]),
      rows: [[-Infinity, bowl([0, 0]), 1]],
    });
    const { end, errors } = finish(program, [1.2, 0.7], [0, 0, 1], [0.8]);
    expectClose([end?.x, end?.multipliers], [[1, 1], [1]], 1e-12);
    expect(errors.length).toBeLessThanOrEqual(6);
    errors.slice(1).forEach((error, k) => expect(error).toBeLessThan(3 * errors[k] ** 2 + 1e-14));
  });

  it("take in a bound that they cross, and let go of one that pulls the wrong way", () => {
    const program = programOf({ bounds: [POSITIVE, POSITIVE], objective: bowl([-1, 2]) });
    const { end } = finish(program, [0.5, 0], [0, -1]);
    expect(end?.x[0]).toBe(0);
    expectClose(end?.x[1], 2, 1e-10);
  });

  it("leave a pair exactly complementary", () => {
    const program = programOf({ bounds: [POSITIVE, POSITIVE], objective: bowl([3, 1]), pairs: [[0, 1]] });
    const { end } = finish(program, [2.9, 0.01], [0, 0]);
    expectClose(end?.x[0], 3, 1e-12);
    expect(end?.x[1]).toBe(0);
  });

  it("change the branch of a pair that is zero on both sides, if the objective gains", () => {
    const program = programOf({ bounds: [POSITIVE, POSITIVE], objective: bowl([-1, 1]), pairs: [[0, 1]] });
    expectClose(finish(program, [0.1, 0.01], [0, 0]).end?.x, [0, 1], 1e-12);
  });

  it("solve 0 ≤ y ⊥ y − 1 ≥ 0 from the wrong branch", () => {
    const rows = [[1, linear([1, -1]), 1] as const];
    const program = programOf({ bounds: [POSITIVE, POSITIVE], rows, pairs: [[0, 1]] });
    expectClose(finish(program, [0.1, 0.2], [0, 0, 0]).end?.x, [1, 0], 1e-12);
  });

  it("report a maximum as a saddle", () => {
    const cap: Smooth = ([x]) => ({ value: -x * x, gradient: [-2 * x], hessian: [[-2]] });
    expect(finish(programOf({ bounds: [FREE], objective: cap }), [0], [0]).end?.saddle).toBe(true);
  });

  it("give up on rows that cannot all hold", () => {
    const rows = [1, 2].map((level) => [level, linear([1]), level] as const);
    const { end, errors } = finish(programOf({ bounds: [FREE], objective: bowl([0]), rows }), [0], [0, 0, 0]);
    expect(end).toBeUndefined();
    expect(errors.length).toBeLessThanOrEqual(4);
  });
});
