import type { Functions } from "../autodiff/functions";
import { floats } from "../wasm/storage";
import { allFinite, tameAtBounds } from "./portable/slopes";
import type { Box } from "./sides";

/** A point with the values of the functions there. */
export class Sample {
  readonly x: Float64Array;
  readonly rows: Float64Array;
  objective = 0;

  constructor(n: number, m: number) {
    this.x = floats(n);
    this.rows = floats(m);
  }

  /** False where a function is undefined. */
  evaluate(functions: Functions): boolean {
    this.objective = functions.values(this.x, this.rows);
    return Number.isFinite(this.objective) && allFinite(this.rows);
  }
}

/** The first derivatives at the point that was last evaluated. */
export class ProgramSlopes {
  readonly gradient: Float64Array;
  readonly jacobian: Float64Array;
  readonly start: Int32Array;
  readonly column: Int32Array;

  constructor(functions: Functions) {
    this.start = functions.jacobianPattern.start;
    this.column = functions.jacobianPattern.column;
    this.gradient = floats(functions.n);
    this.jacobian = floats(this.column.length);
  }

  /** False where a derivative is undefined, unless it is by a variable at a bound. */
  evaluate(functions: Functions, x: Float64Array, { lower, upper }: Box): boolean {
    functions.derivatives(this.gradient, this.jacobian);
    return tameAtBounds(this, x, lower, upper);
  }
}

/** Scratch space for Newton steps outside the interior-point method, for one user at a time. */
export class NewtonVectors {
  readonly at: Sample;
  readonly slopes: ProgramSlopes;
  /** Both have the variables first, and then the rows. */
  readonly residual: Float64Array;
  readonly step: Float64Array;

  constructor(functions: Functions) {
    const { n, m } = functions;
    this.at = new Sample(n, m);
    this.slopes = new ProgramSlopes(functions);
    this.residual = floats(n + m);
    this.step = floats(n + m);
  }
}
