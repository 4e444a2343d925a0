// Knapsack interdiction whose answer is planted. Items come in groups of which the follower may take one, and its
// knapsack has room for the heaviest of each. The leader, who can remove a fixed number, gains by each removal the step
// down to the next item of that group. The steps shrink within a group, so the best plan takes the largest steps of all.
import fc from "fast-check";
import { expect, it } from "vitest";
import { dot, Model, sum } from "../../dsl";

const group = fc.array(fc.integer({ min: 1, max: 400 }), { minLength: 2, maxLength: 4 });
const plan = fc.record({
  groups: fc.array(group, { minLength: 3, maxLength: 6 }),
  removals: fc.integer({ min: 1, max: 4 }),
  unit: fc.constantFrom(1, 0.01, Math.PI, 1e6),
  /** A leader who keeps items, where the other removes them; and an equality, which hides the packing form. */
  keeps: fc.boolean(),
  hasEquality: fc.boolean(),
});

it("an interdiction problem has its planted optimum", async () => {
  const property = fc.asyncProperty(plan, async ({ groups, removals, unit, keeps, hasEquality }) => {
    const steps = groups.map((sizes) => sizes.map((size) => size * unit).sort((a, b) => b - a));
    const total = (numbers: number[]) => numbers.reduce((a, b) => a + b, 0);
    const worths = steps.map((sizes) => sizes.map((_, k) => total(sizes.slice(k))));
    const best = total(
      steps
        .flat()
        .sort((a, b) => b - a)
        .slice(removals),
    );

    const model = new Model();
    const packer = model.player("packer");
    const take = groups.map(({ length }) => packer.vars("take", length, { binary: true }));
    const removed = take.flat().map((item) => {
      const choice = model.var({ binary: true });
      const isRemoved = keeps ? choice.neg().add(1) : choice;
      packer.constraint(item.add(isRemoved).le(1));
      return isRemoved;
    });
    for (const items of take)
      packer.constraint(
        hasEquality
          ? sum(items)
              .add(packer.var({ binary: true }))
              .eq(1)
          : sum(items).le(1),
      );
    packer.constraint(dot(groups.flat(), take.flat()).le(total(groups.map((sizes) => Math.max(...sizes)))));
    const value = dot(worths.flat(), take.flat());
    packer.maximize(value);
    model.constraint(sum(removed).le(removals));
    model.minimize(value);

    const { proven, objective, message } = await model.solveGlobal();
    expect([proven, objective / unit], message).toEqual([true, expect.closeTo(best / unit, 5)]);
  });
  await fc.assert(property, { seed: 24, numRuns: 16, endOnFailure: true });
});
