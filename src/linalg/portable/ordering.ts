import { adjacency, type Pattern } from "./adjacency";
import { separators } from "./dissection";
import { type EliminationTree, eliminationTree } from "./elimination-tree";
import { type int, ints } from "../../wasm/machine";
import { minimumDegree } from "./minimum-degree";

/** L then takes 0.8 GB, and its largest front at most twice that. */
export const MAX_NONZEROS: number = 100_000_000;
/** With this many operations for each edge, a second ordering costs less than it saves in 30 factorisations. */
const FLOPS_WORTH_DISSECTION: number = 500;

/** The cheaper of minimum degree and nested dissection. */
export function chooseOrder(size: int, pattern: Pattern): EliminationTree {
  const graph = adjacency(size, pattern);
  let best = eliminationTree(graph, minimumDegree(size, graph, ints(0)));
  if (best.flops > FLOPS_WORTH_DISSECTION * (size + graph.start[size])) {
    const order = minimumDegree(size, graph, separators(size, graph));
    const dissected = eliminationTree(graph, order);
    if (dissected.flops < best.flops) best = dissected;
  }
  return best;
}
