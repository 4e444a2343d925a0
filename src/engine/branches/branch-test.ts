import type { Monitor } from "../../core/monitor";
import type { Steps } from "../../core/steps";
import type { PathEnd } from "../finish/finish";
import { Path } from "../path";
import type { Program, Side } from "../program";
import type { ProgramKkt } from "../kkt/program-kkt";
import { pushInside } from "../sides";
import type { TangentCone } from "./cone";
import { BRANCH } from "../settings";

export type BranchTest =
  /** Multipliers that have the right sign on every biactive pair. */
  | { readonly kind: "strong"; readonly multipliers: Float64Array }
  /** No branch has a descent direction. */
  | { readonly kind: "B" }
  | { readonly kind: "descent"; readonly direction: Float64Array }
  | { readonly kind: "unsettled" };

/** The search of one independent part: the nodes still to visit, each a list of sides held at zero. */
interface Part {
  readonly label: number;
  readonly pairs: number[];
  readonly nodes: Side[][];
}

/**
 * Decides B-stationarity by branching on the biactive pairs of the TangentCone's linear program. Parts of the
 * model that share no active constraint are searched side by side, so their branches add and do not multiply.
 */
export function* testBranches(
  cone: TangentCone,
  kkt: ProgramKkt,
  flat: number,
  monitor: Monitor,
): Steps<BranchTest> {
  const program = cone.program();
  const path = new Path(program, kkt);
  const labels = cone.components(program);
  const byLabel = new Map<number, Part>();
  for (const p of cone.biactive) {
    const label = labels[program.ySide[p] >> 1];
    if (!byLabel.has(label)) byLabel.set(label, { label, pairs: [], nodes: [[]] });
    byLabel.get(label)?.pairs.push(p);
  }
  const growth = (d: Float64Array, side: Side): number => Math.abs(d[side >> 1]);
  const sidesBySize = (d: Float64Array, p: number): [Side, Side] => {
    const [y, w] = [program.ySide[p], program.wSide[p]];
    return growth(d, y) < growth(d, w) ? [y, w] : [w, y];
  };
  let parts = [...byLabel.values()];
  for (let round = 0; round < BRANCH.mostNodes; round++) {
    const nodes = parts.map((part) => part.nodes.pop() ?? []);
    const end = yield* solveNode(path, program, nodes.flat(), 0.01 * flat, monitor);

    // Only the finishing steps give a vertex that is exact enough to certify anything.
    if (!end.exact) break;
    const d = end.x;
    const slopes = new Float64Array(d.length);
    d.forEach((entry, j) => (slopes[labels[j]] += cone.slopes.gradient[j] * entry));
    const descending = new Set<number>();
    parts.forEach(({ label, pairs, nodes: pending }, k) => {
      if (slopes[label] >= -flat) return;
      const overlap = (p: number): number => growth(d, sidesBySize(d, p)[0]);
      const worst = pairs.reduce((a, b) => (overlap(b) > overlap(a) ? b : a));
      if (overlap(worst) <= BRANCH.leastGrowth) return void descending.add(label);
      const [smaller, larger] = sidesBySize(d, worst);
      pending.push([...nodes[k], larger], [...nodes[k], smaller]);
      // One guess at a whole branch often finds a descent that diving would take many nodes to reach.
      const overlapping = pairs.filter((p) => overlap(p) > BRANCH.leastGrowth);
      if (round === 0 && overlapping.length > 1) pending.push(pairs.map((p) => sidesBySize(d, p)[0]));
    });
    if (descending.size > 0)
      return { kind: "descent", direction: d.map((entry, j) => (descending.has(labels[j]) ? entry : 0)) };
    parts = parts.filter((part) => part.nodes.length > 0);
    if (parts.length === 0)
      return round === 0 ? { kind: "strong", multipliers: end.multipliers } : { kind: "B" };
  }
  return { kind: "unsettled" };
}

function* solveNode(
  path: Path,
  program: Program,
  held: Side[],
  tolerance: number,
  monitor: Monitor,
): Steps<PathEnd> {
  const box = { lower: program.lower.slice(), upper: program.upper.slice() };
  for (const side of held) box.lower[side >> 1] = box.upper[side >> 1] = 0;
  const x = new Float64Array(box.lower.length);
  pushInside(box, x, 0.1);
  return yield* path.follow(
    { phase: "certify", x, box, pairs: "ignored", nu: 0.01, mu: 0 },
    tolerance,
    monitor,
  );
}
