// Toll pricing on Braess's network. Six units of traffic go from node 1 to node 2, and each driver takes a
// cheapest route. The owner of the shortcut from 3 to 4 sets the toll that earns the most.
import { expr, Model, sum } from "../dsl";

const model = new Model();
const toll = model.var("toll", { lower: 0 });
const flow = model.vars("flow", ["upper", "middle", "lower"], { lower: 0, start: 2 });
const cheapest = model.var("cheapest");

// The routes are 1-3-2, 1-3-4-2 and 1-4-2, so the middle one shares a link with each of the others.
const link13 = expr`10 * (${flow.upper} + ${flow.middle})`;
const link42 = expr`10 * (${flow.lower} + ${flow.middle})`;
const excess = {
  upper: expr`${link13} + 50 + ${flow.upper} - ${cheapest}`,
  middle: expr`${link13} + 10 + ${flow.middle} + ${toll} + ${link42} - ${cheapest}`,
  lower: expr`50 + ${flow.lower} + ${link42} - ${cheapest}`,
};

// Wardrop's principle: a route carries traffic only if none is cheaper.
model.complementarity("route", excess, flow);
model.constraint("demand", sum(flow).eq(6));
model.maximize(toll.mul(flow.middle));

const result = model.solve();
console.log(model);
console.log();
console.log(result);
