import { isLinear } from "../autodiff/functions";
import type { Lowered } from "../compile/lower";
import { bodyOf } from "../compile/presolve";
import { TOLERANCE } from "../core/tolerances";
import { tame } from "../engine/iterate";

// Far from the origin, an absolute tolerance is both too loose and too tight. These tests ask instead how far
// the variables would have to move to mend a violation. They read the values and slopes that `raise` left.

/** A true root is far nearer than this share of its variables' sizes, by Newton's estimate, even a multiple root. */
const REACH = 0.01;
/** A function cannot have faded to within the tolerance before some variable of it is this large. */
const FAR = 10;
const OUTWARDS = 1.1;

/** `change` is what doubling each of its variables would do to the function, and `size` that of the largest. */
type Test = (violation: number, change: number, size: number, source: number) => boolean;

/** The name of a row or pair that is within the tolerance only because its function fades away, as 1/x and e⁻ˣ do. */
export function heldOnlyInTheLimit(lowered: Lowered): string | undefined {
  const { functions, evaluator } = lowered;
  let outwards: Float64Array | undefined;
  return findViolation(lowered, 1, (violation, change, size, source) => {
    if (size <= FAR || change === 0 || violation <= REACH * change) return false;
    // At a double root the slope and the violation are both rounding, but the function grows again further out.
    if (!outwards) {
      outwards = new Float64Array(evaluator.m);
      functions.forget();
      evaluator.values(
        functions.x.map((value) => OUTWARDS * value),
        outwards,
      );
    }
    return Math.abs(outwards[source] - functions.sources[source]) <= violation;
  });
}

/** Whether every violation is small beside the terms of its own function, as it must be on the way to "unbounded". */
export function isRelativelyFeasible(lowered: Lowered): boolean {
  return (
    findViolation(lowered, 0, (violation, change) => violation > TOLERANCE + REACH * change) === undefined
  );
}

/** A variable counts as at least `leastSize` large in a linear function, and 1 in a curved one, which iterates lag. */
function findViolation(
  { problem, functions, evaluator }: Lowered,
  leastSize: number,
  test: Test,
): string | undefined {
  const { x, sources, jacobian } = functions;
  const { start, column } = evaluator.jacobianPattern;
  const counts = (source: number, violation: number): boolean => {
    if (!(violation > 0)) return false;
    const least = isLinear(evaluator.rowKinds[source]) ? leastSize : 1;
    let size = 0;
    let change = 0;
    for (let e = start[source]; e < start[source + 1]; e++) {
      size = Math.max(size, Math.abs(x[column[e]]));
      change += Math.abs(tame(jacobian[e])) * Math.max(least, Math.abs(x[column[e]]));
    }
    return test(violation, change, size, source);
  };
  const row = problem.rows.find(({ lower, upper }, i) =>
    counts(i, Math.max(lower - sources[i], sources[i] - upper)),
  );
  const pair = problem.pairs.find(({ lower, upper }, p) => {
    const body = bodyOf(problem, p);
    const room = sources[body] > 0 ? sources[body + 1] - lower : upper - sources[body + 1];
    return Math.abs(sources[body]) < room
      ? counts(body, Math.abs(sources[body]))
      : counts(body + 1, Math.abs(room));
  });
  return (row ?? pair)?.name;
}
