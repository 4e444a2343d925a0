import { testBranches } from "./branch-test";
import { Cone } from "./cone";
import type { PathEnd } from "./finish";
import { branchBox, isHeld } from "./identify";
import type { Monitor, Steps } from "./monitor";
import type { Path } from "./path";
import type { Program } from "./program";
import { type Box, distance } from "./sides";

/** A multiplier of the scaled problem below minus this has the wrong sign. */
const WRONG_SIGN = 1e-8;
/** A change of branch must lower the scaled objective by this share, so that rounding cannot make it cycle. */
const PROGRESS = 1e-11;
/** Each round costs a solve. A point that is still improving after this many keeps its weaker class. */
const MAX_ROUNDS = 30;

export interface Descended extends PathEnd {
  /** True if no branch descends from the point. */
  readonly certified: boolean;
}

/** Goes from a point that is stationary on one branch to better branches, until none is left or it cannot tell. */
export function* descend(path: Path, from: PathEnd, tolerance: number, monitor: Monitor): Steps<Descended> {
  let end = from;
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const cone = new Cone(path.program, end);
    if (!cone.hasWrongSign(WRONG_SIGN)) return { ...end, certified: true };
    const verdict = yield* testBranches(cone, path.projection, monitor);
    if (verdict.kind === "strong") return { ...end, multipliers: verdict.multipliers, certified: true };
    if (verdict.kind !== "descent") return { ...end, certified: verdict.kind === "B" };
    const box = branchAlong(path.program, end, new Set(cone.doublyZero), verdict.direction);
    const next = yield* path.onBranch(end, box, tolerance, monitor);
    if (next.exit === "diverged") return { ...next, certified: false };
    if (
      next.exit !== "converged" ||
      next.objective >= end.objective - PROGRESS * Math.max(1, Math.abs(end.objective))
    )
      break;
    end = next;
  }
  return { ...end, certified: false };
}

/** The branch that lets each doubly zero pair grow as `direction` has it, and leaves all others as they are. */
function branchAlong(
  program: Program,
  { x, box }: PathEnd,
  doublyZero: Set<number>,
  direction: Float64Array,
): Box {
  return branchBox(program, (p) => {
    const [y, w] = [program.ySide[p], program.wSide[p]];
    const lead = doublyZero.has(p)
      ? Math.abs(direction[y >> 1]) - Math.abs(direction[w >> 1])
      : distance(program, x, y) - distance(program, x, w);
    return lead === 0 ? isHeld(program, box, y) : lead < 0;
  });
}
