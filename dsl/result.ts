import type { Iteration } from "../src/engine/monitor";
import { formatOutcome, htmlOutcome } from "../src/graph/print-outcome";
import type { Conflict, Outcome, PlayerGap, Status } from "../src/solve/outcome";
import { DESCRIBE } from "./checks";
import type { Compiled } from "./compiled";
import type { MimeBundle } from "./printable";
import { Solution } from "./solution";

/** What a solve found. Look at `status` first: the point is an answer only if that is "solved". */
export class Result extends Solution {
  readonly status: Status;
  /** One sentence, in the model's own names. */
  readonly message: string;
  readonly iterations: number;
  readonly seconds: number;
  /** For an infeasible model: constraints that cannot hold together. */
  readonly conflict?: Conflict;
  /** For a model with players: how much each could still gain alone. */
  readonly gaps?: readonly PlayerGap[];
  /** From `solveGlobal`: no feasible point has a better objective than this. */
  readonly bound?: number;
  /** From `solveGlobal`: whether the answer is proven to be the global one. */
  readonly proven?: boolean;
  /** From `solveGlobal`: |objective − bound|, and Infinity while no point is known. */
  readonly gap?: number;

  #solutions: readonly Solution[] | undefined;

  /** @internal */
  constructor(compiled: Compiled, outcome: Outcome) {
    super(compiled, outcome, outcome.parameters);
    this.status = outcome.status;
    this.message = outcome.message;
    this.iterations = outcome.iterations;
    this.seconds = outcome.seconds;
    this.conflict = outcome.conflict;
    this.gaps = outcome.gaps;
    this.bound = outcome.bound;
    this.proven = outcome.proven;
    this.gap = gapOf(outcome);
  }

  /** @internal */
  get outcome(): Outcome {
    return this.judged as Outcome;
  }

  /** One record for each iteration. */
  get history(): readonly Iteration[] {
    return this.outcome.history;
  }

  /** The distinct verified solutions, best first. Several need the option `starts`, or `solveGlobal`. */
  get solutions(): readonly Solution[] {
    const { solutions, parameters } = this.outcome;
    return (this.#solutions ??= solutions.map((judged) => new Solution(this.compiled, judged, parameters)));
  }

  override toString(): string {
    return formatOutcome(this.compiled.problem, this.outcome);
  }

  /** @internal */
  protected override mimeBundle(): MimeBundle {
    return { ...super.mimeBundle(), "text/html": htmlOutcome(this.compiled.problem, this.outcome) };
  }

  /** @internal */
  override [DESCRIBE](): string {
    return "a result";
  }
}

function gapOf({ bound, objective, status, solutions }: Outcome): number | undefined {
  if (bound === undefined) return undefined;
  if (status !== "solved" && solutions.length === 0) return Infinity;
  return Math.abs(objective - bound);
}
