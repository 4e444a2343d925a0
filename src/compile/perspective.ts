import { Op } from "../core/operations";
import type { Solution } from "../core/outcome";
import type { Problem } from "../core/problem";

/** A length below this share of its unit is at the apex of its cone. A path ends some digits nearer. */
const APEX = 1e-7;

/**
 * Relaxes each polar form u = t·d to v = u and ‖v‖²/t ≤ t, with v in the place of d (Vanderbei and Yurttan, 1998).
 * That is convex and smooth for t > 0. In the polar form the gradient in d vanishes with t, so a path cannot turn d.
 * Each cone's pair is dropped, and its inequality follows the other rows.
 */
export function perspectiveForm(polar: Problem): Problem {
  const graph = polar.graph.view();
  const [variables, rows, pairs] = [[...polar.variables], [...polar.rows], [...polar.pairs]];
  const dropped = new Set<number>();
  for (const { firstRow, dimension, length, pair } of polar.cones ?? []) {
    const t = graph.variable(length);
    const parts = Array.from({ length: dimension }, (_, i) => {
      const [row, j] = [rows[firstRow + i], length + 1 + i];
      const v = graph.variable(j);
      rows[firstRow + i] = { ...row, node: graph.apply(Op.Sub, v, graph.right[row.node]) };
      variables[j] = { ...variables[j], definition: graph.left[variables[j].definition!] };
      return graph.apply(Op.Div, graph.apply(Op.Square, v), t);
    });
    // Term by term, so that the Hessian couples each with t alone.
    const node = graph.apply(Op.Sub, t, graph.sum(parts));
    rows.push({ name: pairs[pair].name, node, lower: 0, upper: Infinity });
    dropped.add(pair);
  }
  return {
    ...polar,
    graph,
    variables,
    rows,
    pairs: pairs.filter((_, p) => !dropped.has(p)),
    cones: undefined,
  };
}

/** The inverse of `perspectiveForm`. `units` are the sizes of the variables. */
export function toPolarForm(polar: Problem, from: Solution, units: Float64Array): Solution {
  const { variables, rows, pairs, cones = [] } = polar;
  const x = from.x.slice(0, variables.length);
  // The cones' pairs come last.
  const [bodyDuals, partnerDuals] = [from.bodyDuals, from.partnerDuals].map((duals) =>
    Float64Array.from(pairs, (_, p) => (p < pairs.length - cones.length ? duals[p] : 0)),
  );
  cones.forEach(({ dimension, length, pair }, k) => {
    const v = x.subarray(length + 1, length + 1 + dimension);
    const size = Math.sqrt(v.reduce((sum, value) => sum + value ** 2, 0));
    const isApex = x[length] <= APEX * units[length];
    const t = isApex ? Math.max(x[length], size) : size;
    v.set(v.map((value) => value / t || 0));
    x[length] = t;
    bodyDuals[pair] = from.rowDuals[rows.length + k] * t;
  });
  const [rowDuals, boundDuals] = [from.rowDuals.slice(0, rows.length), from.boundDuals.slice(0, x.length)];
  return { x, rowDuals, bodyDuals, partnerDuals, boundDuals };
}
