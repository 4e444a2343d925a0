import { completePoint } from "../compile/definitions";
import { Forms } from "./forms";
import { normsOf } from "../compile/spellings";
import { merged } from "../core/merged";
import { Monitor } from "../core/monitor";
import { type Outcome, type Solution, withoutDuals } from "../core/outcome";
import { type Problem, senseOf } from "../core/problem";
import { inPhase } from "../core/profile";
import { parametersOf, type Settings } from "../core/settings";
import { type Steps, unlessInterrupted, until, watched } from "../core/steps";
import { TOLERANCE } from "../core/tolerances";
import type { Units } from "../core/units";
import { crossedBounds } from "../diagnose/conflict";
import { explain, failureOf, SATISFIED } from "../diagnose/explain";
import { dropLargeScratch } from "../wasm/arena";
import { verdictOn } from "../verify/verdict";
import type { Verdict } from "../verify/verifier";
import { Instance } from "./instance";
import { Log } from "./log";
import { furtherStart, Tally } from "./multistart";
import { PERSPECTIVE, watchNorms } from "./norms";
import { Search } from "./search";
import { randomStart } from "./starts";
import { DEFAULT_METHOD, follow, PAPER_METHOD } from "./strategy";
import { Tracker } from "./tracker";
import { unstarted } from "./unstarted";
import { pointOf } from "./warm-start";

/** Finds and verifies local solutions of a Problem without players. It compiles once, for any number of solves. */
export class LocalSolver {
  private made: Forms | undefined;
  private madeConic: Forms | undefined;
  private readonly tracker = new Tracker();
  private busy = false;

  constructor(readonly problem: Problem) {}

  /** Made on first use, so that the first solve's time and time limit include it. */
  private get forms(): Forms {
    return (this.made ??= new Forms(this.problem));
  }

  get expanded(): Problem {
    return this.forms.expanded;
  }

  /** The forms in which norms are exact at zero, or `forms` itself if the model has none. */
  private get conic(): Forms {
    if (this.madeConic) return this.madeConic;
    const forms = normsOf(this.problem).length > 0 ? new Forms(this.problem, true) : this.forms;
    return (this.madeConic = forms.expanded.pairs.length > this.expanded.pairs.length ? forms : this.forms);
  }

  /** The problem that an outcome's `expanded` is a point of. */
  expandedFor(point: Solution): Problem {
    return this.formsFor(point).expanded;
  }

  private formsFor({ bodyDuals }: Solution): Forms {
    return bodyDuals.length > this.expanded.pairs.length ? this.conic : this.forms;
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
      const parameters = parametersOf(settings, this.problem);
      const steps = settings.previous
        ? this.again(parameters, settings, monitor)
        : this.run(parameters, settings, monitor);
      const outcome = yield* monitor.canBeOverdue
        ? unlessInterrupted(watched(steps, monitor.isOverdue), () =>
            unstarted(this.problem, parameters, settings, monitor),
          )
        : steps;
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
    const given = Float64Array.from(this.expanded.variables, (_, j) => x[j] ?? NaN);
    const point = withoutDuals(this.expanded, completePoint(this.expanded, given, parameters));
    const expanded = this.forms.judge(point, parameters);
    const judged = this.forms.smooth.restore(expanded, parameters);
    const status = verdictOn(judged, "stalled");
    const [message, solutions] = status === "solved" ? [SATISFIED, [judged]] : ["", []];
    return { ...judged, status, message, solutions, expanded, parameters, iterations, history, seconds };
  }

  /** Follows the previous solution, and where that is lost solves as usual. */
  private *again(parameters: Float64Array, settings: Settings, monitor: Monitor): Steps<Outcome> {
    const { previous, polish, starts = 1 } = settings;
    const forms = previous?.expanded && this.formsFor(previous.expanded);
    const from = forms && !polish && starts === 1 && pointOf(previous, forms.expanded, parameters);
    if (!from) return yield* this.run(parameters, settings, monitor);
    const instance = new Instance(forms, parameters, settings, monitor);
    const found = yield* this.tracker.follow(instance, previous, from);
    if (found && found !== "lost") return this.outcomeOf(instance, new Tally(instance, found));
    return yield* this.run(parameters, merged(settings, { isLost: found === "lost" }), monitor);
  }

  /** Solves on the smooth form. If that fails, or a norm nears its kink on the way, the conic form has its turn. */
  private *run(parameters: Float64Array, settings: Settings, monitor: Monitor): Steps<Outcome> {
    const { forms } = this;
    const earlier = (settings.warmStart || settings.previous)?.expanded;
    const wasConic = earlier !== undefined && this.expandedFor(earlier) !== forms.expanded;
    const steps = this.runOn(forms, parameters, settings, monitor);
    const isNearKink = watchNorms(forms, parameters, monitor);
    const smooth = wasConic ? undefined : yield* until(steps, () => isNearKink() && this.conic !== forms);
    const isFinal = ({ status, conflict }: Outcome): boolean =>
      status === "solved" || status === "unbounded" || !!conflict?.proven || !!monitor.halt();
    if (smooth && (isFinal(smooth) || this.conic === forms)) return smooth;
    const conic = yield* this.runOn(this.conic, parameters, settings, monitor);
    if (conic.status === "solved" || (monitor.halt() && wasConic)) return conic;
    const last = smooth ?? (yield* steps);
    const isFeasible = ({ residuals }: Outcome): boolean =>
      Math.max(residuals.feasibility, residuals.complementarity) <= TOLERANCE;
    const isBetter =
      isFeasible(conic) &&
      (!isFeasible(last) || senseOf(this.problem) * (conic.objective - last.objective) < 0);
    const isOpen = last.status !== "solved" && last.status !== "unbounded";
    return {
      ...(isOpen && isBetter ? conic : last),
      iterations: monitor.iterations,
      seconds: monitor.seconds,
    };
  }

  private *runOn(
    forms: Forms,
    parameters: Float64Array,
    settings: Settings,
    monitor: Monitor,
  ): Steps<Outcome> {
    yield* forms.compile(monitor);
    const instance = new Instance(forms, parameters, settings, monitor);
    return this.outcomeOf(instance, yield* inPhase("attempts", this.search(instance)));
  }

  private *search(instance: Instance): Steps<Tally> {
    const { settings, monitor } = instance;
    const { starts = 1, seed = 0, lastStart = Infinity, warmStart, method } = settings;
    const { lowered, expanded } = instance.forms;
    const given = warmStart ? warmStart.x : settings.start;
    const conflict = crossedBounds(this.problem);
    if (conflict)
      return new Tally(instance, { ...instance.judgePoint(lowered.startOf(given), "infeasible"), conflict });

    const usual = expanded.cones ? DEFAULT_METHOD.toSpliced(1, 0, PERSPECTIVE) : DEFAULT_METHOD;
    const strategy = method === "paper" ? PAPER_METHOD : usual;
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
    const { forms, parameters } = instance;
    const { iterations, history } = instance.monitor;
    const status = verdictOn(best.judged, failureOf(instance, best));
    const point = forms.smooth.restore(best.judged, parameters);
    return {
      x: point.x,
      boundDuals: point.boundDuals,
      rowDuals: point.rowDuals,
      bodyDuals: point.bodyDuals,
      partnerDuals: point.partnerDuals,
      objective: point.objective,
      residuals: point.residuals,
      stationarity: point.stationarity,
      foundAt: point.foundAt,
      status,
      message: explain(instance, best, status),
      conflict: status === "infeasible" ? best.conflict : undefined,
      solutions: solutions.map(({ judged }) =>
        judged === best.judged ? point : forms.smooth.restore(judged, parameters),
      ),
      expanded: best.judged,
      parameters,
      iterations,
      history,
      seconds: instance.monitor.seconds,
    };
  }
}
