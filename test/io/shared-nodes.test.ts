import fc from "fast-check";
import { expect, it } from "vitest";
import { expandKinks } from "../../src/compile/kinks";
import { Graph } from "../../src/core/graph";
import { Op } from "../../src/core/operations";
import { readNl } from "../../src/io/nl";
import { SharedNodes } from "../../src/core/shared-nodes";
import { objectiveFile, valuesOf } from "./support";

it("gives two requests the same node exactly if they are the same", () => {
  const index = fc.nat(40);
  const request = fc.oneof(
    fc.tuple(fc.oneof(fc.double({ noNaN: true }), fc.constantFrom(0, -0, 1, 2))),
    fc.tuple(fc.constantFrom(Op.Add, Op.Sub, Op.Mul), index, index),
  );
  fc.assert(
    fc.property(fc.array(request, { minLength: 1500, maxLength: 2000 }), (requests) => {
      const graph = new Graph();
      for (let j = 0; j <= 40; j++) graph.variable(j);
      const shared = new SharedNodes(graph);
      const keys = requests.map((parts) => (Object.is(parts[0], -0) ? "-0" : parts.join()));
      const nodes = requests.map((parts) =>
        parts.length === 1 ? shared.constant(parts[0]) : shared.apply(...parts),
      );
      const distinct = [...new Set(keys)];
      expect(nodes).toEqual(keys.map((key) => 41 + distinct.indexOf(key)));
    }),
    { seed: 1, numRuns: 10 },
  );
});

it("reads an expression that a file repeats as one", () => {
  const term = "o41 o0 v0 o2 n3 v1";
  const file = readNl(objectiveFile(`o2 ${term} o44 ${term}`));
  // Two variables, then 3, 3y, x + 3y, its sine, the exponential and the product.
  expect(file.problem.graph.size).toBe(8);
  expect(valuesOf(file, [1, 2]).objective).toBe(Math.sin(7) * Math.exp(Math.sin(7)));
});

it("makes one pair of a kink that a file repeats", () => {
  const kink = "o15 o1 v0 v1";
  expect(expandKinks(readNl(objectiveFile(`o0 ${kink} o41 ${kink}`)).problem).pairs).toHaveLength(1);
});

it("tells 0 from -0", () => {
  const file = readNl(objectiveFile("o1 o48 n0 v0 o48 n-0 v0"));
  expect(valuesOf(file, [-1, 0]).objective).toBe(2 * Math.PI);
});
