// Three mills on a river share limits on pollution at two stations (Krawczyk and Uryasev, 2000). With common
// multipliers, each limit's multiplier is the tax that makes the mills respect it.
import { dot, expr, Model, sum } from "../dsl";

const a = [0.1, 0.12, 0.15];
const b = [0.01, 0.05, 0.01];
const pollution = [
  [3.25, 1.25, 4.125],
  [2.2915, 1.5625, 2.8125],
];

const model = new Model();
const mills = a.map((_, j) => model.player(`mill${j + 1}`));
const output = mills.map((mill) => mill.var("output", { lower: 0 }));
const price = expr`3 - 0.01 * ${sum(output)}`;
mills.forEach((mill, j) => mill.maximize(expr`(${price} - ${a[j]} - ${b[j]} * ${output[j]}) * ${output[j]}`));

const limits = pollution.map((rates) => dot(rates, output).le(100));
const stations = model.sharedConstraint("station", limits, { players: mills, multipliers: "common" });

const result = model.solve();
const show = (values: number[]): string => values.map((value) => value.toFixed(4)).join(", ");
console.log(result.message);
console.log(`outputs ${show(result.value(output))}`);
console.log(`taxes ${show(result.dual(stations))}`);
