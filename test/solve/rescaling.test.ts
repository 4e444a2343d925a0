import fc from "fast-check";
import { expect, it } from "vitest";
import { dot, Model, sum } from "../../dsl";
import { randomStream } from "../../src/core/random";

/** A random model with each variable, row, pair and the objective in the unit that `unit` draws, read back in unit 1. */
function solveIn(kind: "LCP" | "MPCC", seed: number, unit: () => number) {
  const random = randomStream(seed, 1);
  const draw = (length: number) => Array.from({ length }, () => 2 * random() - 1);
  const n = 2 + (seed % 5);
  const model = new Model();
  const p = model.param("p", 0.5);
  const units = Array.from({ length: kind === "LCP" ? n : n + 2 }, unit);
  const raw = units.map((u, j) => model.var(j < n ? { lower: 0 } : { lower: -2 / u, upper: 2 / u }));
  const x = raw.map((v, j) => v.mul(units[j]));
  // A dominant diagonal gives the pairs one solution for each value of the other variables.
  for (let i = 0; i < n; i++) {
    const row = draw(x.length).map((entry, j) => (j === i ? n + entry : entry));
    model.complementarity(sum([dot(row, x), p.mul(random()), 3 * random() - 2]).mul(unit()), raw[i]);
  }
  const [rowUnit, costUnit] = [unit(), unit()];
  const row =
    kind === "MPCC" &&
    model.constraint(
      x[n]
        .square()
        .add(x[n + 1].square())
        .mul(rowUnit)
        .le(0.3 * rowUnit),
    );
  if (row) model.minimize(sum(draw(x.length), (target, j) => x[j].sub(2 * target).square()).mul(costUnit));

  const result = model.solve();
  const numbers = raw.flatMap((v, j) => [result.value(v) * units[j], result.sensitivity(v, p) * units[j]]);
  if (row) numbers.push((result.dual(row) * rowUnit) / costUnit, result.objective / costUnit);
  return { status: result.status, numbers };
}

it.each(["LCP", "MPCC"] as const)("gives an %s the same answer in units up to 1e±8", (kind) => {
  const property = fc.property(fc.nat(1e6), fc.nat(1e6), (seed, unitSeed) => {
    const random = randomStream(unitSeed, 2);
    const plain = solveIn(kind, seed, () => 1);
    const other = solveIn(kind, seed, () => 10 ** (16 * random() - 8));
    expect([plain.status, other.status]).toEqual(["solved", "solved"]);
    other.numbers.forEach((value, k) => expect(value).toBeCloseTo(plain.numbers[k], 5));
  });
  fc.assert(property, { seed: 10, numRuns: 60 });
});
