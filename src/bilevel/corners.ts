import type { Conditions } from "../compile/players/conditions";
import { allowedGap } from "../core/gap";
import type { Monitor } from "../core/monitor";
import type { Outcome } from "../core/outcome";
import { senseOf } from "../core/problem";
import { randomStream } from "../core/random";
import type { Steps } from "../core/steps";
import { TOLERANCE } from "../core/tolerances";
import type { Units } from "../core/units";
import { Verifier } from "../verify/verifier";
import { STAGES } from "../local/stages/settings";
import { allowance } from "./allowance";
import type { PlayerChecks } from "./player-checks";
import { BILEVEL } from "./settings";

/**
 * A corner is a point at which a follower's active constraints are linearly dependent.
 * There its multipliers are not unique, and a point can be a
 * local optimum for the ones returned although the leader gains by a small move. Such a corner is a surface
 * along which the leader's objective is stationary, so almost any direction or its opposite shows the gain.
 * The weight of a kink at its corner is such a multiplier, and a cut may hold the leader back just as falsely.
 */
export class Corners {
  private verifier?: Verifier;
  /** The last corner that led nowhere. It is not tried again when only the parameters have changed. */
  private barren?: { readonly active: string; readonly parameters: string };

  constructor(
    private readonly conditions: Conditions,
    private readonly checks: PlayerChecks,
  ) {}

  /**
   * Steps off the corner at the solution `outcome`, if it is one, and has `goOn` solve from there with the followers
   * at their responses. Returns the first thing that `goOn` gives.
   */
  *stepPast(
    outcome: Outcome,

    units: Units,
    monitor: Monitor,
    goOn: (start: Float64Array) => Steps<Outcome | undefined>,
  ): Steps<Outcome | undefined> {
    const { checks } = this;
    const { problem, leaderVariables } = this.conditions;
    const { x, rowDuals } = outcome;
    const parameters = outcome.parameters.slice(0, problem.parameters.length);
    const sizeOf = (j: number): number => units.variables[j] + Math.abs(x[j]);
    const isInside = (j: number): boolean =>
      Math.min(x[j] - problem.variables[j].lower, problem.variables[j].upper - x[j]) >
      allowance(TOLERANCE, sizeOf(j));
    if (!problem.objective || leaderVariables.length === 0) return undefined;
    const { active, isCertain } = this.dependentConstraints(x, parameters);
    const corner = { active: outcome.cutPlayers ? "cuts" : active, parameters: parameters.join() };
    if (corner.active === "") return undefined;
    if (this.barren?.active === corner.active && this.barren.parameters !== corner.parameters)
      return undefined;

    // The leader's Lagrangian, so that a step off one of its own rows neither gains nor loses.
    const verifier = (this.verifier ??= new Verifier(problem));
    const cost = (point: Float64Array): number => {
      let total = verifier.measure(point, parameters).objective;
      for (let i = 0; i < this.conditions.leaderRows; i++)
        total -= rowDuals[i] * verifier.values[problem.rows[i].node];
      return senseOf(problem) * total;
    };
    const limit = cost(x) - allowedGap(outcome.objective, units.objective);
    const random = randomStream(monitor.settings.seed ?? 0, 0);
    for (let k = 0; k < Math.min(BILEVEL.cornerDirections, leaderVariables.length); k++) {
      // Leaving a bound has a cost that could hide the gain, so only the last direction does.
      const isLast = k === Math.min(BILEVEL.cornerDirections, leaderVariables.length) - 1;
      const steps = leaderVariables.map((j) =>
        isLast || isInside(j) ? (random() < 0.5 ? -1 : 1) * (0.5 + random()) : 0,
      );
      for (const way of [1, -1]) {
        const moved = x.slice();
        leaderVariables.forEach((j, i) => {
          const { lower, upper } = problem.variables[j];
          moved[j] = Math.min(upper, Math.max(lower, x[j] + way * steps[i] * BILEVEL.cornerStep * sizeOf(j)));
        });
        if (leaderVariables.every((j) => moved[j] === x[j])) continue;
        const responses = yield* checks.respond(moved, parameters, monitor);
        const point = checks.movedBy(moved, responses, parameters);
        // The gain may lie in a narrow cone, which only a solve on that side of the corner finds.
        const isPromising = (isLast && isCertain && x.length < STAGES.largeModel) || cost(point) < limit;
        const better = responses.every(Boolean) && isPromising ? yield* goOn(point) : undefined;
        if (better) return better;
      }
    }
    this.barren = corner;
    return undefined;
  }

  /** The players' kinks at their corners, and their active constraints where those may be dependent, as text to compare. */
  private dependentConstraints(
    x: Float64Array,
    parameters: Float64Array,
  ): { active: string; isCertain: boolean } {
    this.checks.measureAt(x, parameters);
    let text = "";
    let isCertain = false;
    this.checks.each.forEach(({ posed }, p) => {
      const { player, y, lower, upper, values } = posed;
      const kinks = player.kinks.filter(({ body }) => this.checks.isAtCorner(body));
      if (kinks.length > 0) text += `${p}:${kinks.map(({ partner }) => partner)};`;
      isCertain ||= kinks.length > 0;
      if (player.rows.length === 0) return;
      posed.evaluate(y);
      const rows = player.rows.filter(
        ({ node, lower, upper }, i) =>
          Math.min(values[node] - lower, upper - values[node]) <= allowance(TOLERANCE, posed.rowSizes[i]),
      );
      const bounds = [...y.keys()].filter((k) =>
        posed.isAtBound(k, Math.min(y[k] - lower[k], upper[k] - y[k])),
      );
      isCertain ||= rows.length > 0 && rows.length + bounds.length > y.length;
      const most = y.length <= BILEVEL.smallPlayer ? 1 : y.length;
      if (rows.length > 0 && rows.length + bounds.length > most)
        text += `${p}:${rows.map((row) => row.index)}:${bounds};`;
    });
    return { active: text, isCertain };
  }
}
