import type { Iteration } from "../../src/core/monitor";
import type { Conflict, Outcome, PlayerGap, Status } from "../../src/core/outcome";
import { printable } from "../../src/errors";
import { formatOutcome, htmlOutcome } from "../../src/print/outcome";
import type { SensitivityReport } from "../../src/sensitivity/sensitivity";
import type { Session } from "../../src/session";
import { guardMethods } from "../arity";
import { DESCRIBE } from "../checks";
import type { Operand } from "../expressions/expr";
import type { Snapshot } from "../model/snapshot";
import type { Parameter } from "../model/variable";
import type { MimeBundle } from "../printable";
import type { Nested, Shaped } from "../shapes";
import { covariance, gradient, sensitivities, sensitivityReport } from "./derivatives";
import { Solution } from "./solution";

/**
 * What a solve found. Look at `status` first: the point is an answer only if that is "solved".
 * @example
 * model.maximize(model.var("x"));
 * model.solve().status; // => "unbounded"
 */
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

  /** @internal */
  get session(): Session {
    return (this.#session ??= this.compiled.giveBack(this.compiled.borrow()));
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
   * d(loss)/d(parameter) for all the parameters at once, in their shape, as the solution follows them. It costs one
   * adjoint solve. At a kink it gives a number between the one-sided rates, and where there is none it throws.
   * @example
   * const [target, cap] = model.params([5, 2]);
   * const x = model.var("x", { upper: cap });
   * model.minimize(x.sub(target).square());
   * model.solve().gradient(x.square(), { target, cap }); // => { target: 0, cap: 4 }
   */
  gradient<P extends Nested<Parameter>>(loss: Operand, parameters: P): Shaped<P, Parameter, number>;
  gradient(loss: unknown, parameters: unknown): unknown {
    return gradient(this, loss, parameters);
  }

  /**
   * d(expression)/d(parameter) as the solution follows the parameter. Collections keep their shape, with that of the
   * parameters inside that of the expressions. It is NaN where the derivative is one-sided or does not exist:
   * `sensitivityReport` then gives both sides and why.
   * @example
   * const [a, b] = model.params([2, 3]);
   * const x = model.var("x");
   * model.minimize(x.sub(a.mul(b)).square());
   * model.solve().sensitivity([x, x.square()], [a, b]); // => [[3, 2], [36, 24]]
   */
  sensitivity<T extends Nested<Operand>>(expression: T, parameter: Parameter): Shaped<T, Operand, number>;
  sensitivity<T extends Nested<Operand>, P extends Nested<Parameter>>(
    expression: T,
    parameters: P,
  ): Shaped<T, Operand, Shaped<P, Parameter, number>>;
  sensitivity(expression: unknown, parameters: unknown): unknown {
    return sensitivities(this, expression, parameters);
  }

  /** The derivatives from the left and from the right, and a sentence that says which of them exist. */
  sensitivityReport(expression: Operand, parameter: Parameter): SensitivityReport {
    return sensitivityReport(this, expression, parameter);
  }

  /**
   * The variables' block of the inverse reduced Hessian, in reading order. If the objective is a log-likelihood or its
   * negative, that is the usual estimate of their covariance. Expressions get theirs by the delta method.
   * @example
   * const mean = model.var("mean");
   * model.minimize(sum([1, 2, 4, 5], (y) => mean.sub(y).square().div(2)));
   * model.solve().covariance([mean]); // => [[0.25]]
   */
  covariance(variables: Nested<Operand>): number[][] {
    return covariance(this, variables);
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

guardMethods(Result.prototype, ["gradient", "covariance", "sensitivity", "sensitivityReport", "toString"]);

function gapOf({ bound, objective, status, solutions }: Outcome): number | undefined {
  if (bound === undefined) return undefined;
  if (status !== "solved" && solutions.length === 0) return Infinity;
  return Math.abs(objective - bound);
}
