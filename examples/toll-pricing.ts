// Toll pricing on a road network that is given as a list of links. The drivers' equilibrium minimises
// Beckmann's potential, so they are one follower. The owner of the link from 3 to 4 seeks the most revenue.
import { expr, Model, sum } from "../dsl";

// Travel time is free + slope * flow.
const links = [
  { from: 1, to: 3, free: 0, slope: 10 },
  { from: 1, to: 4, free: 50, slope: 1 },
  { from: 3, to: 2, free: 50, slope: 1 },
  { from: 4, to: 2, free: 0, slope: 10 },
  { from: 3, to: 4, free: 10, slope: 1 },
];
const tolled = 4;

const model = new Model();
const demand = model.param("demand", 6);
const toll = model.var("toll", { lower: 0, upper: 50 });

const drivers = model.player("drivers");
const flow = drivers.vars("flow", links.length, { lower: 0 });
const revenue = toll.mul(flow[tolled]);
const potential = links.map(({ free, slope }, k) => expr`${free} * ${flow[k]} + ${slope / 2} * ${flow[k]}^2`);
drivers.minimize(sum(potential).add(revenue));

// Traffic enters at node 1 and passes through 3 and 4; what is left arrives at node 2.
const [departure] = [1, 3, 4].map((node) => {
  const leaving = sum(flow.filter((_, k) => links[k].from === node));
  const entering = sum(flow.filter((_, k) => links[k].to === node));
  return drivers.constraint(`node${node}`, leaving.sub(entering).eq(node === 1 ? demand : 0));
});

model.maximize(revenue);

async function main(): Promise<void> {
  const result = await model.solveGlobal({ timeLimit: 10 });
  console.log(result.message);
  console.log(`toll ${result.value(toll).toFixed(3)}, revenue ${result.objective.toFixed(3)}`);
  console.log(`a trip costs ${result.dual(departure).toFixed(3)} with the toll`);
  console.log(
    `the best toll changes by ${result.sensitivity(toll, demand).toFixed(3)} for each unit of demand`,
  );
}

void main();
