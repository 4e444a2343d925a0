import type { Monitor } from "../core/monitor";
import type { Solution } from "../core/outcome";
import { parameterValues, type Problem } from "../core/problem";
import { beginPhase, endPhase } from "../core/profile";
import type { Steps } from "../core/steps";
import { UnitCache } from "../core/units";
import { Path } from "../engine/path";
import { conesHold } from "../verify/cones";
import { type Verdict, Verifier } from "../verify/verifier";
import { smoothed } from "../compile/chain";
import { Lowered } from "../compile/lower";
import type { Reduction } from "../compile/reduction";

/** A Problem without players in each of its forms, with all that is worked out once and serves every solve. */
export class Forms {
  /** To `expanded`, whose kinks are pairs and whose large inner sums are variables, and back. */
  readonly smooth: Reduction;
  readonly expanded: Problem;
  readonly verifier: Verifier;
  private readonly statedVerifier: Verifier | undefined;
  private program: Lowered | undefined;
  private engine: Path | undefined;

  /** With `atKinks`, norms take a form that is exact at zero. */
  constructor(
    readonly stated: Problem,
    atKinks: boolean = false,
  ) {
    const began = beginPhase();
    this.smooth = smoothed(stated, atKinks);
    this.expanded = this.smooth.problem;
    const units = new UnitCache(this.expanded);
    this.verifier = new Verifier(this.expanded, units);
    this.statedVerifier = this.expanded === stated ? undefined : new Verifier(stated, units);
    endPhase("lowering", began);
  }

  get lowered(): Lowered {
    return (this.program ??= new Lowered(this.expanded, this.verifier.units));
  }

  /** Makes `lowered` with pauses, in which an asynchronous solve can hear of an abort. */
  *compile(monitor: Monitor): Steps<void> {
    if (this.program) return;
    yield monitor.announce("guessing units", this.stated);
    this.verifier.units.at(parameterValues(this.expanded));
    yield monitor.announce("tracing derivatives", this.stated);
    void this.lowered;
    yield monitor.announce("ordering and factorising the KKT system", this.stated);
  }

  get path(): Path {
    return (this.engine ??= new Path(this.lowered.program));
  }

  /** Stationarity is judged on the smooth form, and feasibility on that and on the model as it was written. */
  judge(solution: Solution, parameters: Float64Array, foundAt?: number): Verdict {
    const judged = this.verifier.judge(solution, parameters, foundAt);
    if (!this.statedVerifier) return judged;
    const stated = this.statedVerifier.measure(solution.x, parameters);
    const feasibility = Math.max(stated.feasibility, judged.residuals.feasibility);
    const complementarity = Math.max(stated.complementarity, judged.residuals.complementarity);
    const breach =
      judged.breach ?? this.statedVerifier.worstBreach(this.statedVerifier.sizesAt(solution.x, parameters));
    return {
      ...judged,
      breach,
      objective: stated.objective,
      residuals: { ...judged.residuals, feasibility, complementarity },
      stationarity:
        breach || !conesHold(this.expanded, judged, this.verifier.units.near(parameters))
          ? "none"
          : judged.stationarity,
    };
  }
}
