// Tuning the weight of ridge regression: the follower fits the training data, and the leader picks the weight
// with the least error on the validation data.
import { type Expr, matVec, Model, sum } from "../dsl";

const training = {
  rows: [
    [1, 0],
    [0, 2],
    [1, 1],
  ],
  targets: [2, 1, 3],
};
const validation = {
  rows: [
    [1, 1],
    [2, 0],
    [0, 1],
  ],
  targets: [2, 3, 1],
};

const model = new Model();
const weight = model.var("weight", { lower: 0, upper: 100, start: 1 });
const fit = model.player("fit");
const w = fit.vars("w", 2);

function squaredError({ rows, targets }: typeof training): Expr {
  return sum(matVec(rows, w).map((prediction, i) => prediction.sub(targets[i]).square()));
}

fit.minimize(squaredError(training).add(weight.mul(sum(w.map((entry) => entry.square())))));
model.minimize(squaredError(validation));

const result = model.solve();
console.log(result.message);
console.log(`weight ${result.value(weight).toFixed(5)}, validation error ${result.objective.toFixed(6)}`);
