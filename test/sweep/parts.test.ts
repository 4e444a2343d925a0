import fc from "fast-check";
import { expect, it } from "vitest";
import { problemOf } from "../../dsl/internals";
import { decode, encode } from "../../src/sweep/codec";
import { packPlan, type Runner, share } from "../../src/sweep/plan";
import { runSweep } from "../../src/sweep/run";
import { solveScenario } from "../../src/sweep/worker";
import { braess } from "./braess";

const plan = { problem: problemOf(braess().model), settings: {}, global: false };
const stop = new Int32Array(1);

it("numbers cross the network unchanged", () => {
  const data = fc.record({
    x: fc.float64Array().map((x) => x.subarray(1)),
    bound: fc.double(),
    name: fc.string(),
  });
  fc.assert(
    fc.property(data, (value) => void expect(decode(encode(value))).toEqual(value)),
    { seed: 4 },
  );
});

it("a scenario whose worker dies becomes a result that says so, beside the others", async () => {
  const runner: Runner = async (packed, scenarios, deliver) => {
    deliver(1, (await solveScenario({ plan: share(packed), scenario: scenarios[1], stop }))!);
    deliver(0, "out of memory");
  };
  const scenario = { parameters: [], starts: [] };
  const [lost, kept] = await runSweep(plan, [scenario, scenario], runner, {});
  expect(lost).toMatchObject({
    status: "stopped",
    objective: NaN,
    message: expect.stringContaining("out of memory"),
  });
  expect(kept.x[2]).toBeCloseTo(2, 6);
});

it("a scenario's start reaches the solver", async () => {
  const unmoved = packPlan({ ...plan, settings: { maxIterations: 0 } });
  const outcome = await solveScenario({
    plan: share(unmoved),
    scenario: { parameters: [], starts: [[3, 77]] },
    stop,
  });
  expect(outcome!.x[3]).toBe(77);
});
