import { expr, Model } from "../../dsl";
import { problemOf } from "../../dsl/internals";
import { lower } from "../../src/compile/lower";
import { checkPaperOptions, type PaperOptions } from "../../src/core/paper-options";
import { algorithmB } from "../../src/engine/paper/algorithm-b";
import { pose } from "../../src/engine/paper/method";
import { add, norm } from "../../src/engine/vectors";

/**
 * A model that meets the paper's assumptions at its solution. With x² ≤ b the pairs give y = x² and v = 0, and
 * u = x, so the optimum is (√b − 2)² + (b − 2)² + 2 − √b: 3 at b = 1, with the derivative −3.5.
 */
export function regularModel(start = [0.5, 1, 1, 0]) {
  const model = new Model();
  const [x, y, v, u] = ["x", "y", "v", "u"].map((name, j) => model.var(name, { start: start[j] }));
  model.minimize(expr`(${x} - 2)^2 + (${y} - 2)^2 + (${v} + 1)^2 + exp(${u} - ${x}) - ${u}`);
  const cap = model.constraint("cap", x.square().le(1));
  model.complementarity("curve", y.sub(x.square()), y);
  model.complementarity("floor", v.add(x).add(2), v);
  return { model, variables: [x, y, v, u], cap, solution: [1, 1, 0, 1] };
}

export const VARIANTS = (["active-set", "weighted"] as const).flatMap((projection) =>
  (["bfgs", "exact", "products"] as const).map((hessian) => ({ projection, hessian })),
);

/** The iterates of Algorithm B in the model's own units, until d₀ is so short that rounding would blur the claims. */
export function iterates(model: Model, given: Partial<PaperOptions> = {}, shortest = 1e-7, most = 80) {
  const options = checkPaperOptions(given);
  const lowered = lower(problemOf(model), new Float64Array(0));
  const { problem, start } = pose(lowered.program, lowered.start, options);
  const states = [];
  for (const state of algorithmB(problem, problem.differentiate(start)!, options)) {
    // Step 4's direction, which the weighted projection would have to factor again for.
    const [end] = options.projection === "active-set" ? (state.feasible()?.trials(1) ?? []) : [];
    states.push({ ...state, q: end && add(end.z, state.at.z, -1) });
    if (norm(state.d0) < shortest || states.length === most) break;
  }
  return { problem, states };
}
