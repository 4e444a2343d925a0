import { completePoint } from "../compile/definitions";
import { Forms } from "../compile/forms";
import { Monitor } from "../core/monitor";
import type { Outcome } from "../core/outcome";
import { parameterValues, type Problem } from "../core/problem";
import { inPhase } from "../core/profile";
import type { Settings } from "../core/settings";
import { type Steps, unlessInterrupted, watched } from "../core/steps";
import type { Units } from "../core/units";
import { crossedBounds } from "../diagnose/conflict";
import { explain, failureOf, SATISFIED } from "../diagnose/explain";
import { dropLargeScratch } from "../wasm/arena";
import { verdictOn } from "../verify/verdict";
import type { Verdict } from "../verify/verifier";
import { Instance } from "./instance";
import { Log } from "./log";
import { furtherStart, Tally } from "./multistart";
import { Search } from "./search";
import { randomStart } from "./starts";
import { DEFAULT_METHOD, follow, PAPER_METHOD } from "./strategy";
import { unstarted } from "./unstarted";

/** Finds and verifies local solutions of a Problem without players. It compiles once, for any number of solves. */
export class LocalSolver {
  private made: Forms | undefined;
  private busy = false;

  constructor(readonly problem: Problem) {}

  /** Made on first use, so that the first solve's time and time limit include it. */
  private get forms(): Forms {
    return (this.made ??= new Forms(this.problem));
  }

  get expanded(): Problem {
    return this.forms.expanded;
  }

  unitsAt(parameters: Float64Array): Units {
    return this.forms.verifier.units.near(parameters);
  }

  *solve(settings: Settings, monitor: Monitor = new Monitor(settings)): Steps<Outcome> {
    // Asynchronous solves of one model may overlap, and each needs working space of its own.
    if (this.busy) return yield* new LocalSolver(this.problem).solve(settings, monitor);
    this.busy = true;
    const log = Log.open(settings, this.problem);
    monitor.observer = log && ((iteration): void => log.step(iteration));
    try {
      const parameters = Float64Array.from(settings.parameters ?? parameterValues(this.problem));
      const outcome = yield* unlessInterrupted(
        watched(this.run(parameters, settings, monitor), monitor.isOverdue),
        () => unstarted(this.problem, parameters, settings, monitor),
      );
      log?.close(outcome);
      return outcome;
    } finally {
      monitor.observer = undefined;
      this.busy = false;
      dropLargeScratch();
    }
  }

  /** What the verifier makes of the point x as it stands, without multipliers. No step is taken. */
  outcomeAt(
    x: Float64Array,
    parameters: Float64Array,
    { iterations, history, seconds }: Monitor,
  ): Outcome & Verdict {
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
    const expanded = this.forms.judge({ x: point, ...duals }, parameters);
    const judged = this.forms.restrict(expanded);
    const status = verdictOn(judged, "stalled");
    const [message, solutions] = status === "solved" ? [SATISFIED, [judged]] : ["", []];
    return { ...judged, status, message, solutions, expanded, parameters, iterations, history, seconds };
  }

  private *run(parameters: Float64Array, settings: Settings, monitor: Monitor): Steps<Outcome> {
    yield* this.forms.compile();
    const instance = new Instance(this.forms, parameters, settings, monitor);
    return this.outcomeOf(instance, yield* inPhase("attempts", this.search(instance)));
  }

  private *search(instance: Instance): Steps<Tally> {
    const { settings, monitor } = instance;
    const { starts = 1, seed = 0, lastStart = Infinity, warmStart, method } = settings;
    const { lowered, expanded } = this.forms;
    const given = warmStart ? warmStart.x : settings.start;
    const conflict = crossedBounds(this.problem);
    if (conflict)
      return new Tally(instance, { ...instance.judgePoint(lowered.startOf(given), "infeasible"), conflict });

    const strategy = method === "paper" ? PAPER_METHOD : DEFAULT_METHOD;
    const tally = new Tally(instance, yield* follow(strategy, new Search(instance, given)));
    for (let done = 1; starts > 1; done++) {
      const objective = tally.solutions[0]?.judged.objective;
      settings.onProgress?.({ task: "multistart", done, total: starts, objective, seconds: monitor.seconds });
      if (done >= starts || tally.settled || monitor.halt() || monitor.seconds > lastStart) break;
      yield;
      monitor.beginPath(`start ${done + 1}`);
      const x = randomStart(expanded.variables, lowered.units.variables, seed, done, lowered.startOf(given));
      tally.add(
        yield* method === "paper"
          ? follow(strategy, new Search(instance, x))
          : furtherStart(instance, x, done),
      );
    }
    return tally;
  }

  private outcomeOf(instance: Instance, { best, solutions }: Tally): Outcome {
    const { forms } = this;
    const { iterations, history } = instance.monitor;
    const status = verdictOn(best.judged, failureOf(instance, best));
    return {
      ...forms.restrict(best.judged),
      status,
      message: explain(instance, best, status),
      conflict: status === "infeasible" ? best.conflict : undefined,
      solutions: solutions.map(({ judged }) => forms.restrict(judged)),
      expanded: best.judged,
      parameters: instance.parameters,
      iterations,
      history,
      seconds: instance.monitor.seconds,
    };
  }
}
