import { afterEach, expect, it, vi } from "vitest";
import { MODELS } from "../../bench/models";
import { expectSolved } from "../support/solved";

afterEach(() => vi.restoreAllMocks());

/** A clock that leaps by an hour at its nth reading, as if the work before it had taken so long. */
function leapAt(n: number) {
  let readings = 0;
  return vi.spyOn(performance, "now").mockImplementation(() => (++readings < n ? 0 : 3.6e6));
}

it("a time limit ends compilation, with the start as the point, and the model stays usable", () => {
  const { model } = MODELS.chain(40);
  const clock = leapAt(4);
  const result = model.solve({ timeLimit: 1 });
  expect(result).toMatchObject({ status: "time-limit", iterations: 0, stationarity: "none" });
  expect(result.message).toContain("being compiled");
  const atZero = Array.from({ length: 40 }, (_, k) => Math.sin(0.1 * k) ** 2).reduce((a, b) => a + b);
  expect(result.objective).toBeCloseTo(atZero, 9);
  clock.mockRestore();
  expect(model.solve().status).toBe("solved");
});

it("wherever the time runs out, the status says so and the next solve is as good as a first", () => {
  const { objective } = MODELS.chain(40).model.solve();
  for (let n = 4; n < 80; n += 5) {
    const { model } = MODELS.chain(40);
    const clock = leapAt(n);
    expect(["time-limit", "solved"]).toContain(model.solve({ timeLimit: 1 }).status);
    clock.mockRestore();
    expectSolved(model.solve(), objective);
  }
});
