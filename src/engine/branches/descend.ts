import { merged } from "../../core/merged";
import type { Monitor } from "../../core/monitor";
import type { Steps } from "../../core/steps";
import type { PathEnd } from "../finish/finish";
import { branchBox, isHeld } from "../finish/identify";
import type { Path } from "../path";
import type { Program } from "../program";
import { type Box, distance } from "../sides";
import { testBranches } from "./branch-test";
import { TangentCone } from "./cone";
import { BRANCH } from "../settings";

export interface Descended extends PathEnd {
  /** True if the branch test found that no branch descends from the point. */
  readonly certified: boolean;
}

/**
 * Goes from a point that is stationary on one branch to better branches, until none is left or it cannot
 * tell. A slope of the scaled objective below `flat` is no descent.
 */
export function* descend(
  path: Path,
  from: PathEnd,
  flat: number,
  tolerance: number,
  monitor: Monitor,
): Steps<Descended> {
  const slope = Math.max(flat, BRANCH.leastSlope);
  let end = from;
  for (let round = 0; round < BRANCH.mostChanges && path.program.ySide.length > 0; round++) {
    const cone = new TangentCone(path.program, end, path.room);
    if (!cone.hasWrongSign(0.1 * slope)) break;
    const verdict = yield* testBranches(cone, path.kkt, slope, monitor);
    if (verdict.kind === "strong")
      return merged(end, { multipliers: verdict.multipliers, certified: slope === flat });
    if (verdict.kind !== "descent") return merged(end, { certified: verdict.kind === "B" && slope === flat });
    const box = branchAlong(path.program, end, new Set(cone.biactive), verdict.direction);
    const next = yield* path.onBranch(end, box, Math.min(tolerance, slope), monitor);
    if (next.exit === "diverged") return { ...next, certified: false };
    if (
      next.exit !== "converged" ||
      next.objective >= end.objective - BRANCH.leastProgress * Math.max(1, Math.abs(end.objective))
    )
      break;
    end = next;
  }
  return merged(end, { certified: false });
}

/** The branch that lets each biactive pair grow as `direction` has it, and leaves all others as they are. */
function branchAlong(
  program: Program,
  { x, box }: PathEnd,
  biactive: Set<number>,
  direction: Float64Array,
): Box {
  return branchBox(program, (p) => {
    const [y, w] = [program.ySide[p], program.wSide[p]];
    const lead = biactive.has(p)
      ? Math.abs(direction[y >> 1]) - Math.abs(direction[w >> 1])
      : distance(program, x, y) - distance(program, x, w);
    return lead === 0 ? isHeld(program, box, y) : lead < 0;
  });
}
