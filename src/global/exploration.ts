import { samplePoint } from "../bilevel/sampling";
import { randomStream } from "../core/random";
import type { Steps } from "../core/steps";
import type { Incumbent } from "./incumbent";
import { boundsOf } from "./integers";
import { LocalTree } from "./local-tree";
import type { SearchProgress } from "./progress";
import { GLOBAL } from "./settings";

/**
 * The search without a proof: random starts and nodes of a branch and bound over local solves, by turns, until neither
 * has brought anything for a while. The starts lie around the incumbent, or around `first` while there is none.
 */
export function* explore(incumbent: Incumbent, first: Float64Array, progress: SearchProgress): Steps<void> {
  const { solver, settings, monitor } = incumbent;
  const box = boundsOf(solver.conditions.problem);
  const random = randomStream(settings.seed ?? 0, 1);
  const draw = (): Float64Array => {
    const centre = (incumbent.best?.x ?? first).map((value, j) =>
      Math.min(Math.max(Number.isFinite(value) ? value : 0, box.lower[j]), box.upper[j]),
    );
    return samplePoint(box, centre, solver.local.unitsAt(incumbent.parameters).variables, random);
  };
  let tree = new LocalTree(incumbent, true);
  let [starts, nodes] = [0, 0];
  let last = { improvements: incumbent.improvements, starts, nodes };
  const isOpen = (): boolean => !monitor.halt() && !incumbent.isFinal && !incumbent.isWithin(progress.bound);
  const maySample = (): boolean =>
    isOpen() && starts < Math.max(last.starts + GLOBAL.idleStarts, (settings.starts ?? 1) - 1);
  const mayBranch = (): boolean => isOpen() && !tree.done && nodes < last.nodes + GLOBAL.idleNodes;

  while (maySample() || mayBranch()) {
    const before = tree.nodes;
    for (let k = 0; k < GLOBAL.nodesPerStart && mayBranch(); k++) yield* tree.step();
    nodes += tree.nodes - before;
    progress.nodes += tree.nodes - before;
    // A branch may hold several solutions, so a search for all goes through the tree again, from random points.
    if (incumbent.room && tree.done && tree.nodes > 0) tree = new LocalTree(incumbent, true, draw);
    if (maySample()) {
      // By turns a solve follows the path from its start, or stays on the branches that the start is on.
      yield* incumbent.offerResponses(draw(), starts++ % 2 === 1);
      progress.starts++;
    }
    yield* incumbent.recombine();
    if (incumbent.improvements > last.improvements) {
      yield* incumbent.polish();
      last = { improvements: incumbent.improvements, starts, nodes };
    }
    progress.report();
    yield;
  }
}
