import fc from "fast-check";
import { expect, it } from "vitest";
import { IntList, sortRange } from "../../src/wasm/lists";

it("a list holds what was pushed, and a range of it sorts without touching the rest", () => {
  const values = fc.array(fc.integer(), { maxLength: 300, size: "max" });
  const sorts = fc.property(values, fc.nat(20), fc.nat(20), (middle, before, after) => {
    const [head, tail] = [Array(before).fill(7), Array(after).fill(-7)];
    const list = new IntList();
    for (const value of [...head, ...middle, ...tail]) list.push(value);
    sortRange(list.data, before, before + middle.length);
    expect([...list.view()]).toEqual([...head, ...middle.toSorted((a, b) => a - b), ...tail]);
  });
  fc.assert(sorts, { seed: 1 });
});
