import { expandKinks } from "../compile/kinks";
import { liftSums } from "../compile/lift";
import { Lowered } from "../compile/lower";
import { raise } from "../compile/raise";
import { descend } from "../engine/descend";
import { Monitor, type Steps } from "../engine/monitor";
import { paperMethod } from "../engine/paper/method";
import { Path } from "../engine/path";
import type { Run } from "../engine/program";
import { T } from "../engine/tuning";
import { parameterValues, type Problem } from "../graph/problem";
import { Verifier } from "../verify/verifier";
import type { Settings } from "./options";
import type { Outcome, Status } from "./outcome";

export class LocalSolver {
  readonly expanded: Problem;
  private readonly lowered: Lowered;
  private readonly verifier: Verifier;
  private path: Path | undefined;

  constructor(readonly problem: Problem) {
    this.expanded = liftSums(expandKinks(problem));
    this.lowered = new Lowered(this.expanded);
    this.verifier = new Verifier(this.expanded);
  }

  *solve(settings: Settings, monitor: Monitor = new Monitor(settings)): Steps<Outcome> {
    const { lowered, problem } = this;
    const parameters = Float64Array.from(settings.parameters ?? parameterValues(problem));
    lowered.setParameters(parameters);
    lowered.prepare(lowered.startOf(settings.start));
    monitor.objectiveFactor = 1 / lowered.functions.objectiveScale;
    const tolerance = settings.tolerance ?? 1e-8;
    let run: Run;
    let certified = false;
    if (settings.method === "paper")
      run = yield* paperMethod(lowered.program, lowered.start, settings.paper ?? {}, tolerance, monitor);
    else {
      const path = (this.path ??= new Path(lowered.program));
      let end = yield* path.follow(
        {
          phase: "path",
          x: lowered.start,
          box: lowered.program,
          pairs: T.smooth ? "smoothed" : "relaxed",
          nu: T.nu0,
          mu: T.mu0,
          penalty: T.c0,
          objectiveWeight: 1,
        },
        tolerance * 0.1,
        monitor,
      );
      if (end.exit === "converged" && T.certify) {
        const d = yield* descend(path, end, tolerance * 0.1, monitor);
        end = d;
        certified = d.certified;
      }
      run = end;
    }
    const expanded = this.verifier.judge(raise(lowered, run), parameters);
    if (T.debug) console.log(run.exit, expanded.residuals);
    const solved = expanded.stationarity !== "none";
    const judged = {
      ...expanded,
      stationarity:
        solved && certified && expanded.stationarity !== "strong" ? ("B" as const) : expanded.stationarity,
      x: expanded.x.slice(0, problem.variables.length),
      boundDuals: expanded.boundDuals.slice(0, problem.variables.length),
      rowDuals: expanded.rowDuals.slice(0, problem.rows.length),
      bodyDuals: expanded.bodyDuals.slice(0, problem.pairs.length),
      partnerDuals: expanded.partnerDuals.slice(0, problem.pairs.length),
    };
    const status: Status = solved
      ? "solved"
      : (monitor.halt() ??
        (run.exit === "infeasible"
          ? "infeasible"
          : run.exit === "diverged"
            ? "unbounded"
            : run.exit === "undefined"
              ? "undefined"
              : "stalled"));
    return {
      ...judged,
      expanded,
      status,
      message: run.exit,
      parameters,
      iterations: monitor.iterations,
      seconds: monitor.seconds,
      history: monitor.history,
      solutions: solved ? [judged] : [],
    };
  }
}
