import type { Iteration } from "../../src/core/monitor";
import type { Conflict, Outcome, PlayerGap, Status } from "../../src/core/outcome";
import { ModelError, printable } from "../../src/errors";
import { formatOutcome, htmlOutcome } from "../../src/print/outcome";
import type { SensitivityReport } from "../../src/sensitivity/sensitivity";
import type { Session } from "../../src/session";
import { guardMethods } from "../arity";
import { DESCRIBE, expected } from "../checks";
import { nodeIn, type Operand, termOf } from "../expressions/expr";
import type { Snapshot } from "../model/snapshot";
import { Parameter } from "../model/variable";
import type { MimeBundle } from "../printable";
import { mapLeaves, type Nested, type Shaped } from "../shapes";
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
  /** From `solveGlobal`: whether the answer is proven to be the global one. From `solveAll`: whether none is missing. */
  readonly proven?: boolean;
  /** From `solveAll`: true if solutions were found that form a continuum, of which only some points are listed. */
  readonly continuum?: boolean;
  /** From `solveGlobal`: |objective − bound|, and Infinity while no point is known. */
  readonly gap?: number;

  #solutions: readonly Solution[] | undefined;
  /** The one that found the outcome, unless that happened elsewhere. */
  #session: Session | undefined;

  /** @internal */
  constructor(compiled: Snapshot, outcome: Outcome, session?: Session) {
    super(compiled, outcome, outcome.parameters);
    this.#session = session;
    this.status = outcome.status;
    this.message = printable(outcome.message);
    this.iterations = outcome.iterations;
    this.seconds = outcome.seconds;
    this.conflict = outcome.conflict;
    this.gaps = outcome.gaps;
    this.bound = outcome.bound;
    this.proven = outcome.proven;
    this.continuum = outcome.continuum;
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

  /** The distinct verified solutions, best first. Several need the option `starts`, `solveGlobal` or `solveAll`. */
  get solutions(): readonly Solution[] {
    const { solutions, parameters } = this.outcome;
    return (this.#solutions ??= solutions.map((judged) => new Solution(this.compiled, judged, parameters)));
  }

  /**
   * d(expression)/d(parameter) as the solution follows the parameter. Collections keep their shape. It is
   * NaN where the derivative is one-sided or does not exist: `sensitivityReport` then gives both sides and why.
   */
  sensitivity<T extends Nested<Operand>>(expression: T, parameter: Parameter): Shaped<T, Operand, number>;
  sensitivity(expression: unknown, parameter: Parameter): unknown {
    return mapLeaves(expression, (leaf) => this.sensitivityReport(leaf as Operand, parameter).value);
  }

  /** The derivatives from the left and from the right, and a sentence that says which of them exist. */
  sensitivityReport(expression: Operand, parameter: Parameter): SensitivityReport {
    const { compiled, outcome } = this;
    const node = nodeIn(compiled.store, termOf(expression, "The first argument of sensitivity()"));
    if (!(parameter instanceof Parameter))
      throw expected("The second argument of sensitivity()", "a parameter", parameter);
    // Evaluating refuses what belongs to another model, or was added after the solve.
    this.value([expression, parameter]);
    if (this.status !== "solved")
      throw new ModelError(`Only a solved result has sensitivities, and this one is "${this.status}".`);
    this.#session ??= compiled.giveBack(compiled.borrow());
    const report = this.#session.sensitivity(outcome).of(compiled.store.graph, node, parameter.index);
    return { ...report, message: printable(report.message) };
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

guardMethods(Result.prototype, ["sensitivity", "sensitivityReport", "toString"]);

function gapOf({ bound, objective, status, solutions }: Outcome): number | undefined {
  if (bound === undefined) return undefined;
  if (status !== "solved" && solutions.length === 0) return Infinity;
  return Math.abs(objective - bound);
}
