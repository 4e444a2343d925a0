import { coldStart } from "../compile/start";
import { type Candidate, isFeasible, isSolved } from "./candidate";
import type { Instance } from "./instance";
import { isRunaway } from "./rays";
import { randomStart } from "./starts";

/** What the attempts of one local solve have found so far. */
export class Search {
  best: Candidate | undefined;
  /** The end of the first path from the start, and the iterations that it took. */
  first: { readonly end: Candidate; readonly iterations: number } | undefined;
  /** A path that ran away while its objective improved. */
  runaway: Candidate | undefined;
  /** The last point that iterates ran away to, feasible or not. */
  farPoint: Float64Array | undefined;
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
    const isUnbounded = this.runaway !== undefined && (this.isFeasible || this.isRestored);
    const isHopeless = isUnbounded || this.conflict?.conflict?.proven || this.first?.end.exit === "undefined";
    return !this.isSolved && !isHopeless;
  }

  /** Start number k ≥ 1, drawn around the model's own. */
  freshStart(k: number): Float64Array {
    const { lowered, expanded } = this.instance.forms;
    return lowered.startOf(randomStart(expanded.variables, lowered.units.variables, 0, k, this.start));
  }

  note(found: Candidate): void {
    const { instance } = this;
    if (found.conflict) {
      this.conflict = found.conflict.proven ? found : instance.better(this.conflict, found);
    } else if (found.exit === "diverged") {
      this.farPoint = found.judged.x;
      if (isRunaway(instance, found)) this.runaway = found;
    }
    this.best = instance.better(this.best, found);
  }

  /** What the solve has come to. */
  get result(): Candidate {
    const { runaway, conflict, instance } = this;
    const best = this.best ?? instance.judgePoint(this.start, "halted");
    if (isSolved(best)) return runaway && best.saddle ? { ...runaway, unbounded: true } : best;
    if (conflict && !isFeasible(best) && (conflict.conflict?.proven || !this.isRestored)) return conflict;
    return runaway ? { ...runaway, unbounded: true } : best;
  }
}
