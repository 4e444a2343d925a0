// A solution path x(p) = x₀ + D·p is chosen first, with some variables held at zero. The data are then made to fit it,
// so the gradient of w·x is Dᵀw. The same conditions are posed as a minimum, a game, a complementarity problem and a
// leader's problem.
import fc from "fast-check";
import { it } from "vitest";
import { dot, exp, type Expr, Model, sum } from "../../dsl";
import { randomStream } from "../../src/core/random";
import { expectClose, expectSolved } from "../support/solved";

const [SIZE, PARAMETERS] = [6, 4];
const times = <T>(length: number, make: (index: number) => T) => Array.from({ length }, (_, i) => make(i));

it.each(["minimum", "game", "complementarity", "leader"])("the planted gradient of a %s is found", (kind) => {
  const property = fc.property(fc.nat(), (seed) => {
    const random = randomStream(seed, 0);
    const model = new Model();
    const p = model.params(
      "p",
      times(PARAMETERS, () => 0),
    );
    const x = model.vars("x", SIZE, { lower: 0 });
    const isHeld = times(SIZE, (j) => j > 0 && random() < 0.4);
    const rates = isHeld.map((held) => times(PARAMETERS, () => (held ? 0 : random() - 0.5)));
    const path = rates.map((row, j) => dot(row, p).add(isHeld[j] ? 0 : 1 + random()));
    // Each variable's marginal cost is eˣ + Σx less its value on the path, and 1 more where it is held.
    const offsets = path.map((own, j) => exp(own).add(sum(path)).sub(+isHeld[j]));
    const own = (j: number): Expr => exp(x[j]).sub(offsets[j].mul(x[j]));
    const cost = (j: number): Expr => own(j).add(sum(x).square().div(2));

    if (kind === "minimum") model.minimize(sum(x, (_, j) => own(j)).add(sum(x).square().div(2)));
    else if (kind === "complementarity")
      x.forEach((entry, j) => model.mixedComplementarity(exp(entry).add(sum(x)).sub(offsets[j]), entry));
    else
      x.forEach((entry, j) => {
        if (kind === "leader" && j === 0) model.minimize(entry.sub(path[0]).square());
        else model.player().controls(entry).minimize(cost(j));
      });

    const result = model.solve();
    expectSolved(result);
    const weights = times(SIZE, random);
    const planted = times(PARAMETERS, (k) => weights.reduce((total, w, j) => total + w * rates[j][k], 0));
    expectClose(result.gradient(dot(weights, x), p), planted);
  });
  fc.assert(property, { seed: 1, numRuns: 8 });
});
