import type { CheckedSolver, Found } from "../bilevel/checked-solver";
import { withClause } from "../bilevel/findings";
import { Budget, describeHalt } from "../core/budget";
import type { Outcome } from "../core/outcome";
import { parameterValues } from "../core/problem";
import { runAsync, type Steps } from "../core/steps";
import { largest } from "../linalg/largest";
import { EngineRelaxation } from "./engine-relaxation";
import { HighsRelaxation } from "./highs-relaxation";
import { Incumbent } from "./incumbent";
import { loadHighs } from "./load-highs";
import { quadraticProgram } from "./quadratic-program";
import { solveNear, Starts } from "./starts";
import { Tree } from "./tree";
import {
  FIRST_ROUNDING,
  IDLE_NODES,
  IDLE_STARTS,
  NODES_PER_START,
  PROGRESS_SECONDS,
  ROUNDING_GROWTH,
} from "./tuning";

/** A message names this many things. */
const NAMED = 4;

/** Branch and bound with a proof where the relaxations are linear or convex quadratic, and without one elsewhere. */
export async function globalSearch(solver: CheckedSolver, budget: Budget): Promise<Found> {
  const parameters = Float64Array.from(
    budget.settings.parameters ?? parameterValues(solver.conditions.problem),
  );
  const incumbent = new Incumbent(solver, parameters, budget);
  const engine = new EngineRelaxation(incumbent.smooth, parameters, budget);
  const program = quadraticProgram(incumbent.smooth, parameters);
  const highs = program && !budget.halt() ? await loadHighs() : undefined;
  if (program) incumbent.unit = Math.min(1, program.largestCost);
  const exact = program && highs && new HighsRelaxation(highs, incumbent.smooth, program, engine, budget);
  try {
    const found = await runAsync(new Search(incumbent, engine, exact, budget).run());
    if (!program || exact || budget.halt()) return found;
    const clause = '; a proof needs the package "highs", which could not be loaded';
    return { ...found, outcome: withClause(found.outcome, clause) };
  } finally {
    exact?.dispose();
  }
}

class Search {
  private readonly sign: number;
  /** No feasible point costs less. */
  private bound = -Infinity;
  private nodes = 0;
  private starts = 1;
  private reported = { seconds: -Infinity, improvements: 0 };

  constructor(
    private readonly incumbent: Incumbent,
    private readonly engine: EngineRelaxation,
    private readonly exact: HighsRelaxation | undefined,
    private readonly budget: Budget,
  ) {
    this.sign = incumbent.smooth.objective?.sense === "maximize" ? -1 : 1;
  }

  *run(): Steps<Found> {
    const { incumbent, exact, budget } = this;
    const quiet = { ...budget.settings, starts: 1, verbose: false, onProgress: undefined };
    const first = yield* incumbent.solver.solve(new Budget(quiet, budget.monitor));
    incumbent.admit(first);
    this.report();

    const { conflict } = first.outcome;
    // A player's optimum need not satisfy its conditions, so their conflict proves nothing by itself.
    if (!exact && conflict?.proven && incumbent.solver.conditions.players.length === 0)
      return this.infeasible(first, conflict.names);
    if (exact) {
      const endless = yield* this.prove(exact);
      if (endless) {
        const found = this.unbounded(endless);
        if (found) return found;
      }
      if (!incumbent.best && this.bound === Infinity) return this.infeasible(first, [...exact.conflict]);
    }
    if (this.bound < incumbent.cutoff) yield* this.explore(first.outcome.x);
    if (!budget.monitor.halt()) yield* incumbent.polish();
    this.report(true);
    return this.conclude(first);
  }

  /** Raises `bound` as far as the limits allow. Returns a point on the way down if there is no bound. */
  private *prove(relaxation: HighsRelaxation): Steps<Float64Array | undefined> {
    const { incumbent } = this;
    const { monitor } = this.budget;
    const tree = new Tree(relaxation, incumbent);
    let nextRounding = FIRST_ROUNDING;
    while (!tree.done && tree.bound < incumbent.cutoff && !monitor.halt()) {
      relaxation.explains = !incumbent.best;
      relaxation.cutoff = incumbent.cutoff;
      yield* tree.step();
      monitor.iterations += tree.nodes - this.nodes;
      this.nodes = tree.nodes;
      this.bound = tree.bound;
      if (tree.nodes >= nextRounding && tree.lastPoint && !monitor.halt()) {
        nextRounding = tree.nodes * ROUNDING_GROWTH;
        this.starts++;
        yield* solveNear(incumbent, tree.lastPoint, true, this.budget);
      }
      this.report();
      yield;
    }
    return tree.endless;
  }

  /** Starts and nodes by turns, until neither has improved anything for a while. */
  private *explore(first: Float64Array): Steps<void> {
    const { incumbent, budget } = this;
    const tree = new Tree(this.engine, incumbent);
    const starts = new Starts(incumbent, first, budget);
    const hasPairs = incumbent.smooth.pairs.length > 0;
    const before = { nodes: this.nodes, starts: this.starts };
    const isOver = (): boolean =>
      !!budget.monitor.halt() ||
      !!incumbent.endless ||
      this.bound >= incumbent.cutoff ||
      (!!incumbent.best && !incumbent.smooth.objective);
    let last = { improvements: incumbent.improvements, starts: 0, nodes: 0 };
    while (!isOver()) {
      const maySample = starts.count < Math.max(last.starts + IDLE_STARTS, (budget.settings.starts ?? 1) - 1);
      const mayBranch = (): boolean => hasPairs && !tree.done && tree.nodes < last.nodes + IDLE_NODES;
      if (!maySample && !mayBranch()) break;
      for (let k = 0; k < NODES_PER_START && mayBranch() && !isOver(); k++) yield* tree.step();
      if (maySample && !isOver()) yield* starts.step();
      if (incumbent.improvements > last.improvements) {
        yield* incumbent.polish();
        last = { improvements: incumbent.improvements, starts: starts.count, nodes: tree.nodes };
      }
      this.nodes = before.nodes + tree.nodes;
      this.starts = before.starts + starts.count;
      this.report();
      yield;
    }
  }

  private report(isLast: boolean = false): void {
    const { incumbent, sign, nodes, starts } = this;
    const { settings, monitor } = this.budget;
    if (!settings.verbose && !settings.onProgress) return;
    const { seconds } = monitor;
    const improved = incumbent.improvements > this.reported.improvements;
    if (!improved && !isLast && seconds < this.reported.seconds + PROGRESS_SECONDS) return;
    this.reported = { seconds, improvements: incumbent.improvements };
    const objective = incumbent.best?.outcome.objective;
    const bound = Number.isFinite(this.bound) ? sign * Math.min(this.bound, incumbent.cost) : undefined;
    settings.onProgress?.({ task: "global", done: nodes + starts, objective, bound, seconds });
    if (settings.verbose && (improved || isLast)) {
      const write = settings.verbose === true ? console.log : settings.verbose;
      const work = `${count(nodes, "node")}, ${count(starts, "start")}`;
      write(
        `${seconds.toFixed(2).padStart(8)} s  best ${figure(objective)}  bound ${figure(bound)}  ${work}`,
      );
    }
  }

  private conclude(first: Found): Found {
    const { incumbent, sign } = this;
    const { best, cost, endless, solutions } = incumbent;
    const halt = this.budget.monitor.halt();
    const least = Math.min(this.bound, cost);
    const bound = sign * least || 0;
    const work = `${count(this.nodes, "node")} and ${count(this.starts, "start")}`;
    if (endless && this.bound === -Infinity) {
      return { ...endless, outcome: { ...endless.outcome, bound, proven: false } };
    }
    if (!best) {
      const ending = halt
        ? { status: halt, message: `${describeHalt(halt)} after ${work}, before any solution was found.` }
        : withClause(first.outcome, `, and ${work} found no solution either`);
      return { ...first, outcome: { ...first.outcome, ...ending, bound, proven: false } };
    }

    const { outcome } = best;
    const isClosed = this.bound >= incumbent.cutoff;
    const doubtful = outcome.gaps?.find((gap) => !gap.proven);
    const proven = isClosed && !doubtful;
    const gap = Number.isFinite(least)
      ? `the optimum is within ${figure(cost - least)} of it`
      : "a better one may exist";
    let message = `This is the best solution from ${work}, but it is not proven: ${gap}.`;
    if (halt) message = `${describeHalt(halt)}: this is the best solution from ${work}, and ${gap}.`;
    if (isClosed && doubtful) {
      message = `No better point exists, but the choice of "${doubtful.name}" is optimal only as far as a search could tell.`;
    }
    if (!incumbent.smooth.objective) message = "Found a solution.";
    else if (proven) message = `Solved, and proven globally optimal in ${count(this.nodes, "node")}.`;
    const status = halt === "stopped" && !isClosed ? halt : outcome.status;
    const stationarity = proven && outcome.stationarity !== "strong" ? "B" : outcome.stationarity;
    return { ...best, outcome: { ...outcome, status, message, stationarity, solutions, bound, proven } };
  }

  private infeasible(first: Found, names: readonly string[]): Found {
    const message = `Proven infeasible: on no branch can ${list(names)} hold together within the bounds.`;
    const verdict = { message, conflict: { names, proven: true }, bound: this.sign * Infinity, proven: true };
    return { ...first, outcome: { ...first.outcome, ...verdict, status: "infeasible", gaps: undefined } };
  }

  /** Undefined if a player is not convex, so that the points on the way down may be no optima of it. */
  private unbounded(x: Float64Array): Found | undefined {
    const { incumbent } = this;
    const { solver, smooth, parameters } = incumbent;
    const zeros = ({ length }: readonly unknown[]): Float64Array => new Float64Array(length);
    const point = incumbent.outcomeAt({
      x,
      boundDuals: zeros(smooth.variables),
      rowDuals: zeros(smooth.rows),
      bodyDuals: zeros(smooth.pairs),
      partnerDuals: zeros(smooth.pairs),
    });
    if (!solver.checks.areConvex(point.x, parameters)) return undefined;
    const far = largest(point.x) / 100;
    const names = smooth.variables.filter((_, j) => Math.abs(point.x[j]) > far).map(({ name }) => name);
    const message = `Proven unbounded: the objective improves without limit as ${list(names)} run${names.length === 1 ? "s" : ""} away.`;
    const outcome: Outcome = {
      ...point,
      status: "unbounded",
      message,
      bound: -this.sign * Infinity,
      proven: true,
    };
    return { outcome, solver: solver.local };
  }
}

function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? "" : "s"}`;
}

function figure(value: number | undefined): string {
  return value === undefined ? "none" : String(Number(value.toPrecision(7)));
}

function list(names: readonly string[]): string {
  const shown = names.slice(0, NAMED).map((name) => `"${name}"`);
  if (names.length > NAMED) shown.push(`${names.length - NAMED} more`);
  return shown.length > 1
    ? `${shown.slice(0, -1).join(", ")} and ${shown.at(-1)}`
    : (shown[0] ?? "the variables");
}
