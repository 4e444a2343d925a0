import { coldStart } from "./cold-start";
import { type Candidate, isFeasible, isSolved } from "./candidate";
import type { Instance } from "./instance";
import { reachOf } from "./rays";
import { RAY } from "./settings";
import { randomStart } from "./starts";

/** What the attempts of one local solve have found so far. */
export class Search {
  best: Candidate | undefined;
  /** The end of the first path from the start, and the iterations that it took. */
  first: { readonly end: Candidate; readonly iterations: number } | undefined;
  /** A feasible point of a ray that the verifier has passed. */
  runaway: Candidate | undefined;
  /** A point of locally least violation, or one with a proof. */
  conflict: Candidate | undefined;
  /** Whether a point was found that satisfies the rows and the signs of the pairs. */
  isRestored = false;
  private coldStart: Float64Array | undefined;

  constructor(
    readonly instance: Instance,
    /** In place of the model's own starts, where it has numbers. */
    readonly given: ArrayLike<number> = [],
  ) {}

  get start(): Float64Array {
    return (this.coldStart ??= coldStart(this.instance.forms, this.instance.parameters, this.given));
  }

  get isSolved(): boolean {
    return this.best !== undefined && isSolved(this.best);
  }

  get isFeasible(): boolean {
    return this.best !== undefined && isFeasible(this.best);
  }

  /** Whether there is no solution yet, and nothing to show that there is none. */
  get isOpen(): boolean {
    const isHopeless =
      this.runaway || this.conflict?.conflict?.proven || this.first?.end.exit === "undefined";
    return !this.isSolved && !isHopeless;
  }

  /** Start number k ≥ 1, drawn around the model's own. */
  freshStart(k: number): Float64Array {
    const { lowered, expanded } = this.instance.forms;
    const { each } = reachOf(this.instance, this.start);
    // A start that is far beyond the model's own sizes may be the very cause of the failure.
    const centre = this.start.map((value, j) => (each[j] > RAY.far ? 0 : value));
    return lowered.startOf(randomStart(expanded.variables, lowered.units.variables, 0, k, centre));
  }

  note(found: Candidate): void {
    const { instance } = this;
    if (found.conflict) this.conflict = found.conflict.proven ? found : instance.better(this.conflict, found);
    if (found.unbounded) this.runaway = found;
    else this.best = instance.better(this.best, found);
  }

  /** What the solve has come to. */
  get result(): Candidate {
    const { runaway, conflict, instance } = this;
    if (runaway && (!this.isSolved || this.best?.saddle)) return runaway;
    const best = this.best ?? instance.judgePoint(this.start, "halted");
    const isRefuted = isFeasible(best) || (this.isRestored && !conflict?.conflict?.proven);
    return conflict && !isRefuted ? conflict : best;
  }
}
