import { NONE } from "../core/graph";
import { isOperator, Op } from "../core/operations";
import type { Solution } from "../core/outcome";
import { rootsOf, senseOf } from "../core/problem";
import { randomStream } from "../core/random";
import type { Site } from "./site";
import { FAINT, HIDDEN_OBJECTIVE, TURNS, UNBALANCED } from "./settings";

/**
 * Those of the `suspects` that lie on a plateau. Suspects are variables whose slope in the
 * Lagrangian is tiny, but not beside its own terms. Beside a minimum such a slope changes its sign nearby. Where a term has
 * died away, as a logit share does at a huge price, it does not, and the Newton step is not small.
 */
export function findPlateau(site: Site, duals: Solution, suspects: readonly number[]): number[] {
  const { problem, sizes, differentiate } = site;
  const mayHaveTail = variablesWithTails(site, duals);
  if (!suspects.some((j) => mayHaveTail[j])) return [];
  const weighty = withoutNoise(site, duals);
  const hasTail = variablesWithTails(site, weighty);
  const { total } = differentiate(site.values, -1, weighty);
  const { size } = differentiate(site.values, -1, weighty, true);
  let open = suspects.filter((j) => hasTail[j] && Math.abs(total[j]) > UNBALANCED * size[j]);
  for (const { step, steeper } of TURNS) {
    for (const direction of [1, -1]) {
      if (open.length === 0) return [];
      const x = duals.x.slice();
      const random = randomStream(0, 0);
      for (const j of open) {
        const { lower, upper } = problem.variables[j];
        // The guessed size can only shorten the step, and so only refuse.
        const reach = step * Math.min(Math.max(1, Math.abs(x[j])), sizes.variables[j]) * (0.5 + random() / 2);
        x[j] += direction * senseOf(problem) * Math.sign(total[j]) * reach;
        x[j] = Math.min(upper, Math.max(lower, x[j]));
      }
      const moved = differentiate(sizes.nodesAt(x), -1, weighty).total;
      open = open.filter((j) => {
        const ratio = moved[j] / total[j];
        // A slope that only fades on the way to a bound gains no more than its multiplier has been charged for.
        const fades = direction > 0 && duals.boundDuals[j] !== 0 && Math.abs(total[j]) > FAINT;
        return !(ratio < -steeper || (fades && ratio <= 1));
      });
    }
  }
  return open;
}

/** The multipliers that weigh anything beside the objective. Noise times a slope would look like a plateau too. */
function withoutNoise({ problem, sizes }: Site, duals: Solution): Solution {
  const first = problem.rows.length;
  const sizeOf = (k: number): number => Math.max(1, sizes.termsAsWritten(k));
  const least = HIDDEN_OBJECTIVE * sizeOf(first + 2 * problem.pairs.length);
  const weighty = (dual: number, k: number): number => (Math.abs(dual) * sizeOf(k) >= least ? dual : 0);
  return {
    ...duals,
    rowDuals: duals.rowDuals.map(weighty),
    bodyDuals: duals.bodyDuals.map((dual, p) => weighty(dual, first + 2 * p)),
    partnerDuals: duals.partnerDuals.map((dual, p) => weighty(dual, first + 2 * p + 1)),
  };
}

/** 1 for each variable that the Lagrangian has inside a function that is no polynomial. Only those can die away. */
function variablesWithTails({ problem, order, values }: Site, duals: Solution): Uint8Array {
  const { op, left, right, size } = problem.graph;
  const [USED, INSIDE] = [1, 3];
  const state = new Uint8Array(size);
  const found = new Uint8Array(problem.variables.length);
  const first = problem.rows.length;
  rootsOf(problem).forEach((root, k) => {
    const ofPairs = (k - first) & 1 ? duals.partnerDuals : duals.bodyDuals;
    if ((k < first ? duals.rowDuals[k] : ofPairs[(k - first) >> 1]) !== 0) state[root] = USED;
  });
  for (let k = order.length - 1; k >= 0; k--) {
    const node = order[k];
    const kind: Op = op[node];
    if (kind === Op.Variable && state[node] === INSIDE) found[left[node]] = 1;
    if (!state[node] || !isOperator(kind)) continue;
    const b = right[node];
    const isPower = kind === Op.Square || (kind === Op.Pow && values[b] >= 1);
    const isRing = kind === Op.Add || kind === Op.Sub || kind === Op.Mul || kind === Op.Neg;
    state[left[node]] |= isRing || isPower || kind === Op.Div ? state[node] : INSIDE;
    if (b !== NONE) state[b] |= isRing ? state[node] : INSIDE;
  }
  return found;
}
