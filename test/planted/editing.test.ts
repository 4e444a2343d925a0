// The nearest point to a target, one coordinate at a time, under edits. The answer is the target clipped to
// whatever limits are in force, and a limit's multiplier is the slope of the square there.
import fc from "fast-check";
import { it } from "vitest";
import { type Constraint, Model, type Pair, sum } from "../../dsl";
import { expectClose, expectSolved } from "../support/solved";

const [SIZE, BOX] = [3, 8];
const edit = fc.record({
  kind: fc.constantFrom("fix", "unfix", "band", "pair", "move"),
  j: fc.nat(SIZE - 1),
  value: fc.integer({ min: -12, max: 12 }),
});

it("an edited model has the answer of its present form, and its results keep theirs", () => {
  const property = fc.property(fc.array(edit, { minLength: 4, maxLength: 10 }), (edits) => {
    const model = new Model();
    const target = model.params("target", [10.25, -9.25, 0.25]);
    const room = model.params("room", [2, 3, 4]);
    const x = model.vars("x", SIZE, { lower: -BOX, upper: BOX });
    const fixed: (number | undefined)[] = [];
    const bands: (Constraint | undefined)[] = [];
    const pairs: (Pair | undefined)[] = [];
    const slacks = model.vars("slack", SIZE, { lower: 0, upper: 1 });
    model.minimize(sum(x, (item, j) => item.sub(target[j]).square().add(slacks[j])));

    const checks = edits.map(({ kind, j, value }) => {
      if (kind === "fix") x[j].fix((fixed[j] = Math.abs(value) / 16));
      if (kind === "unfix") fixed[j] = void x[j].unfix();
      if (kind === "move") model.set([target[j], room[j]], [value + 0.25, 1 + (Math.abs(value) % 5)]);
      if (kind === "band")
        bands[j] = bands[j] ? void bands[j].remove() : model.constraint(x[j].between(room[j].neg(), room[j]));
      // The slack costs, and can always be 0, so the pair only says that x is not negative.
      if (kind === "pair")
        pairs[j] = pairs[j] ? void pairs[j].remove() : model.complementarity(x[j], slacks[j]);

      const answer = x.map((_, i) => {
        const upper = bands[i] ? room[i].value : BOX;
        return fixed[i] ?? Math.min(upper, Math.max(pairs[i] ? 0 : -upper, target[i].value));
      });
      const priced = bands.flatMap((band, i) =>
        band && !pairs[i] && fixed[i] === undefined ? { band, dual: 2 * (answer[i] - target[i].value) } : [],
      );
      const result = model.solve();
      return () => {
        expectSolved(result);
        expectClose(result.value(x), answer);
        for (const { band, dual } of priced) expectClose(result.dual(band), dual, 1e-5);
      };
    });
    for (const check of checks) check();
  });
  fc.assert(property, { seed: 26, numRuns: 25 });
});
