import { completePoint } from "../../compile/definitions";
import type { FollowerRows, HighPoint } from "../../compile/players/high-point";
import { ModelError } from "../../errors";
import type { Incumbent } from "../incumbent";
import { costUnitOf } from "../proof/model";
import { columnsOf } from "../proof/polynomial";
import { type PolynomialProgram, powerOfTwo, programOf } from "../proof/program";
import { NonlinearTerms, withDegreeTwo } from "./nonlinear-terms";
import { overColumns, withSmallBigMs } from "./presolve";

/** The high-point problem as the program of the leader's tree, and the way between its columns and the variables. */
export class LeaderProgram {
  readonly program: PolynomialProgram;
  readonly terms: NonlinearTerms;
  /** By column. */
  readonly followers: readonly FollowerRows[];
  /** Column k is variable `variables[k]`, divided by its size. */
  readonly variables: readonly number[];
  readonly sizes: Float64Array;
  /** What the gap is measured against near zero. */
  readonly costUnit: number;

  constructor(
    highPoint: HighPoint,
    private readonly incumbent: Incumbent,
  ) {
    const { smooth, parameters } = incumbent;
    const first = smooth.problem.variables.length;
    const problem = withDegreeTwo(smooth.problem, parameters);
    this.sizes = Float64Array.from(problem.variables, ({ integer }, j) =>
      integer || j >= first ? 1 : powerOfTwo(smooth.units.variables[j]),
    );
    const whole = programOf(problem, parameters, this.sizes);
    if (!whole)
      throw new ModelError(
        "With integer followers, a model must multiply out to finite numbers, and this one does not.",
      );
    this.costUnit = costUnitOf(whole, this.sizes);
    const absent = new Set(highPoint.multipliers);
    this.variables = [...whole.columns.keys()].filter((j) => !absent.has(j));
    const places = new Map(this.variables.map((j, place) => [j, place]));
    const moved = (variables: readonly number[]): number[] => variables.map((j) => places.get(j) as number);
    this.followers = highPoint.followers.map((follower) => ({
      ...follower,
      variables: moved(follower.variables),
      inRows: moved(follower.inRows),
      inCost: moved(follower.inCost),
    }));
    this.program = withSmallBigMs(overColumns(whole, this.variables));
    this.terms = new NonlinearTerms(problem, first, parameters, places, this.sizes);
    if (this.terms.columns.length > 0) for (const follower of this.followers) this.checkTerms(follower);
  }

  /** The variables of the smooth problem. */
  variablesAt(columns: Float64Array): Float64Array {
    const x = new Float64Array(this.incumbent.smooth.problem.variables.length);
    this.variables.forEach((j, place) => j < x.length && (x[j] = this.sizes[j] * columns[place] + 0));
    return x;
  }

  columnsAt(start: Float64Array): Float64Array {
    const { smooth, parameters } = this.incumbent;
    const x = Float64Array.from(smooth.problem.variables, (_, j) => start[j] ?? NaN);
    completePoint(smooth.problem, x, parameters);
    return Float64Array.from(this.variables, (j) => x[j] / this.sizes[j] || 0);
  }

  /** The tree takes a term's column for the leader's, so in a follower's problem it must hold nothing of the follower's. */
  private checkTerms({ name, variables, rows, costRow }: FollowerRows): void {
    for (const row of [...rows, costRow].map((i) => this.program.rows[i])) {
      if (columnsOf(row.body).some((j) => this.terms.argumentsOf(j).some((k) => variables.includes(k))))
        throw new ModelError(
          `In ${row.name}, write each term of "${name}" as one factor of the leader's times its own variable, as in (a * b) * y.`,
        );
    }
  }
}
