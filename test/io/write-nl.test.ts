import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Graph } from "../../src/core/graph";
import { Op } from "../../src/core/operations";
import type { Problem } from "../../src/core/problem";
import { readNl, writeNl } from "../../src/io/nl";
import { problemWith, randomProblem } from "./random-problem";
import { nodeValues } from "./support";

const free = (name: string) => ({ name, lower: -Infinity, upper: Infinity });
const headerOf = (text: string) =>
  text
    .split("\n")
    .slice(1, 10)
    .map((line) => line.split("#")[0].trim());

/** What each name stands for at the start: a row's distances to its bounds, and a pair's two sides and bounds. */
function meaning(problem: Problem) {
  const values = nodeValues(
    problem,
    problem.variables.map(({ start }) => start ?? 0),
  );
  const facts = new Map<string, number[]>();
  for (const { name, node, lower, upper } of problem.rows)
    facts.set(name, [values[node] - lower, upper - values[node]]);
  for (const { name, body, partner, lower, upper } of problem.pairs) {
    facts.set(name, [values[body], values[partner], lower, upper]);
  }
  if (problem.objective) facts.set(problem.objective.sense, [values[problem.objective.node]]);
  return { facts, tame: values.every((value) => Math.abs(value) < 100) };
}

describe("writeNl", () => {
  it("keeps the meaning of random problems", () => {
    const check = (problem: Problem) => {
      const before = meaning(problem);
      fc.pre(before.tame);
      const copy = readNl(writeNl(problem)).problem;
      const after = meaning(copy).facts;
      for (const [name, numbers] of before.facts) {
        numbers.forEach((value, k) => expect(after.get(name)![k]).toBeCloseTo(value, 9));
      }
      for (const [name, numbers] of after) {
        if (!before.facts.has(name)) expect(numbers[0]).toBeCloseTo(0, 9);
      }
      const partners = copy.pairs.map(({ partner }) => partner);
      expect(new Set(partners).size).toBe(partners.length);
      for (const { name, lower, upper } of problem.variables) {
        const twin = copy.variables.find((variable) => variable.name === name)!;
        expect(twin.lower >= lower && twin.upper <= upper).toBe(true);
      }
    };
    fc.assert(fc.property(randomProblem, check), { seed: 3, numRuns: 400 });
  });

  it("orders and counts variables and constraints as the AMPL Solver Library expects", () => {
    const graph = new Graph();
    const [linear, inObjective, inRow, inBoth] = [0, 1, 2, 3].map((j) => graph.variable(j));
    const shared = graph.apply(Op.Exp, inBoth);
    const problem = problemWith(graph, {
      variables: ["linear", "inObjective", "inRow", "inBoth"].map(free),
      objective: { sense: "minimize", node: graph.apply(Op.Mul, shared, inObjective) },
      rows: [
        { name: "range", node: graph.sum([linear, inObjective, graph.constant(5)]), lower: 0, upper: 1 },
        { name: "curved", node: graph.apply(Op.Atan2, shared, inRow), lower: 1, upper: 1 },
      ],
      pairs: [{ name: "pair", body: inRow, partner: linear, lower: 2, upper: Infinity }],
    });
    const nl = writeNl(problem);
    expect(nl).toContain('[["curved","range","pair","objective"],["inBoth","inRow","inObjective","linear"]]');
    expect(headerOf(nl)).toEqual([
      "4 3 1 1 1",
      "1 1 1 0 0 1",
      "0 0",
      "2 3 1",
      "0 0 0 1",
      "0 0 0 0 0",
      "5 2",
      "9 11",
      "1 0 0 0 0",
    ]);
    expect(nl).toContain("V4 0 0\no44\nv0\nC0\no48\nv4\nv1\n");
    expect(nl).toContain("r\n4 1\n0 -5 -4\n5 1 4\n");
    // CasADi's reader takes the header by lines and the rest by tokens, so it cannot skip a later comment.
    expect(nl.split("\n").slice(10).join("\n")).not.toContain("#");
    expect(nl).toContain("k3\n1\n3\n4\nJ0 2\n0 0\n1 0\n");
  });

  it("gives a new variable to a pair whose partner has a tighter bound of its own", () => {
    const graph = new Graph();
    const y = graph.variable(0);
    const problem = problemWith(graph, {
      variables: [{ name: "y", lower: 0, upper: 3 }],
      pairs: [{ name: "p", body: y, partner: y, lower: 0, upper: Infinity }],
    });
    const copy = readNl(writeNl(problem)).problem;
    expect(copy.variables.map(({ upper }) => upper)).toEqual([3, Infinity]);
    expect(copy.pairs[0].upper).toBe(Infinity);
    expect(copy.rows).toMatchObject([{ lower: 0, upper: 0 }]);
  });

  it("stays linear in size where a tree would be exponential", () => {
    const graph = new Graph();
    let [curved, straight] = [graph.variable(0), graph.variable(0)];
    for (let k = 0; k < 200; k++) {
      curved = graph.apply(Op.Sin, graph.apply(Op.Add, curved, curved));
      straight = graph.apply(Op.Add, straight, straight);
    }
    const problem = problemWith(graph, {
      variables: [free("x")],
      objective: { sense: "minimize", node: graph.apply(Op.Add, curved, straight) },
    });
    const text = writeNl(problem);
    expect(text.length).toBeLessThan(10_000);
    expect(text).toContain(`G0 1\n0 ${2 ** 200}\n`);
  });

  it("writes a long sum as one list", () => {
    const graph = new Graph();
    const total = graph.sum(new Array(200_000).fill(graph.variable(0)));
    const objective = { sense: "minimize" as const, node: graph.apply(Op.Sqrt, total) };
    expect(writeNl(problemWith(graph, { variables: [free("x")], objective }))).toContain(
      "o39\no54\n200000\nv0\n",
    );
  });

  it("keeps a name with a line break on one line", () => {
    const problem = problemWith(new Graph(), { variables: [free("a\nb # c"), free("é")] });
    expect(readNl(writeNl(problem)).problem.variables.map(({ name }) => name)).toEqual(["a b # c", "é"]);
  });

  it("names the row whose constant is undefined", () => {
    const graph = new Graph();
    const node = graph.apply(Op.Add, graph.variable(0), graph.apply(Op.Log, graph.parameter(0)));
    const problem = problemWith(graph, {
      variables: [free("x")],
      parameters: [{ name: "p", value: -1 }],
      rows: [{ name: "budget", node, lower: 0, upper: 1 }],
    });
    expect(() => writeNl(problem)).toThrow("budget contains a constant that is NaN");
  });
});
