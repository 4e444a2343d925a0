// A structural estimate with standard errors. Two chains each decide whether to open in a town, knowing only the chance
// that the other will. The likelihood of what they did is maximised with the equilibrium as a constraint, so the game is
// never solved on its own: the approach of Su and Judd (Econometrica, 2012). The data are made up.
import { type Expr, log, Model, sigmoid, sum } from "../dsl";

// For towns of each size, in tens of thousands: how many there are, and in how many each chain opened.
const towns = [
  { size: 1, count: 400, opened: [95, 61] },
  { size: 2, count: 350, opened: [139, 84] },
  { size: 3, count: 300, opened: [158, 113] },
  { size: 4, count: 200, opened: [143, 94] },
  { size: 5, count: 100, opened: [83, 67] },
  { size: 7, count: 80, opened: [77, 73] },
];

const model = new Model();
const perHead = model.var("profit per size");
const rivalry = model.var("loss to a rival");
const fixedCosts = model.vars("fixed cost", 2);

const likelihood = towns.flatMap(({ size, count, opened }) => {
  const chance = model.vars(`chance at size ${size}`, 2, { lower: 0, upper: 1, start: 0.5 });
  return chance.map((own, i): Expr => {
    const profit = perHead
      .mul(size)
      .sub(fixedCosts[i])
      .sub(rivalry.mul(chance[1 - i]));
    model.constraint(own.eq(sigmoid(profit)));
    return log(own)
      .mul(opened[i])
      .add(log(own.neg().add(1)).mul(count - opened[i]));
  });
});
model.maximize(sum(likelihood));

const result = model.solve();
console.log(`${result.message} The log-likelihood is ${result.objective.toFixed(2)}.`);

// The last is a function of the estimates, whose error comes by the delta method.
const estimates = [perHead, rivalry, ...fixedCosts, fixedCosts[0].div(perHead)];
const names = [...estimates.slice(0, -1).map(String), "size that breaks even"];
const covariance = result.covariance(estimates);
estimates.forEach((estimate, i) => {
  const [value, error] = [result.value(estimate), Math.sqrt(covariance[i][i])];
  console.log(`${names[i].padEnd(22)} ${value.toFixed(3)} (${error.toFixed(3)})`);
});
