import { testBranches } from "./branch-test";
import { Cone } from "./cone";
import type { Finished } from "./finish";
import { branchBox } from "./identify";
import type { Monitor, Steps } from "./monitor";
import type { Path, PathEnd } from "./path";
import type { Side } from "./program";
import { type Box, distance } from "./sides";
import { T } from "./tuning";

/** A multiplier of the scaled problem below minus this has the wrong sign. */
const WRONG_SIGN = 1e-8;
/** A change of branch must lower the scaled objective by this share, so that rounding cannot make it cycle. */
const PROGRESS = 1e-11;

export interface Descended extends PathEnd {
  /** True if the branch test found that no branch descends. */
  readonly certified: boolean;
}

/** Goes from a point that is stationary on one branch to better branches, until none is left or it cannot tell. */
export function* descend(path: Path, from: PathEnd, tolerance: number, monitor: Monitor): Steps<Descended> {
  const { program } = path;
  let end = from;
  for (let round = 0; round < T.rounds && !monitor.halt(); round++) {
    const { x } = end;
    const cone = new Cone(program, end);
    const wrong = cone.wrongSides(WRONG_SIGN);
    if (wrong.size === 0) return { ...end, certified: true };
    const doublyZero = new Set(cone.doublyZero);
    const boxFor = (growth: (side: Side) => number): Box =>
      branchBox(program, (p) => {
        const [y, w] = [program.ySide[p], program.wSide[p]];
        const lead = doublyZero.has(p)
          ? growth(y) - growth(w)
          : distance(program, x, y) - distance(program, x, w);
        return lead === 0 ? end.box.lower[y >> 1] === end.box.upper[y >> 1] : lead < 0;
      });
    const goal = end.objective - PROGRESS * Math.max(1, Math.abs(end.objective));

    // Where the multipliers are unique, a wrong sign points straight at a better branch.
    const guess = yield* pivot(
      path,
      end,
      boxFor((side) => Number(wrong.has(side))),
      wrong,
      tolerance,
      monitor,
    );
    if (guess && guess.objective < goal) {
      end = { ...guess, exit: "converged" };
      continue;
    }
    const verdict = yield* testBranches(cone, path.projection, monitor);
    if (T.debug) console.log("  verdict", verdict.kind, "wrong", wrong.size, "of", doublyZero.size);
    if (verdict.kind === "strong") return { ...end, multipliers: verdict.multipliers, certified: true };
    if (verdict.kind !== "descent") return { ...end, certified: verdict.kind === "B" };
    const box = boxFor((side) => Math.abs(verdict.direction[side >> 1]));
    const next = yield* path.onBranch(end, box, T.branchNu, tolerance, monitor);
    if (next.exit === "diverged") return { ...next, certified: false };
    if (next.exit !== "converged" || next.objective >= goal) break;
    end = next;
  }
  return { ...end, certified: false };
}

function* pivot(
  path: Path,
  from: PathEnd,
  box: Box,
  release: Set<Side>,
  tolerance: number,
  monitor: Monitor,
): Steps<Finished | undefined> {
  if (!from.active) return undefined;
  const active = from.active.slice();
  for (const side of release) active[side >> 1] = 0;
  return yield* path.finisher.finish(from, box, active, tolerance, monitor);
}
