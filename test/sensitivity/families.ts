// Random models of each kind, in which every variable, parameter and function has a unit of its own.
import {
  abs,
  dot,
  exp,
  type Expr,
  log,
  logSumExp,
  norm,
  piecewise,
  Model,
  type Parameter,
  type Scope,
  sum,
  type Variable,
} from "../../dsl";
import { randomStream } from "../../src/core/random";

/** The same seed gives the same model, whatever the `spread` of the units in powers of ten. */
export class Builder {
  readonly model = new Model();
  readonly parameters: { parameter: Parameter; unit: number }[] = [];
  readonly raw = new Map<Expr, Variable>();
  readonly random: () => number;
  readonly unit: () => number;

  constructor(seed: number, spread: number) {
    const units = randomStream(seed, 1);
    this.random = randomStream(seed, 0);
    this.unit = () => 10 ** Math.round(spread * (2 * units() - 1));
  }

  /** A parameter with a value between these two. */
  param(low: number, high: number = low): Expr {
    const unit = this.unit();
    const parameter = this.model.param((low + (high - low) * this.random()) * unit);
    this.parameters.push({ parameter, unit });
    return parameter.div(unit);
  }

  variable(owner: Scope, lower: number = 0, upper?: Expr): Expr {
    const unit = this.unit();
    const variable = owner.var({ lower: lower * unit, upper: upper?.mul(unit) });
    const scaled = variable.div(unit);
    this.raw.set(scaled, variable);
    return scaled;
  }

  /** −1, 0 or 1. Such data make many solutions degenerate. */
  small(): number {
    return Math.floor(3 * this.random()) - 1;
  }

  mix(terms: Expr[]): Expr {
    return dot(
      terms.map(() => this.random() - 0.5),
      terms,
    );
  }
}

export const times = <T>(length: number, make: (index: number) => T) =>
  Array.from({ length }, (_, i) => make(i));

/** Each builds a model and returns a loss. */
export const SMOOTH: Record<string, (b: Builder) => Expr> = {
  "a plain model, with a parameter as a bound and a dual in the loss"(b) {
    const { model } = b;
    const x = [b.variable(model), b.variable(model, 0, b.param(0.1, 1)), b.variable(model, -Infinity)];
    const targets = x.map(() => b.param(-0.7, 1.3));
    const cost = sum(x, (v, j) =>
      v
        .sub(targets[j])
        .square()
        .add(exp(v.mul(b.param(0, 1))).div(3)),
    );
    const [money, row] = [b.unit(), b.unit()];
    if (b.random() < 0.5) model.minimize(cost.mul(money));
    else model.maximize(cost.mul(-money));
    const ball = model.constraint(
      sum(x, (v) => v.square())
        .mul(row)
        .le(b.param(0.1, 0.8).mul(row)),
    );
    return b.mix([...x, x[0].mul(targets[1]), ball.dual.mul(row / money)]);
  },
  "a game with a shared constraint"(b) {
    const firms = times(3, () => b.model.player());
    const q = firms.map((firm) => b.variable(firm, 0, b.param(1, 4)));
    const price = b.param(10).sub(sum(q).mul(b.param(0.5, 1.5)));
    const money = b.unit();
    firms.forEach((firm, i) =>
      firm.maximize(price.sub(b.param(0, 8)).mul(q[i]).sub(q[i].pow(3).div(50)).mul(money)),
    );
    const cap = b.model.sharedConstraint(sum(q).le(b.param(3, 7)));
    return b.mix([...q, price.square(), cap.dual.div(money)]);
  },
  "a leader over two followers"(b) {
    const x = b.variable(b.model);
    const rivals = times(2, () => b.model.player());
    const q = rivals.map((rival) => b.variable(rival));
    const price = b.param(10).sub(sum(q).add(x));
    rivals.forEach((rival, i) => {
      rival.maximize(price.sub(b.param(1, 6)).mul(q[i]).mul(b.unit()));
      rival.constraint(q[i].le(b.param(0.5, 2.5)));
    });
    b.model.maximize(price.sub(b.param(0, 3)).mul(x).mul(b.unit()));
    return b.mix([...q, x.square()]);
  },
  "traffic whose path flows are not unique"(b) {
    const flows = times(4, () => b.variable(b.model));
    const links = times(4, (l) => {
      const paths = [0, 1, 2, 3].filter((path) => ((path >> (l >> 1)) & 1) === l % 2);
      const load = sum(paths, (path) => flows[path]);
      return { paths, load, time: b.param(1, 2).add(load.square().mul(b.param(0.5, 1.5))) };
    });
    const least = b.variable(b.model, -Infinity);
    flows.forEach((flow, path) => {
      const time = sum(links, (link) => (link.paths.includes(path) ? link.time : 0));
      b.model.complementarity(time.sub(least).mul(b.unit()), b.raw.get(flow)!);
    });
    b.model.constraint(sum(flows).eq(b.param(1, 2)));
    return sum(links, ({ load, time }) => load.mul(time));
  },
  "a group lasso with a smooth maximum and a curve"(b) {
    const x = times(4, () => b.variable(b.model, -Infinity));
    const curve = piecewise(x[3], [
      [-1, b.param(1, 2)],
      [0, 0],
      [1, b.param(0, 1)],
    ]);
    const penalty = norm(x.slice(0, 2)).mul(b.param(0, 3)).add(logSumExp(x)).add(curve);
    b.model.minimize(
      sum(x, (v) => v.sub(b.param(-1, 2)).square())
        .add(penalty)
        .mul(b.unit()),
    );
    return b.mix([...x, norm(x.slice(0, 2)), curve]);
  },
  "logit shares, of which some are tiny"(b) {
    const shares = times(3, () => b.variable(b.model));
    const noise = b.param(0.05, 0.2);
    b.model.constraint(sum(shares).eq(1));
    b.model.maximize(sum(shares, (s) => s.mul(b.param(0, 3).sub(noise.mul(log(s))))).mul(b.unit()));
    return b.mix(shares);
  },
};

/** Several leaders take many solves, so they have a test of their own. */
export function leaders(b: Builder): Expr {
  const firms = [b.model.player(), ...times(b.random() < 0.3 ? 1 : 2, () => b.model.leader())];
  const q = firms.map((firm) => b.variable(firm));
  const price = b.param(10).sub(sum(q));
  firms.forEach((firm, i) => firm.maximize(price.sub(b.param(0, 2)).mul(q[i]).sub(q[i].pow(3).div(50))));
  const cap = firms[1].constraint(q[1].le(b.param(2, 5)));
  return b.mix([...q, price.square(), cap.dual]);
}

export const KINKED: Record<string, (b: Builder) => Expr> = {
  "a projection onto a degenerate polytope"(b) {
    const x = times(3, () => b.variable(b.model));
    b.model.minimize(sum(x, (v) => v.sub(b.param(b.small())).square()).mul(b.unit()));
    times(3, () => b.model.constraint(sum(x, (v) => v.mul(b.small())).le(b.param(Math.abs(b.small())))));
    return b.mix(x);
  },
  "the cost of a transport problem with ties"(b) {
    const { model } = b;
    const ship = times(2, () => times(3, () => b.variable(model)));
    ship.forEach((from) => model.constraint(sum(from).le(b.param(4 + b.small()))));
    times(3, (j) => model.constraint(ship[0][j].add(ship[1][j]).ge(b.param(2 - Math.abs(b.small())))));
    const cost = sum(ship.flat(), (amount) => amount.mul(b.param(2 + b.small())));
    model.minimize(cost.mul(b.unit()));
    return cost;
  },
  "a monotone complementarity problem"(b) {
    const x = times(4, () => b.variable(b.model));
    const skew = times(4, () => times(4, () => b.small()));
    x.forEach((own, i) => {
      const body = sum(x, (v, j) => v.mul(skew[i][j] - skew[j][i]))
        .add(own)
        .add(b.param(b.small()));
      b.model.complementarity(body.mul(b.unit()), b.raw.get(own)!);
    });
    return b.mix(x);
  },
  "a lasso under a loss with kinks"(b) {
    const x = times(3, () => b.variable(b.model, -Infinity));
    const weight = b.param(2);
    const fit = sum(x, (v) =>
      v
        .sub(b.param(b.small() + b.small()))
        .square()
        .add(abs(v).mul(weight)),
    );
    b.model.minimize(fit.add(x[0].sub(x[1]).square()).mul(b.unit()));
    return b.mix(x.map((v) => abs(v.sub(b.small()))));
  },
};
