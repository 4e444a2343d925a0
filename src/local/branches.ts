import { merged } from "../core/merged";
import type { Steps } from "../core/steps";
import { TOLERANCE } from "../core/tolerances";
import type { Side } from "../engine/program";
import { distance } from "../engine/sides";
import { type Candidate, isSolved } from "./candidate";
import type { Instance } from "./instance";
import { runFrom } from "./plans";
import { FIRST, FLIP_BUDGET, MOST_FLIPS, MOST_PAIRS, WIDE, WIDE_BUDGET } from "./settings";
import type { Search } from "./search";

/** Whether other branches may hold a better solution, or any at all. */
export function wantsOtherBranches({ instance, isOpen, first, best }: Search): boolean {
  const pairs = instance.forms.lowered.program.ySide.length;
  if (!first || !best || !instance.hasObjective || pairs === 0) return false;
  return isSolved(best) ? pairs <= MOST_PAIRS && !best.isSlack : isOpen;
}

/**
 * Looks beyond the pairs that hold the objective back. If they are few, each gets a path on its other branch.
 * Otherwise one path begins with all pairs wide open. A path is dropped as soon as it can no longer win.
 */
export function* otherBranches({ instance, start, result, first }: Search): Steps<Candidate | undefined> {
  if (!isSolved(result)) return yield* runFrom(instance, start, WIDE);
  const { monitor } = instance;
  const sides = sidesToClose(instance, result);
  const isWide = sides.length > MOST_FLIPS;
  const { least, share } = isWide ? WIDE_BUDGET : FLIP_BUDGET;
  let best = result;
  for (const plan of isWide ? [WIDE] : sides.map((closed) => merged(FIRST, { phase: WIDE.phase, closed }))) {
    const deadline = monitor.iterations + least + share * (first?.iterations ?? 0);
    best = instance.better(best, yield* runFrom(instance, start, merged(plan, { rival: best, deadline })));
  }
  return best;
}

/** The positive side of each pair whose other side, at zero, holds back the objective of a solution. */
function sidesToClose({ forms }: Instance, { judged }: Candidate): Side[] {
  const { sign, units, program, layout } = forms.lowered;
  const least = TOLERANCE * units.objective;
  const sides: Side[] = [];
  let x: Float64Array | undefined;
  layout.pairs.forEach((p, k) => {
    const [y, w] = [program.ySide[k], program.wSide[k]];
    const inwards = layout.isAtUpper[k] ? -sign : sign;
    const body = inwards * judged.bodyDuals[p] * units.bodies[p];
    const partner = inwards * judged.partnerDuals[p] * units.partners[p];
    if (Math.min(body, partner) >= -least) return;
    x ??= forms.lowered.place(judged.x);
    const side = body < partner ? y : w;
    if (distance(program, x, side) > TOLERANCE) sides.push(side);
  });
  return sides;
}
