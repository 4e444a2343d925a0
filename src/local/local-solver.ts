import { completePoint } from "../compile/definitions";
import { Forms } from "../compile/forms";
import { BROAD } from "../compile/scaling";
import { Monitor } from "../core/monitor";
import type { Outcome } from "../core/outcome";
import { parameterValues, type Problem } from "../core/problem";
import type { Settings } from "../core/settings";
import type { Steps } from "../core/steps";
import { paperMethod } from "../engine/paper/method";
import { verdictOn } from "../verify/verdict";
import { solveCold } from "./cold-start";
import { crossedBounds } from "./conflict";
import { enterDomain } from "./domain";
import { explain, failureOf, SATISFIED } from "./explain";
import { type Attempt, Job } from "./job";
import { Log } from "./log";
import { furtherStart, Tally } from "./multistart";
import { randomStart } from "./starts";
import { solveFromSolution } from "./warm-start";

/** Finds and verifies local solutions of a Problem without players. It compiles once, for any number of solves. */
export class LocalSolver {
  private forms: Forms | undefined;
  private busy = false;

  constructor(readonly problem: Problem) {}

  /** Made on first use, so that the first solve's time and time limit include it. */
  private get compiled(): Forms {
    return (this.forms ??= new Forms(this.problem));
  }

  get expanded(): Problem {
    return this.compiled.expanded;
  }

  *solve(settings: Settings, monitor: Monitor = new Monitor(settings)): Steps<Outcome> {
    // Asynchronous solves of one model may overlap, and each needs working space of its own.
    if (this.busy) return yield* new LocalSolver(this.problem).solve(settings, monitor);
    this.busy = true;
    const log = Log.open(settings, this.problem);
    monitor.observer = log && ((iteration): void => log.step(iteration));
    try {
      const parameters = Float64Array.from(settings.parameters ?? parameterValues(this.problem));
      const job = new Job(this.compiled, parameters, settings, monitor);
      const outcome = this.outcomeOf(job, yield* this.search(job));
      log?.close(outcome);
      return outcome;
    } finally {
      monitor.observer = undefined;
      this.busy = false;
    }
  }

  /** What the verifier makes of the point x as it stands, without multipliers. No step is taken. */
  outcomeAt(x: Float64Array, parameters: Float64Array, { iterations, history, seconds }: Monitor): Outcome {
    const { variables, rows, pairs } = this.expanded;
    const zeros = ({ length }: readonly unknown[]): Float64Array => new Float64Array(length);
    const point = completePoint(
      this.expanded,
      Float64Array.from(variables, (_, j) => x[j] ?? NaN),
      parameters,
    );
    const duals = {
      rowDuals: zeros(rows),
      bodyDuals: zeros(pairs),
      partnerDuals: zeros(pairs),
      boundDuals: zeros(variables),
    };
    const expanded = this.compiled.judge({ x: point, ...duals }, parameters);
    const judged = this.compiled.restrict(expanded);
    const status = verdictOn(judged, "stalled");
    const [message, solutions] = status === "solved" ? [SATISFIED, [judged]] : ["", []];
    return { ...judged, status, message, solutions, expanded, parameters, iterations, history, seconds };
  }

  private *search(job: Job): Steps<Tally> {
    const { settings, monitor } = job;
    const { starts = 1, lastStart = Infinity, warmStart, method } = settings;
    const { lowered, expanded } = this.compiled;
    const given = warmStart ? warmStart.x : settings.start;
    const conflict = crossedBounds(this.problem);
    if (conflict)
      return new Tally(job, { ...job.judgeStart(lowered.startOf(given), "infeasible"), conflict });

    const { previous } = settings;
    const followed =
      previous?.expanded && (yield* solveFromSolution(job, previous.expanded, previous.parameters));
    if (followed) return new Tally(job, followed);
    const x = lowered.startOf(given);
    const first =
      method === "paper"
        ? yield* byPaper(job, x)
        : ((yield* this.warm(job)) ?? (yield* solveCold(job, x, given)));

    const tally = new Tally(job, first);
    for (let done = 1; starts > 1; done++) {
      const objective = tally.solutions[0]?.judged.objective;
      settings.onProgress?.({ task: "multistart", done, total: starts, objective, seconds: monitor.seconds });
      if (done >= starts || tally.settled || monitor.halt() || monitor.seconds > lastStart) break;
      yield;
      if (method !== "paper") tally.add(yield* furtherStart(job, x, done));
      else
        tally.add(
          yield* byPaper(job, lowered.startOf(randomStart(expanded.variables, settings.seed ?? 0, done, x))),
        );
    }
    return tally;
  }

  /** The attempt from an earlier outcome or from a point to polish, if one was given and it succeeds. */
  private *warm(job: Job): Steps<Attempt | undefined> {
    const { warmStart, polish, start, startDuals } = job.settings;
    if (!warmStart && !polish && !(startDuals && startDuals.length > 0)) return undefined;
    const { lowered, expanded } = this.compiled;
    const earlier = warmStart ? warmStart.expanded : undefined;
    const fits =
      earlier?.x.length === expanded.variables.length &&
      earlier.rowDuals.length === expanded.rows.length &&
      earlier.bodyDuals.length === expanded.pairs.length;
    const given = fits ? earlier.x : warmStart ? warmStart.x : start;
    job.prepare(lowered.startOf(given));
    if (fits && warmStart && warmStart.parameters.length === job.parameters.length)
      return yield* solveFromSolution(job, earlier, warmStart.parameters);
    const none = new Float64Array(0);
    const rowDuals = Float64Array.from(startDuals ?? [], (dual) => dual || 0);
    const x = lowered.startOf(given, 0);
    return yield* solveFromSolution(
      job,
      {
        x,
        rowDuals,
        bodyDuals: none,
        partnerDuals: none,
        boundDuals: none,
      },
      job.parameters,
    );
  }

  private outcomeOf(job: Job, { best, solutions }: Tally): Outcome {
    const { compiled } = this;
    const { iterations, history } = job.monitor;
    const status = verdictOn(best.judged, failureOf(job, best));
    return {
      ...compiled.restrict(best.judged),
      status,
      message: explain(job, best, status),
      conflict: status === "infeasible" ? best.conflict : undefined,
      solutions: solutions.map(({ judged }) => compiled.restrict(judged)),
      expanded: best.judged,
      parameters: job.parameters,
      iterations,
      history,
      seconds: job.monitor.seconds,
    };
  }
}

/** Algorithms A and B from x, or from a point near it where the functions are defined. */
function* byPaper(job: Job, x: Float64Array): Steps<Attempt> {
  const { lowered } = job.compiled;
  job.prepare((yield* enterDomain(job, x)) ?? x, BROAD);
  const { paper = {} } = job.settings;
  return job.judge(
    yield* paperMethod(lowered.program, lowered.start, paper, 10 * job.tolerance, job.monitor),
  );
}
