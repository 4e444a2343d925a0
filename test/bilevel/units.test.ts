import fc from "fast-check";
import { expect, it } from "vitest";
import { abs, type Constraint, dot, type Expr, expr, Model, type Scope, sum } from "../../dsl";
import { expectClose } from "../support/solved";

/** Builds a model in which each variable, row and objective has a unit of its own, and reads it in the plain ones. */
class Rescaled {
  readonly model = new Model();
  private readonly values: Expr[] = [];
  private readonly rows: { row: Constraint; factor: number }[] = [];
  private readonly objectiveUnits = new Map<Scope, number>();
  private taken = 0;

  constructor(private readonly exponents: readonly number[]) {}

  var(scope: Scope, lower: number, upper: number): Expr {
    const unit = this.unit();
    const value = scope.var({ lower: lower * unit, upper: upper * unit }).div(unit);
    this.values.push(value);
    return value;
  }

  minimize(scope: Scope, cost: Expr): void {
    const unit = this.unit();
    this.objectiveUnits.set(scope, unit);
    scope.minimize(cost.mul(unit));
  }

  /** Call it after the scope's `minimize`. */
  atMost(scope: Scope, body: Expr, level: number): void {
    const unit = this.unit();
    this.rows.push({
      row: scope.constraint(body.mul(unit).le(level * unit)),
      factor: unit / this.objectiveUnits.get(scope)!,
    });
  }

  solve() {
    const result = this.model.solve();
    const duals = this.rows.map(({ row, factor }) => result.dual(row) * factor);
    return { status: result.status, point: result.value(this.values), duals };
  }

  private unit(): number {
    return 10 ** (this.exponents[this.taken++] ?? 0);
  }
}

type Family = (built: Rescaled, next: () => number) => void;

/** Strictly convex players whose effects on each other are weak, so that there is one equilibrium. */
function addPlayers(
  built: Rescaled,
  next: () => number,
  count: number,
  push: Expr | number,
  hasKinks = false,
) {
  const players = Array.from({ length: count }, () => built.model.player());
  const y = players.map((player) => [built.var(player, 0, Infinity), built.var(player, -1, 2)]);
  players.forEach((player, p) => {
    const [a, b] = y[p];
    const others = sum(y.filter((_, q) => q !== p).flat(), (value) => value.mul(0.2 * next() - 0.1));
    const cost = expr`(${a} - ${3 * next()} - ${push})^2 + (${b} - ${4 * next() - 1})^2 + ${a} * ${b} / 2 + ${others} * ${a}`;
    built.minimize(player, hasKinks ? cost.add(abs(b.sub(0.5))) : cost);
    built.atMost(player, dot([1 + next(), next()], y[p]), 2 + 2 * next());
  });
  return y;
}

/** The leader's own term is curved enough to leave it one local optimum. */
function lead(built: Rescaled, next: () => number, count: number) {
  const x = built.var(built.model, -Infinity, Infinity);
  const y = addPlayers(built, next, count, x.div(4));
  built.minimize(built.model, expr`5 * (${x} - ${1 + next()})^2 + ${y[0][0]} / 10`);
  built.atMost(built.model, x, 1 + next());
}

const FAMILIES: Record<string, Family> = {
  "a convex player on its own": (built, next) => void addPlayers(built, next, 1, 0),
  "a game": (built, next) => void addPlayers(built, next, 3, 0),
  "a game with kinks": (built, next) => void addPlayers(built, next, 2, 0, true),
  "a leader and a follower": (built, next) => lead(built, next, 1),
  "a leader over a game": (built, next) => lead(built, next, 2),
  // The follower goes to the end that is further from x, although the leader would like the other.
  "a concave follower": (built, next) => {
    const follower = built.model.player();
    const [x, y] = [built.var(built.model, 0, 0.4), built.var(follower, -1, 2)];
    built.minimize(follower, y.sub(x).square().neg());
    built.minimize(built.model, expr`(${x} - ${0.1 + 0.2 * next()})^2 + ${y}`);
  },
  "two leaders": (built, next) => {
    const leaders = [built.model.leader(), built.model.leader()];
    const x = leaders.map((leader) => built.var(leader, 0, 5));
    const y = addPlayers(built, next, 1, sum(x).div(8));
    leaders.forEach((leader, l) => {
      built.minimize(leader, expr`5 * (${x[l]} - ${1 + next()})^2 + ${x[0]} * ${x[1]} + ${y[0][0]} / 10`);
      built.atMost(leader, x[l], 1 + next());
    });
  },
};

it.each(Object.keys(FAMILIES))("%s has the same status, point and duals in any units", (name) => {
  const solve = (data: readonly number[], exponents: readonly number[]) => {
    const [built, numbers] = [new Rescaled(exponents), [...data]];
    FAMILIES[name](built, () => numbers.pop()! / 1009);
    return built.solve();
  };
  const list = (length: number, min: number, max: number) =>
    fc.noBias(fc.array(fc.integer({ min, max }), { minLength: length, maxLength: length }));
  const property = fc.property(list(30, 1, 1008), list(12, -8, 8), (data, exponents) => {
    const plain = solve(data, []);
    expect(plain.status).toBe("solved");
    expectClose(solve(data, exponents), plain, 1e-5);
  });
  fc.assert(property, { seed: 21, numRuns: 8, endOnFailure: true });
});
