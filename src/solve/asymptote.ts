import type { Lowered } from "../compile/lower";
import { bodyOf } from "../compile/presolve";

/** A true root is far nearer than this share of its variables' sizes, by Newton's estimate, even a multiple root. */
const REACH = 0.01;
/** A function cannot have faded to within the tolerance before some variable of it is this large. */
const FAR = 10;

/**
 * The name of a row or pair that is within the tolerance only because its function fades away, as 1/x and e⁻ˣ
 * do, and has no root nearby. It reads the values and slopes that `raise` left.
 */
export function heldOnlyInTheLimit({ problem, functions, evaluator }: Lowered): string | undefined {
  const { x, sources, jacobian } = functions;
  const { start, column } = evaluator.jacobianPattern;
  const fades = (source: number, violation: number): boolean => {
    if (!(violation > 0)) return false;
    let size = 0;
    let change = 0;
    for (let e = start[source]; e < start[source + 1]; e++) {
      size = Math.max(size, Math.abs(x[column[e]]));
      change += Math.abs(jacobian[e]) * Math.max(1, Math.abs(x[column[e]]));
    }
    return size > FAR && change > 0 && violation > REACH * change;
  };
  const row = problem.rows.find(({ lower, upper }, i) =>
    fades(i, Math.max(lower - sources[i], sources[i] - upper)),
  );
  const pair = problem.pairs.find(({ lower, upper }, p) => {
    const body = bodyOf(problem, p);
    const room = sources[body] > 0 ? sources[body + 1] - lower : upper - sources[body + 1];
    return Math.abs(sources[body]) < room
      ? fades(body, Math.abs(sources[body]))
      : fades(body + 1, Math.abs(room));
  });
  return (row ?? pair)?.name;
}
