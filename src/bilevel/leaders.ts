import { playerConditions } from "../compile/players/conditions";
import { givenAt, restoreGiven } from "../compile/players/given";
import { type LeaderProblem, leaderProblems } from "../compile/players/leaders";
import { allowedGap } from "../core/gap";
import type { Monitor } from "../core/monitor";
import { evaluateNodes, reachable } from "../core/evaluate";
import type { Judged, Outcome, PlayerGap, Stationarity } from "../core/outcome";
import { type Objective, type Problem, senseOf } from "../core/problem";
import { parametersOf, type Settings } from "../core/settings";
import { runAsync, type Steps } from "../core/steps";
import { UnitCache, type Units } from "../core/units";
import { ModelError } from "../errors";
import { randomStart } from "../local/starts";
import { statedStart } from "../local/unstarted";
import type { LeaderSensitivity } from "../sensitivity/leaders";
import { Sensitivity } from "../sensitivity/sensitivity";
import { Structure } from "../sensitivity/structure";
import { CheckedSolver } from "./checked-solver";
import { Extrapolation } from "./extrapolation";
import { halted, leaderFailed, withoutEquilibrium } from "./findings";
import { BILEVEL } from "./settings";

/** How one leader's bilevel problem is solved. */
type LeaderSearch<Result> = (solver: CheckedSolver, settings: Settings, monitor: Monitor) => Result;

interface Leader extends LeaderProblem {
  readonly name: string;
  readonly solver: CheckedSolver;
}

/** A leader's answer to a point: its own outcome, the model's point after its move, and what it gains by that. */
interface LeaderReply {
  readonly outcome: Outcome;
  readonly x: Float64Array;
  readonly gain: number;
  readonly isGain: boolean;
}

const LEADERS = BILEVEL.leaders;
const WEAKEST_FIRST: readonly Stationarity[] = ["weak", "C", "M", "B", "strong"];

/**
 * Several leaders over shared followers: an equilibrium problem with equilibrium constraints. They take turns at solving their own bilevel problems until none moves, and
 * then each solves its problem afresh from several starts. Their conditions are never solved together: those hold at
 * many points that a leader would leave.
 */
export class Leaders {
  readonly leaders: readonly Leader[];
  private readonly units: UnitCache;
  /** The variables that the leaders choose. */
  readonly choices: readonly number[];

  /** `followers` solves the problem without its leaders, and has the last word on a point. */
  constructor(
    readonly problem: Problem,
    readonly followers: CheckedSolver,
    readonly search: LeaderSearch<Steps<Outcome>>,
  ) {
    this.leaders = leaderProblems(problem).map((leader) => ({
      ...leader,
      name: problem.players[leader.player].name,
      solver: new CheckedSolver(playerConditions(leader.problem)),
    }));
    this.units = new UnitCache(problem);
    this.choices = this.leaders.flatMap(({ player }) => problem.players[player].variables);
  }

  /** Lists the equilibria that `starts` starts lead to. While there is none, it takes a few starts more. */
  *solve(settings: Settings, monitor: Monitor): Steps<Outcome> {
    const { problem, followers } = this;
    const { starts = 1, seed = 0, onProgress } = settings;
    const parameters = parametersOf(settings, problem);
    const start = statedStart(followers.conditions.problem, settings);
    const turns = this.turnsAt(parameters, monitor);
    const first = yield* turns.playFrom(start, !!settings.warmStart);
    const found = first.status === "solved" ? [first] : [];
    const total = (): number => Math.max(starts, found.length > 0 ? 1 : LEADERS.tries);
    for (let k = 1; k < total() && !monitor.halt(); k++) {
      if (starts > 1) onProgress?.({ task: "multistart", done: k, total: total(), seconds: monitor.seconds });
      const drawn = randomStart(problem.variables, turns.units.variables, seed, k, start);
      const other = yield* turns.playFrom(restoreGiven(start, this.choices, drawn), false);
      const isKnown = found.some(({ x }) => turns.distance(x, other.x) <= BILEVEL.sameValley);
      if (other.status === "solved" && !isKnown) found.push(other);
    }
    const halt = monitor.halt();
    const outcome = found[0] ?? (halt ? halted(first, halt) : first);
    return { ...outcome, solutions: found };
  }

  /** The equilibria that many starts lead to. Others may exist. */
  async solveAll(settings: Settings, monitor: Monitor): Promise<Outcome> {
    const starts = Math.max(settings.starts ?? 1, LEADERS.startsForAll);
    return { ...(await runAsync(this.solve({ ...settings, starts }, monitor))), proven: false };
  }

  /** As `solve`, and then a global search for each leader, which proves its gap or gives the turns a new start. */
  async solveGlobal(
    settings: Settings,
    monitor: Monitor,
    search: LeaderSearch<Promise<Outcome>>,
  ): Promise<Outcome> {
    let outcome = await runAsync(this.solve(settings, monitor));
    for (let jumps = 0; outcome.status === "solved"; jumps++) {
      const { x, parameters } = outcome;
      const turns = this.turnsAt(parameters, monitor);
      const replies: LeaderReply[] = [];
      for (const leader of this.leaders) {
        const own = await search(leader.solver, turns.settingsOf(leader, x, { start: x }), monitor);
        replies.push(turns.replyOf(leader, own, x));
      }
      const ofFollowers = outcome.gaps?.filter((_, p) => !this.problem.players[p].leader);
      const gaps = turns.gapsOf(replies, ofFollowers);
      const better = replies.find((reply) => reply.isGain);
      if (!better) return { ...outcome, gaps, solutions: [outcome], proven: gaps.every((gap) => gap.proven) };
      const halt = monitor.halt();
      const refuted = withoutEquilibrium({ ...outcome, gaps });
      const again: Settings = { ...settings, start: better.x, warmStart: false, starts: 1 };
      if (halt) outcome = halted(refuted, halt);
      else outcome = jumps === LEADERS.tries ? refuted : await runAsync(this.solve(again, monitor));
    }
    return { ...outcome, proven: false };
  }

  /** Each leader's own problem, solved again at an equilibrium for its multipliers. */
  *responsesAt({ x, parameters }: Outcome, monitor: Monitor): Steps<LeaderSensitivity[]> {
    const responses: LeaderSensitivity[] = [];
    for (const leader of this.leaders) {
      const { name, solver, player } = leader;
      const { outcome } = yield* this.turnsAt(parameters, monitor).reply(leader, x, {
        start: x,
        polish: true,
      });
      if (outcome.status !== "solved" || !outcome.expanded)
        throw new ModelError(
          `No derivative can be given: the problem of "${name}" was not solved again. ${outcome.message}`,
        );
      const local = outcome.cutPlayers ? solver.cuts.solverFor(outcome.cutPlayers) : solver.local;
      const sensitivity = new Sensitivity(
        new Structure(local.expandedFor(outcome.expanded)),
        outcome.expanded,
        outcome.parameters,
      );
      responses.push({ ...leader, sensitivity, choices: this.problem.players[player].variables });
    }
    return responses;
  }

  private turnsAt(parameters: Float64Array, monitor: Monitor): LeadersTurns {
    return new LeadersTurns(this, parameters, this.units.near(parameters), monitor);
  }
}

/** Diagonalisation at one set of parameters: the leaders take their best responses in turn, as in Gauss-Seidel. */
class LeadersTurns {
  constructor(
    private readonly game: Leaders,
    private readonly parameters: Float64Array,
    readonly units: Units,
    private readonly monitor: Monitor,
  ) {}

  /** Takes turns from x. Where a leader then finds a better choice elsewhere, the turns go on from that. */
  *playFrom(start: Float64Array, isWarm: boolean): Steps<Outcome> {
    const left: Float64Array[] = [];
    for (let x = start; ;) {
      const rest = yield* this.takeTurns(x, left.length > 0 || isWarm);
      const replies: LeaderReply[] = [];
      for (const leader of this.game.leaders) replies.push(yield* this.bestReply(leader, rest));
      const better = replies.find((reply) => reply.isGain && reply.outcome.status === "solved");
      const isCircle = left.some((earlier) => this.distance(earlier, rest) <= BILEVEL.sameValley);
      if (!better || isCircle || left.push(rest) > LEADERS.jumps || this.monitor.halt())
        return yield* this.conclude(rest, replies);
      x = better.x;
    }
  }

  /** Rounds of local moves, until they vanish or no longer shrink. `isNear` if the followers have answered x. */
  private *takeTurns(start: Float64Array, isNear: boolean): Steps<Float64Array> {
    const { variables } = this.game.problem;
    const units = this.units.variables;
    const continuous = this.game.choices.filter((j) => !variables[j].integer);
    const inUnits = (x: Float64Array): Float64Array => Float64Array.from(continuous, (j) => x[j] / units[j]);
    const extrapolation = new Extrapolation();
    let best = { x: start, move: Infinity, round: 0 };
    for (let round = 1, from = start, last = Infinity; round <= LEADERS.maxRounds; round++) {
      let x = from;
      for (const leader of this.game.leaders)
        x = (yield* this.reply(leader, x, { start: x, polish: isNear || round > 1 })).x;
      const move = this.distance(from, x);
      this.monitor.write(`Round ${round}: the leaders move by ${move.toExponential(1)}.`);
      if (move <= LEADERS.atRest || this.monitor.halt()) return x;
      if (move < LEADERS.patience.share * best.move) best = { x, move, round };
      else if (round - best.round >= LEADERS.patience.rounds) break;

      if (move > LEADERS.setback * last) extrapolation.forget();
      last = move;
      const next = extrapolation.next(inUnits(from), inUnits(x));
      from = x.slice();
      continuous.forEach(
        (j, k) => (from[j] = Math.min(variables[j].upper, Math.max(variables[j].lower, next[k] * units[j]))),
      );
    }
    return best.x;
  }

  /** The better of a solve that stays near x and of several from afar. */
  private *bestReply(leader: Leader, x: Float64Array): Steps<LeaderReply> {
    const near = yield* this.reply(leader, x, { start: x, polish: true });
    if (near.isGain) return near;
    const far = yield* this.reply(leader, x, { starts: LEADERS.starts });
    return far.isGain || near.outcome.status !== "solved" ? far : near;
  }

  *reply(leader: Leader, x: Float64Array, how: Settings): Steps<LeaderReply> {
    const outcome = yield* this.game.search(leader.solver, this.settingsOf(leader, x, how), this.monitor);
    return this.replyOf(leader, outcome, x);
  }

  replyOf({ player, given }: Leader, outcome: Outcome, x: Float64Array): LeaderReply {
    if (outcome.status !== "solved")
      return { outcome, x, gain: Infinity, isGain: outcome.status === "unbounded" };
    const { graph, players } = this.game.problem;
    const { node } = players[player].objective as Objective;
    const value = evaluateNodes(graph, reachable(graph, [node]), x, this.parameters)[node];
    const gain = senseOf(players[player]) * (value - outcome.objective);
    const isGain = !(gain <= allowedGap(value, this.units.players[player]));
    return { outcome, x: restoreGiven(outcome.x, given, x), gain: Math.max(0, gain), isGain };
  }

  /** The outcome at x, where the leaders have given these replies. */
  private *conclude(x: Float64Array, replies: readonly LeaderReply[]): Steps<Outcome> {
    const { followers, leaders, problem } = this.game;
    const point = x.slice();
    leaders.forEach(({ duals }, l) =>
      duals.forEach((j, k) => (point[j] = replies[l].outcome.rowDuals[problem.rows.length + k])),
    );
    const standing = followers.local.outcomeAt(point, this.parameters, this.monitor);
    const halt = this.monitor.halt();
    if (halt) return halted(standing, halt);
    const stuck = replies.findIndex(({ outcome }) => outcome.status !== "solved");
    if (stuck >= 0) return leaderFailed(standing, leaders[stuck].name, replies[stuck].outcome);

    const verdicts = yield* followers.checks.judge(point, this.parameters, this.monitor);
    if (!verdicts) return halted(standing, this.monitor.interruption() ?? "time-limit");
    const outcome = { ...standing, gaps: this.gapsOf(replies, verdicts) };
    const isRefuted = replies.some((reply) => reply.isGain) || verdicts.some((verdict) => !verdict.optimal);
    if (isRefuted || outcome.status !== "solved") return withoutEquilibrium(outcome);
    const message = "Found an equilibrium: each leader's problem was solved again, and none could gain.";
    return { ...outcome, ...this.leadersView(outcome, replies), message };
  }

  /** The duals of the leaders' own bounds, and the weakest of their classes. */
  private leadersView(
    point: Judged,
    replies: readonly LeaderReply[],
  ): Pick<Judged, "boundDuals" | "stationarity"> {
    const boundDuals = point.boundDuals.slice();
    this.game.leaders.forEach(({ player }, l) => {
      for (const j of this.game.problem.players[player].variables)
        boundDuals[j] = replies[l].outcome.boundDuals[j];
    });
    const weakest = WEAKEST_FIRST.find((kind) =>
      replies.some(({ outcome }) => outcome.stationarity === kind),
    );
    return { boundDuals, stationarity: weakest ?? point.stationarity };
  }

  /** In the order of the model's players. */
  gapsOf(replies: readonly LeaderReply[], ofFollowers: readonly PlayerGap[] = []): PlayerGap[] {
    const gaps = ofFollowers.map(({ name, gap, proven }) => ({ name, gap, proven }));
    this.game.leaders.forEach(({ name, player }, l) => {
      const { gain, outcome } = replies[l];
      const isUnknown = outcome.status !== "solved" && outcome.status !== "unbounded";
      gaps.splice(player, 0, {
        name,
        gap: isUnknown ? 0 : gain,
        proven: !isUnknown && outcome.proven === true,
      });
    });
    return gaps;
  }

  /** The largest difference between two choices of the leaders, relative to each variable's size. */
  distance(a: Float64Array, b: Float64Array): number {
    const units = this.units.variables;
    return this.game.choices.reduce(
      (most, j) => Math.max(most, Math.abs(a[j] - b[j]) / (units[j] + Math.abs(a[j]))),
      0,
    );
  }

  /** For a leader's own problem, with the others' choices as in x. */
  settingsOf(leader: Leader, x: Float64Array, how: Settings): Settings {
    const { method, paper, tolerance, seed, timeLimit, scaling } = this.monitor.settings;
    const parameters = givenAt(this.parameters, leader.given, x);
    return { method, paper, tolerance, seed, timeLimit, scaling, parameters, warmStart: false, ...how };
  }
}
