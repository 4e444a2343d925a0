import fc from "fast-check";
import { add, expr, matVec, Model, sum } from "../../dsl";

/** Kojima and Shindo's problem, whose solutions are (√6/2, 0, 0, 0.5) and (1, 0, 3, 0). */
export function kojimaShindo() {
  const model = new Model();
  const x = model.vars("x", 4, { lower: 0 });
  const [a, b, c, d] = x;
  const sides = [
    expr`3*${a}^2 + 2*${a}*${b} + 2*${b}^2 + ${c} + 3*${d} - 6`,
    expr`2*${a}^2 + ${a} + ${b}^2 + 10*${c} + 2*${d} - 2`,
    expr`3*${a}^2 + ${a}*${b} + 2*${b}^2 + 2*${c} + 9*${d} - 9`,
    expr`${a}^2 + 3*${b}^2 + 2*${c} + 3*${d} - 3`,
  ];
  model.complementarity(sides, x);
  return { model, x };
}

/** Scheel and Scholtes' example: x + y − z is least at the origin, which is not strongly stationary. */
export function addGadget(model: Model) {
  const [x, y, z] = model.vars(3);
  model.constraint([z.le(x.mul(4)), z.le(y.mul(4))]);
  model.complementarity(x, y);
  return { cost: x.add(y), z };
}

const SIZE = 5;
const list = <T>(item: fc.Arbitrary<T>) => fc.array(item, { minLength: SIZE, maxLength: SIZE });
const factor = fc.constantFrom(1e-4, 1, 1e4);

export const plantedData = fc.record({
  root: list(list(fc.integer({ min: -2, max: 2 }))),
  control: list(fc.integer({ min: -3, max: 3 })),
  /** Positive: y is positive at the answer. Negative: G is. Zero: neither. */
  sides: list(fc.integer({ min: -2, max: 2 })),
  order: fc.shuffledSubarray([0, 1, 2, 3, 4], { minLength: SIZE }),
  pairScales: list(factor),
  rowScale: factor,
  objectiveScale: factor,
});

/**
 * A positive definite LCP that is built around its answer at x = 1, in any order and any units. The
 * objective is convex and depends on x alone, so that answer is the only stationary point.
 */
export function planted(data: typeof plantedData extends fc.Arbitrary<infer T> ? T : never) {
  const { root, control, sides, order, pairScales, rowScale, objectiveScale } = data;
  const inner = (a: number[], b: number[]) => a.reduce((total, v, k) => total + v * b[k], 0);
  const matrix = root.map((a, i) => root.map((b, j) => inner(a, b) + (i === j ? 1 : 0)));
  const answer = sides.map((side) => Math.max(side, 0));
  const offset = matrix.map((row, i) => Math.max(-sides[i], 0) - inner(row, answer) - control[i]);

  const model = new Model();
  const made = order.map(() => model.var());
  const y = order.map((_, i) => made[order.indexOf(i)]);
  const x = model.var("x");
  const bodies = add(matVec(matrix, y), offset);
  for (const i of order) model.complementarity(sum([bodies[i], x.mul(control[i])]).mul(pairScales[i]), y[i]);
  const cap = model.constraint(x.mul(rowScale).le(rowScale));
  model.minimize(x.sub(3).square().mul(objectiveScale));
  return { model, x, y, answer, cap };
}
