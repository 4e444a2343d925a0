import { describe, expect, it } from "vitest";
import { cityOf, relativeGap, SPELLINGS, trafficModel } from "../../bench/city";
import { Model } from "../../dsl";
import { expectClose, expectSolved } from "../support/solved";

describe.each([1, 2])("the traffic equilibrium of city %i", (seed) => {
  const city = cityOf(6, 6, 90, 8, seed);

  it.each(SPELLINGS)("is solved as one convex problem when it is written as %s", (spelling) => {
    const { model, volume } = trafficModel(city, spelling);
    const log: string[] = [];
    const result = model.solve({ maxIterations: 100, verbose: (line) => log.push(line) });
    expectSolved(result);
    expect(Math.abs(relativeGap(city, result.value(volume)))).toBeLessThan(1e-7);
    expect(log[0]).toContain("pairs: 0.");
    expect(result.gaps?.map((gap) => gap.proven)).toEqual(spelling === "beckmann" ? [true] : undefined);
  });
});

it("does not take v − g ⊥ v ≥ 0 for v = g where g is negative", () => {
  const model = new Model();
  const [x, v] = [model.vars(300, { lower: -1 }), model.vars(300, { lower: 0 })];
  x.forEach((each, k) => {
    model.mixedComplementarity(each.add(v[k].square()).add(0.5), each);
    model.mixedComplementarity(v[k].sub(each), v[k]);
  });
  const result = model.solve();
  expectSolved(result);
  expectClose(result.value([x[7], v[7]]), [-0.5, 0]);
});
