import { type Expr, Model, sum } from "orthant";

export interface Network {
  readonly traffic: Readonly<Record<string, Expr>>;
  readonly totalTime: Expr;
  readonly revenue: Expr;
}

/** Adds the drivers of Braess's network to a model. The toll may be a parameter or a variable. */
export function addNetwork(model: Model, toll: Expr, demand: Expr): Network {
  const flow = model.vars("flow", ["upper", "middle", "lower"], { lower: 0, start: 2 });
  const cheapest = model.var("cheapest");
  const traffic = {
    link13: flow.upper.add(flow.middle),
    link32: flow.upper,
    link34: flow.middle,
    link14: flow.lower,
    link42: flow.lower.add(flow.middle),
  };
  const excess = {
    upper: sum([traffic.link13.mul(10), traffic.link32.add(50)]).sub(cheapest),
    middle: sum([traffic.link13.mul(10), traffic.link34.add(10), toll, traffic.link42.mul(10)]).sub(cheapest),
    lower: sum([traffic.link14.add(50), traffic.link42.mul(10)]).sub(cheapest),
  };
  // Wardrop's principle: a route carries traffic only if none is cheaper.
  model.complementarity("route", excess, flow);
  model.constraint("demand", sum(flow).eq(demand));
  const revenue = toll.mul(flow.middle);
  return { traffic, revenue, totalTime: cheapest.mul(demand).sub(revenue) };
}
