// Kojima and Shindo's nonlinear complementarity problem has two solutions. Several starts find both.
import { expr, Model } from "../dsl";

const model = new Model();
const x = model.vars("x", 4, { lower: 0 });
const [a, b, c, d] = x;
model.complementarity(
  [
    expr`3*${a}^2 + 2*${a}*${b} + 2*${b}^2 + ${c} + 3*${d} - 6`,
    expr`2*${a}^2 + ${a} + ${b}^2 + 10*${c} + 2*${d} - 2`,
    expr`3*${a}^2 + ${a}*${b} + 2*${b}^2 + 2*${c} + 9*${d} - 9`,
    expr`${a}^2 + 3*${b}^2 + 2*${c} + 3*${d} - 3`,
  ],
  x,
);

const result = model.solve({ starts: 20 });
console.log(result.status);
for (const solution of result.solutions) {
  const entries = solution.value(x).map((value) => Math.abs(value).toFixed(4));
  console.log(`x = (${entries.join(", ")})`);
}
