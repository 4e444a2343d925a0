import { ModelError } from "../errors";
import { adjacency } from "./adjacency";
import { separators } from "./dissection";
import { type EliminationTree, eliminationTree } from "./elimination-tree";
import { minimumDegree } from "./minimum-degree";
import type { SymmetricPattern } from "./pattern";

/** L then takes 0.8 GB, and its largest front at most twice that. */
const MAX_NONZEROS = 100_000_000;
/** With this many operations for each edge, a second ordering costs less than it saves in 30 factorisations. */
const FLOPS_WORTH_DISSECTION = 500;

/** The cheaper of minimum degree and nested dissection. Throws if the factor would be too large. */
export function chooseOrder(size: number, pattern: SymmetricPattern): EliminationTree {
  const graph = adjacency(size, pattern);
  let best = eliminationTree(graph, minimumDegree(size, graph));
  if (best.flops > FLOPS_WORTH_DISSECTION * (size + graph.start[size])) {
    const order = minimumDegree(size, graph, separators(size, graph));
    const dissected = eliminationTree(graph, order);
    if (dissected.flops < best.flops) best = dissected;
  }
  if (best.nonzeros <= MAX_NONZEROS) return best;
  throw new ModelError(
    `The model is too large: factoring its ${size} variables and constraints would take ` +
      `${Math.ceil(best.nonzeros / 1e6)} million numbers, and the limit is ${MAX_NONZEROS / 1e6} million. ` +
      `Use fewer variables, or couple fewer of them to each other.`,
  );
}
