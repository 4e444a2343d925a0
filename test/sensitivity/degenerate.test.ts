import fc from "fast-check";
import { expect, test } from "vitest";
import { Graph } from "../../src/core/graph";
import { Op } from "../../src/core/operations";
import type { Problem } from "../../src/core/problem";
import { Sensitivity } from "../../src/sensitivity/sensitivity";
import { Structure } from "../../src/sensitivity/structure";
import { assertClose, problemOf, variablesOf, zeros } from "../autodiff/support";

// Problems that are solved by x = 0 at p = 0, with every constraint active. Each linear function is an
// array of its coefficients on x and then on p. The expected values come from trying every active set.
const N = 3;
const STEP = 1e-4;
const dot = (a: number[], b: number[]) => a.reduce((total, entry, j) => total + entry * b[j], 0);
const linear = fc.array(fc.integer({ min: -2, max: 2 }), { minLength: N + 1, maxLength: N + 1 });
const several = <T>(item: fc.Arbitrary<T>, min: number, max = min) =>
  fc.array(item, { minLength: min, maxLength: max });

function solveDense(rows: number[][]): number[] | undefined {
  for (let k = 0; k < rows.length; k++) {
    const pivot = rows.findIndex((row, i) => i >= k && Math.abs(row[k]) > 1e-9);
    if (pivot < 0) return undefined;
    [rows[k], rows[pivot]] = [rows[pivot], rows[k]];
    rows = rows.map((row, i) =>
      row.map((entry, j) => (i === k ? entry / row[k] : entry - (row[k] * rows[k][j]) / rows[k][k])),
    );
  }
  return rows.map((row) => row.at(-1)!);
}

/** The minimisers of ½|x|² + cᵀx over constraints ≥ 0, of which the first 2·pairs are complementary. */
function minimisers(c: number[], constraints: number[][], pairs: number, p: number): number[][] {
  const found: { x: number[]; cost: number }[] = [];
  for (let mask = 0; mask < 1 << constraints.length; mask++) {
    const held = constraints
      .filter((_, i) => (mask >> i) & 1)
      .map((a) => ({ a: a.slice(0, N), b: a[N] * p }));
    const y = solveDense(held.map(({ a, b }) => [...held.map((other) => dot(a, other.a)), dot(a, c) - b]));
    if (!y) continue;
    const x = c.map(
      (entry, j) =>
        dot(
          y,
          held.map(({ a }) => a[j]),
        ) - entry,
    );
    const values = constraints.map((a) => dot(a, [...x, p]));
    const isOpen = (k: number) => Math.min(values[2 * k], values[2 * k + 1]) > 1e-11;
    if (values.some((value) => value < -1e-11) || Array.from({ length: pairs }).some((_, k) => isOpen(k)))
      continue;
    found.push({ x, cost: dot(x, x) / 2 + dot(c, x) });
  }
  const best = Math.min(...found.map(({ cost }) => cost));
  return found.filter(({ cost }) => cost < best + 1e-13).map(({ x }) => x);
}

function builder() {
  const g = new Graph();
  const x = variablesOf(g, N);
  const node = (a: number[]) =>
    g.sum(a.map((entry, j) => g.apply(Op.Mul, g.constant(entry), x[j] ?? g.parameter(0))));
  return { g, x, node };
}

test("degenerate quadratic problems with pairs and redundant rows agree with enumeration", () => {
  const kinds = new Set<string>();
  const constraint = fc.tuple(linear, fc.constantFrom(0, 0, 1, 2));
  const property = fc.property(
    several(constraint, 4, 6),
    fc.nat(2),
    linear,
    fc.constantFrom(1, -1),
    (given, pairs, tilt, sense) => {
      const constraints = given.map(([a]) => a);
      const duals = given.map(([, y]) => y);
      const c = Array.from({ length: N }, (_, j) =>
        dot(
          duals,
          constraints.map((a) => a[j]),
        ),
      );
      const { g, x, node } = builder();
      const cost = g.sum([
        ...x.map((own, j) => g.apply(Op.Mul, own, node([...x.map((_, k) => (k === j ? 0.5 : 0)), tilt[j]]))),
        node(c),
      ]);
      const problem: Problem = {
        ...problemOf(g, N, undefined, constraints.slice(2 * pairs).map(node)),
        objective:
          sense > 0 ? { node: cost, sense: "minimize" } : { node: g.apply(Op.Neg, cost), sense: "maximize" },
        pairs: Array.from({ length: pairs }, (_, k) => ({
          name: "pair",
          body: node(constraints[2 * k]),
          partner: node(constraints[2 * k + 1]),
          lower: 0,
          upper: Infinity,
        })),
      };
      const signed = Float64Array.from(duals, (y) => sense * y);
      const solution = {
        x: zeros(N),
        boundDuals: zeros(N),
        rowDuals: signed.slice(2 * pairs),
        bodyDuals: zeros(pairs).map((_, k) => signed[2 * k]),
        partnerDuals: zeros(pairs).map((_, k) => signed[2 * k + 1]),
      };
      const report = new Sensitivity(new Structure(problem), solution, zeros(1)).report(
        { graph: g, roots: [x[0]] },
        0,
      );
      kinds.add(report.kind);
      for (const [p, found] of [
        [-STEP, report.left],
        [STEP, report.right],
      ]) {
        const rates = minimisers(
          c.map((entry, j) => entry + tilt[j] * p),
          constraints,
          pairs,
          p,
        ).map((point) => point[0] / p);
        if (rates.length === 0 || Math.max(...rates) - Math.min(...rates) > 1e-6) expect(found).toBeNaN();
        else assertClose(found, rates[0], 1e-6, report.message);
      }
    },
  );
  fc.assert(property, { seed: 4, numRuns: 500 });
  expect(kinds.size).toBe(3);
});

test("complementarity problems with every pair doubly zero agree with enumeration", () => {
  const property = fc.property(several(linear, N), (bodies) => {
    const solutions = (p: number) =>
      Array.from({ length: 1 << N }, (_, mask) =>
        solveDense(
          bodies.map((a, i) =>
            (mask >> i) & 1 ? [...a.slice(0, N), -a[N] * p] : a.map((_, j) => +(i === j)),
          ),
        ),
      );
    fc.pre(solutions(1).every(Boolean));
    const { g, x, node } = builder();
    const pairs = bodies.map((a, j) => ({
      name: "pair",
      body: node(a),
      partner: x[j],
      lower: 0,
      upper: Infinity,
    }));
    const solution = {
      x: zeros(N),
      boundDuals: zeros(N),
      rowDuals: zeros(0),
      bodyDuals: zeros(N),
      partnerDuals: zeros(N),
    };
    const report = new Sensitivity(
      new Structure({ ...problemOf(g, N, undefined), pairs }),
      solution,
      zeros(1),
    ).report({ graph: g, roots: [x[0]] }, 0);
    for (const [p, found] of [
      [-1, report.left],
      [1, report.right],
    ]) {
      const rates = solutions(p)
        .filter((point) =>
          point!.every((entry, j) => entry > -1e-9 && dot(bodies[j], [...point!, p]) > -1e-9),
        )
        .map((point) => point![0] / p);
      if (rates.length === 0 || Math.max(...rates) - Math.min(...rates) > 1e-6) expect(found).toBeNaN();
      else assertClose(found, rates[0], 1e-8, report.message);
    }
  });
  fc.assert(property, { seed: 5, numRuns: 300 });
});
