import type { Judged, Solution } from "../core/outcome";
import { parameterValues, type Problem } from "../core/problem";
import { beginPhase, endPhase } from "../core/profile";
import type { Steps } from "../core/steps";
import { UnitCache } from "../core/units";
import { Path } from "../engine/path";
import { conesHold } from "../verify/cones";
import { type Verdict, Verifier } from "../verify/verifier";
import { expandKinks } from "./kinks";
import { liftSums } from "./lift";
import { inLogarithms } from "./logarithms";
import { Lowered } from "./lower";
import { recogniseNorms } from "./spellings";
import { expandTrees } from "./trees";

/** A Problem without players in each of its forms, with all that is worked out once and serves every solve. */
export class Forms {
  /** Smooth: its kinks are pairs, and its large inner sums are variables. */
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
    this.expanded = liftSums(
      expandTrees(expandKinks(inLogarithms(atKinks ? recogniseNorms(stated) : stated)), atKinks),
    );
    const units = new UnitCache(this.expanded);
    this.verifier = new Verifier(this.expanded, units);
    this.statedVerifier = this.expanded === stated ? undefined : new Verifier(stated, units);
    endPhase("lowering", began);
  }

  get lowered(): Lowered {
    return (this.program ??= new Lowered(this.expanded, this.verifier.units));
  }

  /** Makes `lowered` with pauses, in which an asynchronous solve can hear of an abort. */
  *compile(): Steps<void> {
    if (this.program) return;
    yield;
    this.verifier.units.at(parameterValues(this.expanded));
    yield;
    void this.lowered;
    yield;
  }

  get path(): Path {
    return (this.engine ??= new Path(this.lowered.program));
  }

  /** Stationarity is judged on the smooth form, and feasibility on that and on the model as it was written. */
  judge(solution: Solution, parameters: Float64Array): Verdict {
    const judged = this.verifier.judge(solution, parameters);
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

  /** Leaves out what the expansion added. */
  restrict(judged: Judged): Judged {
    if (this.expanded === this.stated) return judged;
    const { variables, rows, pairs } = this.stated;
    return {
      ...judged,
      x: judged.x.slice(0, variables.length),
      boundDuals: judged.boundDuals.slice(0, variables.length),
      rowDuals: judged.rowDuals.slice(0, rows.length),
      bodyDuals: judged.bodyDuals.slice(0, pairs.length),
      partnerDuals: judged.partnerDuals.slice(0, pairs.length),
    };
  }
}
