import { exp, type Expr, Model, sin, sum, tanh } from "../dsl";
import { randomStream } from "../src/core/random";

/** A model, and a way to change one of its parameters by 1%. */
export interface Built {
  readonly model: Model;
  readonly nudge: () => void;
}

/** Each family by its size: pairs, the side of the grid, or the inputs of the network. */
export const MODELS = {
  chain,
  obstacle,
  "obstacle-control": obstacleControl,
  "dense-row": denseRow,
  price,
  network,
};

/** Numbers spread evenly over [0, 1) without a period, so that no two parts of a model are alike. */
function spread(k: number): number {
  return (k * (Math.sqrt(5) - 1) * 0.5) % 1;
}

function withParameter(value: number, build: (model: Model, parameter: Expr) => void): Built {
  const model = new Model();
  const parameter = model.param("parameter", value);
  build(model, parameter);
  return { model, nudge: () => void parameter.set(1.01 * value) };
}

/** Steer a damped pendulum along a path that keeps running into a soft wall. */
function chain(steps: number): Built {
  return withParameter(0.5, (model, wall) => {
    const angle = model.vars("angle", steps);
    const torque = model.vars("torque", steps, { lower: -2, upper: 2 });
    const contact = model.vars("contact", steps, { lower: 0 });
    const costs = angle.map((x, k) => {
      const rate = torque[k].add(contact[k]).sub(sin(x));
      model.constraint(x.sub(rate.mul(0.2)).eq(k > 0 ? angle[k - 1] : 0));
      model.complementarity(x.add(wall).add(contact[k].mul(0.2)), contact[k]);
      return x
        .sub(Math.sin(0.1 * k))
        .square()
        .add(torque[k].square().mul(0.1));
    });
    model.minimize(sum(costs));
  });
}

/** A membrane on the unit square, pressed onto a bump by a load. Returns its heights. */
function membrane(model: Model, side: number, load: (k: number) => Expr): Expr[] {
  const h = 1 / (side + 1);
  const height = model.vars("height", side * side);
  height.forEach((u, k) => {
    const [i, j] = [Math.floor(k / side), k % side];
    const around = [i > 0 && k - side, i < side - 1 && k + side, j > 0 && k - 1, j < side - 1 && k + 1];
    const neighbours = sum(around.filter((n) => n !== false).map((n) => height[n]));
    const bump = 0.2 - 2 * (((i + 1) * h - 0.5) ** 2 + ((j + 1) * h - 0.5) ** 2);
    model.complementarity(
      u
        .mul(4)
        .sub(neighbours)
        .div(h * h)
        .add(load(k)),
      u.sub(bump),
    );
  });
  return height;
}

function obstacle(side: number): Built {
  return withParameter(1, (model, load) => membrane(model, side, () => load));
}

/** Choose the load at every node so that the membrane stays near a level below the top of the bump. */
function obstacleControl(side: number): Built {
  return withParameter(0.05, (model, level) => {
    const load = model.vars("load", side * side);
    const height = membrane(model, side, (k) => load[k]);
    model.minimize(sum(height.map((u, k) => u.sub(level).square().add(load[k].square().mul(0.01)))));
  });
}

/** Set a toll in each of many markets for the most revenue, under one cap on their total demand. */
function denseRow(markets: number): Built {
  return withParameter(0.3, (model, cap) => {
    const toll = model.vars("toll", markets, { lower: 0, upper: 3 });
    const demand = model.vars("demand", markets, { lower: 0 });
    demand.forEach((q, k) =>
      model.complementarity(
        exp(q)
          .add(toll[k])
          .sub(1.2 + 2 * spread(k)),
        q,
      ),
    );
    model.constraint(sum(demand).le(cap.mul(markets)));
    model.maximize(sum(demand.map((q, k) => q.mul(toll[k]))));
  });
}

/** A Cournot equilibrium in which every firm's condition holds the price, a function of total output. */
function price(firms: number): Built {
  return withParameter(3, (model, highestPrice) => {
    const output = model.vars("output", firms, { lower: 0, start: 1 });
    const price = highestPrice.mul(exp(sum(output).div(-firms)));
    output.forEach((q, k) => {
      const marginalRevenue = price.sub(price.mul(q).div(firms));
      model.complementarity(q.add(0.5 + 2 * spread(k)).sub(marginalRevenue), q);
    });
  });
}

/** One hidden unit and one pair for so many inputs. The compiler would give fewer units a variable each. */
const INPUTS_PER_UNIT = 7.5;
const INPUTS_PER_PAIR = 10;

/**
 * Find inputs near a given point that a smooth network scores well. Some inputs pay a charge on what they
 * exceed a limit by. Every hidden unit reads every input, so the Hessian is dense.
 */
function network(inputs: number): Built {
  return withParameter(0.2, (model, limit) => {
    const random = randomStream(1, inputs);
    const x = model.vars("input", inputs, { lower: -1, upper: 1 });
    const units = Array.from({ length: Math.ceil(inputs / INPUTS_PER_UNIT) }, () => {
      const weighted = sum(x.map((xk) => xk.mul((4 * random() - 2) / Math.sqrt(inputs))));
      return tanh(weighted.add(random() - 0.5)).mul(2 * random() - 1);
    });
    const excess = model.vars("excess", Math.ceil(inputs / INPUTS_PER_PAIR), { lower: 0 });
    excess.forEach((y, k) => model.complementarity(y.add(limit).sub(x[INPUTS_PER_PAIR * k]), y));
    const distance = sum(x.map((xk, k) => xk.sub(spread(k) - 0.5).square()));
    model.minimize(sum(units).add(distance).add(sum(excess).mul(0.3)));
  });
}

/** Half of the terms are added to the objective one at a time, and half make up rows of ten. */
export function manyTerms(terms: number): Model {
  const model = new Model();
  const x = model.vars("x", 10 * Math.ceil(terms / 20));
  model.minimize(x.reduce<Expr>((total, xk, k) => total.add(xk.sub(spread(k)).square()), sum([])));
  for (let k = 0; k < x.length; k += 10) {
    model.constraint(sum(x.slice(k, k + 10).map((xk, j) => xk.mul(spread(k + j)))).le(1));
  }
  return model;
}
