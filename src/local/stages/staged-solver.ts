import { completePoint } from "../../compile/definitions";
import type { Conditions } from "../../compile/players/conditions";
import { matchingOf, placeDefinitions } from "../../compile/players/matching";
import { Potential } from "../../compile/players/potential";
import { systemOf } from "../../compile/players/system";
import { allowedGap } from "../../core/gap";
import { EXPANDED_NODE_BYTES, fitsHeap } from "../../core/heap";
import { merged } from "../../core/merged";
import { type Ceiling, describeHalt, type Halt, Monitor } from "../../core/monitor";
import type { Judged, Outcome } from "../../core/outcome";
import { senseOf } from "../../core/problem";
import { parametersOf, type Settings } from "../../core/settings";
import { type Steps, until } from "../../core/steps";
import { formatNumber } from "../../print/text";
import type { Verdict } from "../../verify/verifier";
import { LocalSolver } from "../local-solver";
import { statedStart, unstarted } from "../unstarted";
import { Recombination } from "./recombination";
import { STAGES } from "./settings";

/**
 * The solver of a model without players or integers. Most solves are one local solve. A large equilibrium is first
 * solved as the convex problem whose conditions it is, and a leader's problem can begin from that answer. The protected
 * methods are where `CheckedSolver` adds what players need.
 */
export class StagedSolver {
  constructor(
    readonly conditions: Conditions,
    readonly local: LocalSolver = new LocalSolver(conditions.problem),
  ) {}

  /** With several starts, each independent block of the model is taken from the start that did best in it. */
  *solve(settings: Settings, monitor: Monitor): Steps<Outcome> {
    const { problem, players } = this.conditions;
    const parameters = parametersOf(settings, problem);
    const blocks = (settings.starts ?? 1) > 1 ? Recombination.of(problem, parameters) : undefined;
    const { timeLimit = Infinity } = settings;
    const savesTime = timeLimit < Infinity && (blocks || players.length > 0);
    const own = savesTime ? merged(settings, { lastStart: STAGES.shareForStarts * timeLimit }) : settings;
    const outcome = yield* this.solveInStages(parameters, own, monitor);
    if (!blocks || !isSolved(outcome) || monitor.halt()) return outcome;

    for (const { x } of [outcome, ...outcome.solutions]) blocks.note(x);
    if (blocks.cost >= this.cutoffOf(outcome, parameters)) return outcome;
    const joined = yield* this.solveFrom(blocks.x, { ...afresh(settings), starts: 1 }, monitor);
    if (!isSolved(joined) || !this.beats(joined, outcome, parameters)) return outcome;
    return { ...joined, solutions: [joined, ...outcome.solutions] };
  }

  /** The objective as something to minimise. */
  costOf({ objective }: Judged): number {
    return senseOf(this.conditions.problem) * objective;
  }

  /** What the players' check makes of the outcome of a local solve. */
  protected check?(outcome: Outcome, monitor: Monitor): Steps<Outcome>;

  /** Whether the followers' conditions at x imply that they are optimal. */
  protected areConvex?(x: Float64Array, parameters: Float64Array): boolean;

  /** The lower level's answer to the leader's choice in x, with its multipliers. It is yet to be verified. */
  protected *answer(
    x: Float64Array,
    parameters: Float64Array,
    monitor: Monitor,
  ): Steps<Float64Array | undefined> {
    if (!this.conditions.problem.objective) return undefined;
    return yield* this.optimum(x, parameters, {}, monitor.aside(STAGES.responseIterations));
  }

  /** The same, where the lower level is large and its pairs are the conditions of one problem, as Beckmann's are. */
  protected *optimum(
    x: Float64Array,
    parameters: Float64Array,
    { tolerance, verbose, scaling }: Settings,
    monitor: Monitor,
  ): Steps<Float64Array | undefined> {
    const { matches, leaderPairs, problem } = this.conditions;
    if (!this.isLarge || !fitsHeap(EXPANDED_NODE_BYTES * problem.graph.size)) return undefined;
    monitor.announce("looking for one optimisation problem behind the pairs", problem);
    const { expanded } = this.local;
    const start = Float64Array.from(expanded.variables, (_, j) => x[j] ?? NaN);
    const point = completePoint(expanded, start, parameters);
    // A pair that could be a definition may be an optimality condition as well, as that of an elastic demand is.
    for (const definingPairs of new Set([0, leaderPairs])) {
      const matching = matchingOf(expanded, matches, parameters, definingPairs);
      const system = matching && systemOf(expanded, matching, point, parameters);
      const potential = system && Potential.of(system, expanded.variables);
      yield;
      if (!potential) continue;
      const outcome = yield* new LocalSolver(potential.problem).solve(
        { tolerance, verbose, scaling },
        monitor,
      );
      const placed = potential.place(point, outcome);
      placeDefinitions(expanded, matching, placed, parameters);
      return placed.slice(0, x.length);
    }
    return undefined;
  }

  protected get isLarge(): boolean {
    const { problem, players } = this.conditions;
    return (players.length > 0 ? problem.variables : problem.pairs).length >= STAGES.largeModel;
  }

  /** What a point must cost less than for the leader to prefer it to this one. */
  protected cutoffOf(point: Judged, parameters: Float64Array): number {
    return this.costOf(point) - allowedGap(point.objective, this.local.unitsAt(parameters).objective);
  }

  private *checked(outcome: Outcome, monitor: Monitor): Steps<Outcome> {
    return this.check ? yield* this.check(outcome, monitor) : outcome;
  }

  private beats(a: Judged, b: Judged, parameters: Float64Array): boolean {
    return this.costOf(a) < this.cutoffOf(b, parameters);
  }

  private solveInStages(parameters: Float64Array, settings: Settings, monitor: Monitor): Steps<Outcome> {
    const { warmStart, previous, polish, startDuals, method } = settings;
    const isCold = !(warmStart || previous || polish || startDuals?.length);
    const { objective, pairs } = this.conditions.problem;
    if (method === "paper" || (!objective && !isCold) || (!this.check && pairs.length === 0))
      return this.check ? this.solveFrom(undefined, settings, monitor) : this.local.solve(settings, monitor);
    return objective
      ? this.solveForLeader(isCold, parameters, settings, monitor)
      : this.solveEquilibrium(parameters, settings, monitor);
  }

  /** A model without an objective may amount to one optimisation problem, whose optimum then needs only the check. */
  private *solveEquilibrium(parameters: Float64Array, settings: Settings, monitor: Monitor): Steps<Outcome> {
    const { problem } = this.conditions;
    const x = yield* this.optimum(statedStart(problem, settings), parameters, settings, monitor);
    if (!x) return yield* this.solveFrom(undefined, settings, monitor);
    const outcome = monitor.interruption() ? undefined : this.local.outcomeAt(x, parameters, monitor);
    if (outcome && isSolved(outcome) && (settings.starts ?? 1) === 1)
      return yield* this.checked(outcome, monitor);
    const halt = monitor.halt();
    if (halt) return unfinished(unstarted(problem, parameters, { start: x }, monitor), halt);
    return yield* this.solveFrom(x, settings, monitor);
  }

  /**
   * The lower level's answer to the leader's start is a feasible point, unless the leader's own rows forbid it. The
   * relaxed path finds better branches, so it goes first if it can be afforded. Where it fails, or ends worse, the
   * solve goes on from that answer.
   */
  private *solveForLeader(
    isCold: boolean,
    parameters: Float64Array,
    settings: Settings,
    monitor: Monitor,
  ): Steps<Outcome> {
    const { problem, players, leaderVariables } = this.conditions;
    const { isLarge } = this;
    const { starts = 1, timeLimit = Infinity } = settings;
    // Where the lower level is only guessed from the pairs, a short path is cheaper than looking for it.
    const steps = this.local.solve(settings, monitor);
    const limit = monitor.iterations + STAGES.shortPath.iterations;
    const isLong = (): boolean =>
      monitor.iterations >= limit || monitor.seconds >= STAGES.shortPath.share * timeLimit;
    const short = isLarge && players.length === 0 ? yield* until(steps, isLong) : undefined;
    // A small model can find the answer later, and needs it only if the path fails or has a start to beat.
    const isWanted = isLarge
      ? short?.status !== "solved"
      : leaderVariables.some((j) => problem.variables[j].start !== undefined);
    const isFirst = isCold && isWanted;
    let answer = isFirst ? yield* this.answerToStart(parameters, settings, monitor) : undefined;
    const ceiling = isLarge && answer && !answer.breach ? this.ceilingOfPath(starts, monitor) : undefined;
    if (answer && ceiling && players.length > 0 && (ceiling.iterations === 0 || monitor.halt()))
      return yield* this.goOnFrom(answer, [], settings, monitor);

    const path = yield* this.checked(
      short ?? (yield* ceiling ? monitor.below(ceiling, steps) : steps),
      monitor,
    );
    if (isFinal(path)) return path;
    if (!isSolved(path) && !isFirst && !isLarge) {
      const left = monitor.halt() ? new Monitor({ seed: settings.seed, timeLimit: STAGES.grace }) : monitor;
      answer = yield* this.answerToStart(parameters, settings, left);
    }
    if (!answer || (isSolved(path) && (answer.breach || !this.beats(answer, path, parameters)))) return path;
    const near = yield* this.goOnFrom(answer, [path], { ...settings, starts: 1 }, monitor);
    if (!isSolved(path)) return near;
    if (!isSolved(near) || !this.beats(near, path, parameters)) return path;
    return { ...near, solutions: [...near.solutions, ...(starts > 1 ? path.solutions : [])] };
  }

  /** Solves from the lower level's answer. Short of a solution it returns the best feasible point, or the first failure. */
  private *goOnFrom(
    answer: Outcome & Verdict,
    earlier: readonly Outcome[],
    settings: Settings,
    monitor: Monitor,
  ): Steps<Outcome> {
    const { parameters } = answer;
    const near = monitor.halt() ? undefined : yield* this.solveFrom(answer.x, afresh(settings), monitor);
    if (near && (isSolved(near) || isFinal(near))) return near;
    const ends = near ? [...earlier, near] : earlier;
    const halt = monitor.halt();
    const refused = halt ? undefined : ends.find(({ status }) => status === "follower-not-optimal");
    if (answer.breach || refused) return refused ?? (halt && near) ?? ends[0];
    const better = ends.find(
      (end) =>
        this.beats(end, answer, parameters) &&
        !this.local.outcomeAt(end.x, parameters, monitor).breach &&
        (this.areConvex?.(end.x, parameters) ?? true),
    );
    return merelyFeasible(better ?? answer, halt);
  }

  /** A checked local solve, which stays near `start` if there is one. */
  private *solveFrom(start: Float64Array | undefined, settings: Settings, monitor: Monitor): Steps<Outcome> {
    const own = start ? { ...settings, start, polish: true } : settings;
    return yield* this.checked(yield* this.local.solve(own, monitor), monitor);
  }

  private *answerToStart(
    parameters: Float64Array,
    settings: Settings,
    monitor: Monitor,
  ): Steps<(Outcome & Verdict) | undefined> {
    const x = yield* this.answer(statedStart(this.conditions.problem, settings), parameters, monitor);
    return x && !monitor.interruption() ? this.local.outcomeAt(x, parameters, monitor) : undefined;
  }

  /** How far the path of a large model may go while a feasible point is in hand. It has no iterations if it would not end. */
  private ceilingOfPath(starts: number, monitor: Monitor): Ceiling {
    const { least, most } = STAGES.pathIterations;
    const affordable = Math.min(most, STAGES.pathWork / this.conditions.problem.variables.length);
    return {
      iterations: affordable < least ? 0 : monitor.iterations + affordable * starts,
      seconds: monitor.seconds + STAGES.shareForStarts * monitor.secondsLeft,
    };
  }
}

export function isSolved({ status }: Outcome): boolean {
  return status === "solved";
}

function isFinal({ status, conflict }: Outcome): boolean {
  return status === "unbounded" || conflict?.proven === true;
}

function afresh(settings: Settings): Settings {
  return { ...settings, warmStart: false, previous: undefined };
}

/** For a point that is no solution, but at which the lower level has answered the leader. */
function merelyFeasible(outcome: Outcome, halt: Halt | undefined): Outcome {
  const ending = halt ? describeHalt(halt) : "Made no further progress";
  const message = `${ending}; the point returned is feasible, and no worse for the leader than its start.`;
  return { ...outcome, status: halt ?? "stalled", message, conflict: undefined, solutions: [] };
}

/** For a point at which a limit ended the solve of the lower level. */
function unfinished(outcome: Outcome, halt: Halt): Outcome {
  const violation = Math.max(outcome.residuals.feasibility, outcome.residuals.complementarity);
  const message = `${describeHalt(halt)}; the last point violates a constraint or a pair by ${formatNumber(violation, 2)}.`;
  return { ...outcome, status: halt, message, solutions: [] };
}
